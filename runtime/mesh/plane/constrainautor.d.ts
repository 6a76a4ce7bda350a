// The package gives its source as its types, which our compiler options refuse. tsconfig.json points here instead.
import type Delaunator from "delaunator";

export default class Constrainautor {
  constructor(triangulation: Delaunator<Float64Array>);
  /** Throws if the edge would cross a constrained one, or pass through a point. */
  constrainOne(start: number, end: number): number;
  /** The half-edge that runs from `start` to `end`. */
  findEdge(start: number, end: number): number;
}
