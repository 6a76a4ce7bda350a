// Gmsh's types of element, and where each has its nodes.
import type { CellShape } from "../../element/cell.js";

export interface ElementShape {
  readonly name: CellShape | "prism" | "pyramid";
  readonly dimension: number;
  /** `[corner][axis]`, at corners of the unit cube, so that the nodes of every order lie on one lattice. */
  readonly corners: readonly (readonly number[])[];
  /** In Gmsh's order, which is that of their nodes. A face goes round. */
  readonly edges: readonly (readonly number[])[];
  readonly faces: readonly (readonly number[])[];
}

export interface ElementType {
  readonly number: number;
  readonly shape: ElementShape;
  readonly dimension: number;
  readonly order: number;
  /** `[node][axis]`, in steps of 1 / order. The corners come first, and then the nodes of each edge. */
  readonly nodes: readonly (readonly number[])[];
}

const words = (text: string): number[][] => (text.match(/\d+/g) ?? []).map((word) => [...word].map(Number));

function defineShape(name: ElementShape["name"], corners: string, edges = "", faces = ""): ElementShape {
  const dimension = name === "point" ? 0 : corners.indexOf(" ");
  return { name, dimension, corners: words(corners), edges: words(edges), faces: words(faces) };
}

const point = defineShape("point", "0");
const interval = defineShape("interval", "0 1", "01");
const triangle = defineShape("triangle", "00 10 01", "01 12 20");
const quadrilateral = defineShape("quadrilateral", "00 10 11 01", "01 12 23 30");
const tetrahedron = defineShape("tetrahedron", "000 100 010 001", "01 12 20 30 32 31", "021 013 032 312");
const hexahedron = defineShape(
  "hexahedron",
  "000 100 110 010 001 101 111 011",
  "01 03 04 12 15 23 26 37 45 47 56 67",
  "0321 0154 0473 1265 2376 4567",
);
const prism = defineShape("prism", "000 100 010 001 101 011", "01 02 03 12 14 25 34 35 45", "021 345 0143 0352 1254");
const pyramid = defineShape("pyramid", "000 100 110 010 001", "01 03 04 12 14 23 24 34", "014 304 124 234 0321");

/** The type of each order from 1, and of each order from 2 with nodes on its edges alone; 0 where those are all. */
// prettier-ignore
const numbers: readonly (readonly [ElementShape, number[], number[]])[] = [
  [point, [15], []],
  [interval, [1, 8, 26, 27, 28, 62, 63, 64, 65, 66], []],
  [triangle, [2, 9, 21, 23, 25, 42, 43, 44, 45, 46], [0, 20, 22, 24, 52, 53, 54, 55, 56]],
  [quadrilateral, [3, 10, 36, 37, 38, 47, 48, 49, 50, 51], [16, 39, 40, 41, 57, 58, 59, 60, 61]],
  [tetrahedron, [4, 11, 29, 30, 31, 71, 72, 73, 74, 75], [0, 137, 32, 33, 79, 80, 81, 82, 83]],
  [hexahedron, [5, 12, 92, 93, 94, 95, 96, 97, 98], [17, 99, 100, 101, 102, 103, 104, 105]],
  [prism, [6, 13, 90, 91, 106, 107, 108, 109, 110], [18, 111, 112, 113, 114, 115, 116, 117]],
  [pyramid, [7, 14, 118, 119, 120, 121, 122, 123, 124], [19, 125, 126, 127, 128, 129, 130, 131]],
];

/** The nodes inside a shape are those of the same shape at a lower order. */
function innerNodes(shape: ElementShape, order: number): number[][] {
  if (shape === prism) {
    const heights = order < 2 ? [] : nodesOf(interval, order - 2, true);
    return innerNodes(triangle, order).flatMap((base) => heights.map(([height]) => [...base, height + 1]));
  }
  const lower = order - (shape === tetrahedron ? 4 : shape === triangle || shape === pyramid ? 3 : 2);
  return lower < 0 ? [] : nodesOf(shape, lower, true).map((node) => node.map((steps) => steps + 1));
}

function nodesOf(shape: ElementShape, order: number, isComplete: boolean): number[][] {
  const { corners, edges, faces } = shape;
  const from = (origin: number, towards: readonly number[], steps: readonly number[]): number[] =>
    corners[origin].map((own, axis) =>
      towards.reduce((sum, corner, index) => sum + steps[index] * (corners[corner][axis] - own), order * own),
    );
  if (order === 0) return [from(0, [], [])];
  const nodes = [
    ...corners.map((_, corner) => from(corner, [], [])),
    ...edges.flatMap(([start, end]) => Array.from({ length: order - 1 }, (_, step) => from(start, [end], [step + 1]))),
  ];
  if (!isComplete || shape.dimension < 2) return nodes;
  const onFace = (face: readonly number[]): number[][] =>
    innerNodes(face.length === 3 ? triangle : quadrilateral, order).map((steps) =>
      from(face[0], [face[1], face.at(-1)!], steps),
    );
  return [...nodes, ...faces.flatMap(onFace), ...innerNodes(shape, order)];
}

const known: ElementType[] = [];

function findType(number: number): ElementType | undefined {
  for (const [shape, complete, incomplete] of number > 0 ? numbers : []) {
    const isComplete = complete.includes(number);
    if (!isComplete && !incomplete.includes(number)) continue;
    const order = isComplete ? complete.indexOf(number) + 1 : incomplete.indexOf(number) + 2;
    return (known[number] = {
      number,
      shape,
      dimension: shape.dimension,
      order,
      nodes: nodesOf(shape, order, isComplete),
    });
  }
  return undefined;
}

export const elementType = (number: number): ElementType | undefined => known[number] ?? findType(number);
