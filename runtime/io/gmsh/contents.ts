import { withRoom } from "../../mesh/arrays.js";
import { maximumCells } from "../../mesh/limits.js";
import type { Scanner } from "./scanner.js";

export interface ElementType {
  readonly dimension: number;
  readonly nodeCount: number;
}

/** By dimension, the node count of each Gmsh type of simplex. The corners come first at every order. */
// prettier-ignore
const simplices: readonly Record<number, number>[] = [
  { 15: 1 },
  { 1: 2, 8: 3, 26: 4, 27: 5, 28: 6, 62: 7, 63: 8, 64: 9, 65: 10, 66: 11 },
  { 2: 3, 9: 6, 20: 9, 21: 10, 22: 12, 23: 15, 24: 15, 25: 21, 42: 28, 43: 36, 44: 45, 45: 55, 46: 66,
    52: 18, 53: 21, 54: 24, 55: 27, 56: 30 },
  { 4: 4, 11: 10, 29: 20, 30: 35, 31: 56, 32: 22, 33: 28, 71: 84, 72: 120, 73: 165, 74: 220, 75: 286,
    79: 34, 80: 40, 81: 46, 82: 52, 83: 58, 137: 16 },
];

const elementTypes = new Map<number, ElementType>(
  simplices.flatMap((types, dimension) =>
    Object.entries(types).map(([type, nodeCount]) => [Number(type), { dimension, nodeCount }] as const),
  ),
);

const otherShapes = {
  quadrilaterals: [3, 10, 16, 36, 37, 38, 39, 40, 41, 47, 48, 49, 50, 51, 57, 58, 59, 60, 61],
  hexahedra: [5, 12, 17, 92, 93, 94, 95, 96, 97, 98],
  prisms: [6, 13, 18, 90, 91],
  pyramids: [7, 14, 19],
};

export function readElementType(scanner: Scanner): ElementType {
  const number = scanner.int("an element type");
  const type = elementTypes.get(number);
  if (type) return type;
  const shape = Object.entries(otherShapes).find(([, types]) => types.includes(number))?.[0];
  scanner.fail(
    shape
      ? `the mesh has ${shape}, and only triangles and tetrahedra are supported; in Gmsh, remove \`Recombine\` and set Mesh.RecombineAll = 0`
      : `the mesh has elements of type ${number}, and only triangles and tetrahedra are supported`,
  );
}

/** The elements of one dimension. `offsets` are their places in the file. */
export class Elements {
  count = 0;
  tags = new Float64Array(0);
  offsets = new Float64Array(0);
  /** The entity of each element in format 4.1, and its physical group in format 2.2. */
  owners = new Float64Array(0);
  /** The node tags of each element's corners. */
  corners = new Float64Array(0);
  /** Whether any has more nodes than corners. */
  curved = false;

  /** Adds an element whose nodes are the scanner's next values. */
  read(scanner: Scanner, { dimension, nodeCount }: ElementType, tag: number, owner: number, offset: number): void {
    const index = this.count++;
    if (index === this.tags.length) {
      this.tags = withRoom(this.tags, this.count);
      this.offsets = withRoom(this.offsets, this.count);
      this.owners = withRoom(this.owners, this.count);
      this.corners = withRoom(this.corners, this.tags.length * (dimension + 1));
    }
    if (index === maximumCells) {
      scanner.fail(
        `the mesh has more than the limit of ${maximumCells.toLocaleString("en-US")} cells; use a coarser one`,
      );
    }
    this.tags[index] = tag;
    this.owners[index] = owner;
    this.offsets[index] = offset;
    for (let node = 0; node < nodeCount; node++) {
      const nodeTag = scanner.size("a node tag");
      if (node <= dimension) this.corners[index * (dimension + 1) + node] = nodeTag;
    }
    this.curved ||= nodeCount > dimension + 1;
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
}

interface Partitions {
  /** Format 2.2 does not give it. */
  count?: number;
  /** By dimension, those that the file has elements or entities of, ghosts aside. */
  readonly present: readonly Set<number>[];
  /** Those that the file names at all, if only as neighbours. */
  readonly mentioned: Set<number>;
}

/** Notes whether $Periodic has any links, and passes over them. */
export function readPeriodic(scanner: Scanner, contents: Contents): void {
  if (scanner.size("the number of periodic links") > 0) contents.periodic = true;
  scanner.skipSection();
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
