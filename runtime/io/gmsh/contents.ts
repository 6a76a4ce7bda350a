import { withRoom } from "../../mesh/arrays.js";
import { maximumCells } from "../../mesh/limits.js";
import { elementType, type ElementType } from "./element-types.js";
import type { Scanner } from "./scanner.js";

export function readElementType(scanner: Scanner): ElementType {
  const number = scanner.int("an element type");
  return (
    elementType(number) ??
    scanner.fail(
      `the mesh has elements of type ${number}, and only lines, triangles, quadrilaterals, tetrahedra, hexahedra, prisms and pyramids are supported`,
    )
  );
}

/** The elements of one dimension. `offsets` are their places in the file. */
export class Elements {
  count = 0;
  tags = new Float64Array(0);
  offsets = new Float64Array(0);
  /** The entity of each element in format 4.1, and its physical group in format 2.2. */
  owners = new Float64Array(0);
  /** Gmsh's number for the type of each. */
  typeNumbers = new Uint8Array(0);
  readonly types = new Set<ElementType>();
  /** The node tags of all elements, and where those of each start. */
  nodes = new Float64Array(0);
  starts = new Float64Array(0);
  private nodeCount = 0;

  typeOf(element: number): ElementType {
    return elementType(this.typeNumbers[element])!;
  }

  /** Adds an element whose nodes are the scanner's next values. */
  read(scanner: Scanner, type: ElementType, tag: number, owner: number, offset: number): void {
    const index = this.count++;
    if (index === this.tags.length) {
      this.tags = withRoom(this.tags, this.count);
      this.offsets = withRoom(this.offsets, this.count);
      this.owners = withRoom(this.owners, this.count);
      this.typeNumbers = withRoom(this.typeNumbers, this.count);
      this.starts = withRoom(this.starts, this.count);
    }
    if (index === maximumCells) {
      scanner.fail(
        `the mesh has more than the limit of ${maximumCells.toLocaleString("en-US")} cells; use a coarser one`,
      );
    }
    this.tags[index] = tag;
    this.owners[index] = owner;
    this.offsets[index] = offset;
    this.typeNumbers[index] = type.number;
    if (this.typeNumbers[index - 1] !== type.number) this.types.add(type);
    this.starts[index] = this.nodeCount;
    this.nodes = withRoom(this.nodes, this.nodeCount + type.nodes.length);
    for (let left = type.nodes.length; left > 0; left--) this.nodes[this.nodeCount++] = scanner.size("a node tag");
  }
}

export class Nodes {
  count = 0;
  tags = new Float64Array(0);
  offsets = new Float64Array(0);
  points = new Float64Array(0);

  /** Makes room for more nodes, and returns the index of the first. */
  extend(count: number): number {
    this.count += count;
    this.tags = withRoom(this.tags, this.count);
    this.offsets = withRoom(this.offsets, this.count);
    this.points = withRoom(this.points, 3 * this.count);
    return this.count - count;
  }

  readPoint(scanner: Scanner, node: number): void {
    for (let axis = 0; axis < 3; axis++) {
      const value = (this.points[3 * node + axis] = scanner.double("a coordinate"));
      if (!(Math.abs(value) <= 1e50)) {
        scanner.fail(
          `node ${this.tags[node]} has the coordinate ${value}; coordinates must be numbers within 1e50 of 0`,
        );
      }
    }
  }
}

/** What a file says, before it is checked to be a mesh. The arrays go by dimension. */
export class Contents {
  readonly nodes = new Nodes();
  readonly elements = [0, 1, 2, 3].map(() => new Elements());
  /** The name of each physical group that has one. */
  readonly names = [0, 1, 2, 3].map(() => new Map<number, string>());
  /** The physical groups of each owner of elements. */
  readonly groupsOfOwners = [0, 1, 2, 3].map(() => new Map<number, number[]>());
  /** How many $Entities sections have been read. Each appended mesh numbers its entities afresh. */
  entitySections = 0;
  readonly partitions: Partitions = { present: [0, 1, 2, 3].map(() => new Set()), mentioned: new Set() };
  /** Whether the file pairs nodes of opposite sides. */
  periodic = false;
  readonly links: Link[] = [];
  linkFault?: Error;
}

/** Two entities of one dimension, and the tags of their nodes that are one. */
export interface Link {
  readonly dimension: number;
  readonly tag: number;
  /** By rows, the 4x4 map from the second entity to the first, if the file gives it. */
  readonly matrix: readonly number[];
  readonly pairs: readonly (readonly [number, number])[];
}

interface Partitions {
  /** Format 2.2 does not give it. */
  count?: number;
  /** By dimension, those that the file has elements or entities of, ghosts aside. */
  readonly present: readonly Set<number>[];
  /** Those that the file names at all, if only as neighbours. */
  readonly mentioned: Set<number>;
}

export function readDimension(scanner: Scanner): number {
  const dimension = scanner.int("a dimension");
  if (dimension < 0 || dimension > 3) {
    scanner.fail(
      `expected a dimension from 0 to 3 in $${scanner.section}, but found ${dimension}; save the mesh again from Gmsh`,
    );
  }
  return dimension;
}

export function readCount(scanner: Scanner, what: string, valuesEach: number): number {
  return scanner.checkRoom(scanner.size(`the number of ${what}`), valuesEach, what);
}

export type SectionReaders = ReadonlyMap<string, (scanner: Scanner, contents: Contents) => void>;
