/**
 * Hands the room of old factorisations to new ones. A fit makes new factors at every point, and fresh memory for them costs
 * more than the arithmetic. Factors are only a cache, so a holder that turns out to need its own makes them again.
 */

import type { Factorization } from '../linalg/sparse/factorization.js';

export interface FactorHolder {
  /** Forgets its factors, and returns those that nothing else refers to. */
  giveUp(): Factorization[];
}

/** So many holders keep their factors: those of the best point and of the trial. */
const keptHolders = 2;

export class FactorPool {
  private readonly free: Factorization[] = [];
  /** The one that was used last is first. */
  private holders: FactorHolder[] = [];
  /** One that has had to give up its factors and comes back is left alone, so that three cannot rob each other in turn. */
  private readonly robbed = new WeakSet<FactorHolder>();

  constructor(private readonly make: () => Factorization) {}

  noteUse(holder: FactorHolder): void {
    if (this.holders[0] === holder || this.robbed.has(holder)) return;
    this.holders = [holder, ...this.holders.filter((other) => other !== holder)];
    for (const old of this.holders.slice(keptHolders)) this.release(old);
  }

  release(holder: FactorHolder): void {
    this.holders = this.holders.filter((other) => other !== holder);
    this.robbed.add(holder);
    this.free.push(...holder.giveUp());
  }

  take(): Factorization {
    return this.free.pop() ?? this.make();
  }
}
