/** Reads the entities, nodes and elements of Gmsh's format 4.1, in which an element has the groups of its entity. */

import type { Contents } from './contents.js';
import type { Cursor, Numbers } from './cursor.js';

/** A point is placed by its three coordinates, and any other entity by the two corners of its bounding box. */
const placingNumbers = [3, 6, 6, 6];

export class Format4 {
  /** For each dimension, the physical tags of each entity. */
  private readonly entities = placingNumbers.map(() => new Map<number, number[]>());

  constructor(
    private readonly cursor: Cursor,
    private readonly numbers: Numbers,
    private readonly contents: Contents,
  ) {}

  /** Reads the body of a section, or returns false if it is of no use. */
  read(section: string): boolean {
    if (section === 'PartitionedEntities')
      throw this.cursor.fault('the mesh is partitioned. Save it in one piece, without -part or PartitionMesh');
    if (section === 'Entities') this.readEntities();
    else if (section === 'Nodes') this.readBlocks('nodes', () => this.readNodeBlock());
    else if (section === 'Elements') this.readBlocks('elements', () => this.readElementBlock());
    else return false;
    return true;
  }

  private readCount(things: string): number {
    return this.cursor.count(this.numbers.size(), things);
  }

  private readTags(): number[] {
    const tags: number[] = [];
    for (let left = this.readCount('tags'); left > 0; left--) tags.push(this.numbers.int());
    return tags;
  }

  private readEntities(): void {
    if (this.contents.strata.some((stratum) => !stratum.isEmpty))
      throw this.cursor.damaged('$Entities must come before $Elements');
    const counts = this.entities.map(() => this.readCount('entities'));
    for (const [dimension, count] of counts.entries()) {
      for (let i = 0; i < count; i++) {
        const tag = this.numbers.int();
        for (let k = 0; k < placingNumbers[dimension]; k++) this.numbers.double();
        this.entities[dimension].set(tag, this.readTags());
        // The entities that bound this one are of no use.
        if (dimension > 0) this.readTags();
      }
    }
  }

  /** Nodes and elements both come in blocks, one for each entity. `readBlock` returns how many it has read. */
  private readBlocks(things: string, readBlock: () => number): void {
    const blocks = this.readCount('blocks');
    const announced = this.readCount(things);
    // The least and the greatest tag are of no use.
    this.numbers.size();
    this.numbers.size();
    let found = 0;
    for (let i = 0; i < blocks; i++) found += readBlock();
    if (found !== announced) throw this.cursor.damaged(`${announced} ${things} are announced, but ${found} are given`);
  }

  private readNodeBlock(): number {
    const { numbers, contents } = this;
    const dimension = contents.dimension(numbers.int());
    numbers.int();
    const parameters = numbers.int() === 0 ? 0 : dimension;
    const count = this.readCount('nodes');
    for (let i = 0; i < count; i++) contents.addNode(numbers.size(), dimension);
    for (let i = 0; i < count; i++) {
      numbers.beginRecord();
      contents.readPosition(numbers);
      for (let k = 0; k < parameters; k++) numbers.double();
      numbers.endRecord();
    }
    return count;
  }

  private readElementBlock(): number {
    const { numbers, contents } = this;
    const dimension = contents.dimension(numbers.int());
    const physicalTags = this.entities[dimension].get(numbers.int()) ?? [];
    const type = contents.elementType(numbers.int());
    if (type.dimension !== dimension)
      throw this.cursor.damaged(`an entity of dimension ${dimension} holds a ${type.shape}`);
    const count = this.readCount('elements');
    const nextNode = (): number => numbers.size();
    for (let i = 0; i < count; i++) {
      numbers.beginRecord();
      contents.readElement(numbers.size(), type, physicalTags, nextNode);
      numbers.endRecord();
    }
    return count;
  }
}
