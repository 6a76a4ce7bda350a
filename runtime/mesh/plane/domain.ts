// A triangle mesh of a plane shape, which knows its true curves and the parts that other shapes name.
import { WeakformError } from "../../errors.js";
import { gather, renumberByFirstUse, sortTuples } from "../arrays.js";
import { cellCentroids, describePlace } from "../geometry.js";
import { checkCellCount } from "../limits.js";
import { Mesh } from "../mesh.js";
import { spatialOrder } from "../search/ordering.js";
import { polygonOf, type Size } from "./chords.js";
import { findHorns, bulgesIn } from "./horns.js";
import type { Loop } from "./loop.js";
import { boundsOf, contains, outlineOf, type Shape } from "./outline.js";
import { refine } from "./refinement.js";
import { smooth } from "./smoothing.js";
import { previous, triangleOf, Triangulation } from "./triangulation.js";

/** A shape whose cells, or whose outer facets, get a label. */
export interface NamedShape {
  readonly shape: Shape;
  readonly kind: "cells" | "facets";
  readonly label: string;
}

function checked(size: Size, tolerance: number): Size {
  return (x, y) => {
    const value = size(x, y);
    if (value > 4 * tolerance) return value;
    const wanted = value > 0 ? `above ${(4 * tolerance).toPrecision(2)} for this shape` : "positive";
    throw new WeakformError(
      `size is ${Number(value.toPrecision(3))} at ${describePlace([x, y], 2)}, and must be ${wanted}`,
    );
  };
}

/** From a grid of samples, but for the few that may have hit a narrow dip in the size. */
function estimateCells(shape: Shape, size: Size): number {
  const [left, right, bottom, top] = boundsOf(shape);
  const count = 16;
  const [width, height] = [(right - left) / count, (top - bottom) / count];
  const shares: number[] = [];
  for (let sample = 0; sample < count * count; sample++) {
    const [x, y] = [left + ((sample % count) + 0.47) * width, bottom + (Math.floor(sample / count) + 0.47) * height];
    if (contains(shape, [x, y])) shares.push((width * height) / ((Math.sqrt(3) / 4) * size(x, y) ** 2));
  }
  const sum = shares
    .sort((a, b) => b - a)
    .slice(3)
    .reduce((total, share) => total + share, 0);
  return Number(sum.toPrecision(2));
}

export function meshDomain(shape: Shape, givenSize: Size, named: readonly NamedShape[] = []): Mesh {
  const outline = outlineOf([shape, ...named.map((each) => each.shape)]);
  if (outline.pieces.length === 0)
    throw new WeakformError(
      "the shape is empty: - takes all of it away, or the shapes that * joins have no area in common",
    );
  const size = checked(givenSize, outline.tolerance);
  checkCellCount(estimateCells(shape, size), "this mesh", "use a larger size");
  const polygon = polygonOf(outline, size);
  const triangulation = new Triangulation(polygon);
  refine(triangulation, polygon.nodeCount, size, outline.tolerance);
  smooth(triangulation);
  return toMesh(triangulation, named);
}

function toMesh(triangulation: Triangulation, named: readonly NamedShape[]): Mesh {
  const { chords, chordOf, twins, zones, zoneOf } = triangulation;
  const points = triangulation.points.subarray(0, 2 * triangulation.vertexCount);
  const corners = triangulation.corners.subarray(0, 3 * triangulation.triangleCount);
  const order = spatialOrder(cellCentroids({ dimension: 2, coordinates: points, cells: corners }), 2);
  const cells = gather(corners, order, 3);
  const { coordinates, numbers } = renumberByFirstUse(2, points, cells);
  sortTuples(cells, 3);

  const onLoops = new Map<Loop, number[]>();
  const onShapes = named.map((): number[] => []);
  for (let cell = 0; cell < order.length; cell++) {
    for (let edge = 3 * order[cell]; triangleOf(edge) === order[cell]; edge++) {
      if (chordOf[edge] < 0 || twins[edge] > edge) continue;
      const half = cells.indexOf(numbers[corners[previous(edge)]], 3 * cell);
      const { loop, left, right } = chords[chordOf[edge]].piece;
      if (!loop.isStraight) (onLoops.get(loop) ?? onLoops.set(loop, []).get(loop)!).push(half);
      if (twins[edge] < 0)
        onShapes.forEach((halves, index) => left[index + 1] !== right[index + 1] && halves.push(half));
    }
  }
  const labels = { cells: new Map<string, Uint8Array>(), facets: new Map<string, Int32Array>() };
  for (const [index, { kind, label }] of named.entries()) {
    if (kind === "facets") labels.facets.set(label, Int32Array.from(onShapes[index]));
    else
      labels.cells.set(
        label,
        new Uint8Array(order.length).map((_, cell) => Number(zones[zoneOf[order[cell]]][index + 1])),
      );
  }
  const horns = findHorns(triangulation);
  const curves = [...onLoops].map(([loop, halves], index) => {
    labels.facets.set(`curve ${index}`, Int32Array.from(halves));
    const bulgeBeside = bulgesIn(horns.filter((horn) => horn.loop === loop));
    return { label: `curve ${index}`, between: loop.between, bulgeBeside };
  });
  return new Mesh({ dimension: 2, coordinates, cells, labels, curves });
}
