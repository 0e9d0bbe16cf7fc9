/** A growing list of simplices that holds each once, whatever the order of its corners. */

/** The room for simplices at the start. It is a power of two, as the hash table needs. */
const firstCapacity = 64;
/** Multiplying by an odd number near 2³² over the golden ratio spreads neighbouring nodes over the table. */
const spread = 0x9e3779b1;

export class Simplices {
  count = 0;
  /** The element tag under which each simplex was first given. */
  readonly tags: number[] = [];
  private store: Int32Array;
  /** A hash table with linear probing, at most half full. It holds the index of a simplex, or −1. */
  private slots = new Int32Array(2 * firstCapacity).fill(-1);

  constructor(readonly corners: number) {
    this.store = new Int32Array(firstCapacity * corners);
  }

  /** The corners of all simplices in turn. */
  get nodes(): Int32Array {
    return this.store.subarray(0, this.count * this.corners);
  }

  /** The index of the simplex whose corners are the first of `nodes`, or −1. */
  find(nodes: Int32Array): number {
    return this.slots[this.slotOf(nodes, 0)];
  }

  /** The index of the simplex whose corners are the first of `nodes`. It is added if it is new. */
  add(nodes: Int32Array, tag: number): number {
    if (this.count * this.corners === this.store.length) this.grow();
    const slot = this.slotOf(nodes, 0);
    if (this.slots[slot] < 0) {
      for (let k = 0; k < this.corners; k++) this.store[this.count * this.corners + k] = nodes[k];
      this.tags.push(tag);
      this.slots[slot] = this.count++;
    }
    return this.slots[slot];
  }

  private grow(): void {
    const old = this.store;
    this.store = new Int32Array(2 * old.length);
    this.store.set(old);
    this.slots = new Int32Array(2 * this.slots.length).fill(-1);
    for (let i = 0; i < this.count; i++) this.slots[this.slotOf(old, i * this.corners)] = i;
  }

  /** The slot that holds the simplex at `nodes[start]`, or the empty one where it belongs. */
  private slotOf(nodes: Int32Array, start: number): number {
    let hash = 0;
    for (let k = 0; k < this.corners; k++) {
      const mixed = Math.imul(nodes[start + k] + 1, spread);
      hash = (hash + Math.imul(mixed ^ (mixed >>> 15), spread)) | 0;
    }
    const mask = this.slots.length - 1;
    let slot = (hash ^ (hash >>> 16)) & mask;
    while (this.slots[slot] >= 0 && !this.matches(this.slots[slot], nodes, start)) slot = (slot + 1) & mask;
    return slot;
  }

  /** Each corner is counted on both sides, so that a simplex that repeats a node is told from a proper one. */
  private matches(index: number, nodes: Int32Array, start: number): boolean {
    const { corners, store } = this;
    for (let k = 0; k < corners; k++) {
      const node = nodes[start + k];
      let excess = 0;
      for (let j = 0; j < corners; j++) {
        if (nodes[start + j] === node) excess++;
        if (store[index * corners + j] === node) excess--;
      }
      if (excess !== 0) return false;
    }
    return true;
  }
}
