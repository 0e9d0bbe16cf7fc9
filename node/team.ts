/** A team of threads for one solve: how its members claim parts and pass them round, and when its leader starts the others. */

import { freemem } from 'node:os';
import { MessageChannel, type MessagePort, receiveMessageOnPort, Worker } from 'node:worker_threads';
import type { Problem } from '../problems/file/problem.js';
import { checkInterrupt, interruptible } from '../src/core/interrupt.js';
import type { Team } from '../src/core/team.js';
import { indices } from '../src/core/vector.js';
import { packagePath } from './package-root.js';

/** Parts are numbered through the whole solve. One that failed has no values, and is computed by whoever needs it. */
interface Part {
  readonly number: number;
  readonly trail: number;
  readonly values?: Float64Array;
}

/** What joins a member to the others. */
export interface Links {
  /** Shared: the number of the next part that nobody has claimed, and how many have been sent. */
  readonly counters: Int32Array;
  readonly ports: readonly MessagePort[];
  /** The parts before this one were not kept for the others, who compute them alone. */
  readonly firstShared: number;
}

export interface Orders extends Links {
  readonly problem: Problem;
}

const counter = { claimed: 0, sent: 1 };
/** A member waits for a part this many times as long as its own longest took, and at least so many milliseconds. */
const patience = { factor: 4, least: 2000, look: 50 };

export class Member implements Team {
  protected next = 0;
  private trail = 0;
  private longest = 0;
  private readonly inbox = new Map<number, Part>();

  constructor(protected links?: Links) {}

  witness(value: number): void {
    this.trail = 0.75 * this.trail + (Number.isFinite(value) ? Math.asinh(value) : 1);
  }

  share(...[count, compute, use]: Parameters<Team['share']>): void {
    const turns = this.turns(count, use);
    for (let turn = turns.next(); !turn.done; ) {
      let values: Float64Array;
      try {
        values = compute(turn.value);
      } catch (error) {
        turn = turns.throw(error);
        continue;
      }
      turn = turns.next(values);
    }
  }

  async shareLong(...[count, compute, use, signal]: Parameters<Team['shareLong']>): Promise<void> {
    const turns = this.turns(count, use);
    for (let turn = interruptible(signal, () => turns.next()); !turn.done; )
      turn = await compute(turn.value).then(
        (values) => interruptible(signal, () => turns.next(values)),
        (error) => interruptible(signal, () => turns.throw(error)),
      );
  }

  /** Yields each part that this member is to compute, and takes its values or its error in return. */
  private *turns(count: number, use: Parameters<Team['share']>[2]): Generator<number, void, Float64Array> {
    const first = this.next;
    this.next += count;
    let used = 0;
    for (let part = 0; part < count; part++) {
      if (this.claims(first + part)) this.inbox.set(first + part, yield* this.computed(first + part, part));
      // Parts are used as soon as their turn has come, so that few are held at a time.
      for (; used <= part && (part === count - 1 || this.inbox.has(first + used)); used++)
        use(this.taken(first + used) ?? (yield used), used);
    }
  }

  private claims(number: number): boolean {
    const { links } = this;
    if (!links || number < links.firstShared) return true;
    for (;;) {
      const free = Atomics.load(links.counters, counter.claimed);
      if (free > number) return false;
      if (Atomics.compareExchange(links.counters, counter.claimed, free, number + 1) === free) return true;
    }
  }

  private *computed(number: number, own: number): Generator<number, Part, Float64Array> {
    const began = performance.now();
    let values: Float64Array | undefined;
    try {
      values = yield own;
    } catch {
      // It is computed again in its turn, so that the first part to fail gives the error, on any number of threads.
    }
    const part = { number, trail: this.trail, values };
    this.longest = Math.max(this.longest, performance.now() - began);
    this.publish(part, performance.now() - began);
    return part;
  }

  protected publish(part: Part, _milliseconds: number): void {
    const { links } = this;
    if (!links || part.number < links.firstShared) return;
    for (const port of links.ports) port.postMessage(part);
    Atomics.add(links.counters, counter.sent, 1);
    Atomics.notify(links.counters, counter.sent);
  }

