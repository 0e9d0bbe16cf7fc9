/** Reads the nodes and elements of Gmsh's format 2.2, in which each element names one physical group. */

import type { Contents } from './contents.js';
import type { Cursor, Numbers } from './cursor.js';
import type { ElementType } from './element-types.js';

export class Format2 {
  constructor(
    private readonly cursor: Cursor,
    private readonly numbers: Numbers,
    private readonly contents: Contents,
  ) {}

  /** Reads the body of a section, or returns false if it is of no use. */
  read(section: string): boolean {
    if (section === 'Nodes') this.readNodes(false);
    else if (section === 'ParametricNodes') this.readNodes(true);
    else if (section === 'Elements') this.readElements();
    else return false;
    return true;
  }

  /** The count that opens a section is a line of text, in a binary file too. */
  private readCount(things: string): number {
    const count = this.cursor.count(this.cursor.int(), things);
    this.cursor.endRecord();
    this.cursor.restOfLine();
    return count;
  }

  private readNodes(parametric: boolean): void {
    const { numbers, contents } = this;
    for (let left = this.readCount('nodes'); left > 0; left--) {
      numbers.beginRecord();
      contents.addNode(numbers.int());
      contents.readPosition(numbers);
      if (parametric) this.skipParameters();
      numbers.endRecord();
    }
  }

  /** A parametric node names its entity, and has one parameter on a curve, two on a surface and none in a volume. */
  private skipParameters(): void {
    const dimension = this.contents.dimension(this.numbers.int());
    this.numbers.int();
    for (let k = 0; k < dimension && dimension < 3; k++) this.numbers.double();
  }

  private readElements(): void {
    const { cursor, numbers, contents } = this;
    let left = this.readCount('elements');
    while (left > 0) {
      if (cursor.binary) {
        // Binary elements come in runs that share their type and their number of tags.
        const type = contents.elementType(numbers.int());
        const run = cursor.count(numbers.int(), 'elements');
        if (run > left) throw cursor.damaged('$Elements holds more than its count announces');
        const tagCount = cursor.count(numbers.int(), 'tags');
        for (let i = 0; i < run; i++) this.readElement(numbers.int(), type, tagCount);
        left -= run;
      } else {
        numbers.beginRecord();
        this.readElement(numbers.int(), contents.elementType(numbers.int()), cursor.count(numbers.int(), 'tags'));
        numbers.endRecord();
        left--;
      }
    }
  }

  /** The first tag is the physical group, or 0 for none. The others give the entity and the partitions. */
  private readElement(tag: number, type: ElementType, tagCount: number): void {
    const physicalTag = tagCount > 0 ? this.numbers.int() : 0;
    for (let k = 1; k < tagCount; k++) this.numbers.int();
    this.contents.readElement(tag, type, physicalTag === 0 ? [] : [physicalTag], this.nextNode);
  }

  private readonly nextNode = (): number => this.numbers.int();
}