  /** Undefined if the part failed, does not come in time, or comes from a thread that has gone another way. */
  private taken(number: number): Float64Array | undefined {
    const { links, inbox } = this;
    const due = performance.now() + Math.max(patience.least, patience.factor * this.longest);
    while (links && !inbox.has(number) && performance.now() < due) {
      const sent = Atomics.load(links.counters, counter.sent);
      const arrived = links.ports.flatMap((port) => (receiveMessageOnPort(port)?.message as Part | undefined) ?? []);
      for (const part of arrived) if (part.number >= number) inbox.set(part.number, part);
      if (arrived.length === 0) Atomics.wait(links.counters, counter.sent, sent, patience.look);
      checkInterrupt();
    }
    const part = inbox.get(number);
    inbox.delete(number);
    return part?.trail === this.trail ? part.values : undefined;
  }
}

/** Others are started once the parts have taken this many milliseconds, and this share of the time so far. */
const repaying = { milliseconds: 1500, share: 0.4 };
/** The parts that are kept for them until then hold no more than this many numbers, and each counts as at least the second. */
const kept = { values: 8e6, least: 1000 };
/** Each member holds the whole problem, so few are started, and only while this many times the leader's memory is free for each. */
const mostMembers = 4;
const memoryMargin = 4;

/** The member whose result counts. */
export class Leader extends Member {
  private readonly began = performance.now();
  private readonly others: Worker[] = [];
  private log: Part[] = [];
  private logged = 0;
  private spent = 0;

  /** With `atOnce` it does not wait to see whether the others repay their start. */
  constructor(
    private readonly problem: Problem,
    private readonly threads: number,
    private readonly atOnce: boolean = false,
  ) {
    super();
  }

  protected override publish(part: Part, milliseconds: number): void {
    if (this.links) {
      super.publish(part, milliseconds);
      return;
    }
    this.spent += milliseconds;
    this.logged += Math.max(kept.least, part.values?.length ?? 0);
    if (this.logged > kept.values) [this.log, this.logged] = [[], 0];
    else this.log.push(part);
    const repays = this.spent > Math.max(repaying.milliseconds, repaying.share * (performance.now() - this.began));
    if (repays || this.atOnce) this.start(part.number + 1);
  }

  /** The others run the solve from its beginning, and catch up by the parts that were kept. */
  private start(next: number): void {
    const room = Math.floor(freemem() / (memoryMargin * process.memoryUsage.rss()));
    const ports = indices(Math.min(this.threads, mostMembers, 1 + room)).map((): MessagePort[] => []);
    for (const [i, own] of ports.entries()) {
      for (const other of ports.slice(i + 1)) {
        const { port1, port2 } = new MessageChannel();
        own.push(port1);
        other.push(port2);
      }
    }
    const counters = new Int32Array(new SharedArrayBuffer(2 * Int32Array.BYTES_PER_ELEMENT));
    counters[counter.claimed] = next;
    this.links = { counters, ports: ports[0], firstShared: this.log[0]?.number ?? next };
    for (const part of this.log.splice(0)) super.publish(part, 0);
    for (const own of ports.slice(1)) this.enlist({ ...this.links, ports: own, problem: this.problem });
  }

  /** What a thread fails to do is done here, so its failure is none of the solve's. */
  private enlist(workerData: Orders): void {
    try {
      const options = { workerData, transferList: [...workerData.ports], execArgv: [] };
      this.others.push(new Worker(packagePath('dist', 'node', 'member.js'), options).on('error', () => {}));
    } catch {
      // Threads may be forbidden, or the problem may hold something that cannot be sent to one.
      for (const port of workerData.ports) port.close();
    }
  }

  async dismiss(): Promise<void> {
    for (const port of this.links?.ports ?? []) port.close();
    await Promise.all(this.others.map((thread) => thread.terminate()));
  }
}
