// Predicts the direct solver's time without its analysis, by dissecting a box with the mesh's proportions.
import type { SystemStructure } from "../solver.js";
import { componentsCouple } from "./components.js";

export interface DirectCost {
  /** In the units of an arena's work. */
  readonly analysis: number;
  readonly factorisation: number;
  readonly substitution: number;
  readonly bytes: number;
  /** Whether the largest front would fit in a WebAssembly memory. */
  readonly frontFits: boolean;
}

/** The rates are those of the quickest kernels, so that a doubt favours the direct solver. */
const WORK_PER_FLOP = 1 / 60;
const WORK_PER_FACTOR_ENTRY = 12;
const WORK_PER_UNKNOWN = 500;
const WORK_PER_ENTRY = 15;
const BYTES_PER_FACTOR_ENTRY = 12;
const LARGEST_FRONT = 20_000;

/** Of a symmetric matrix. An unsymmetric one takes twice as long to factorise. */
export function predictDirectCost({ pattern, fields }: SystemStructure): DirectCost {
  const { size, rowStarts } = pattern;
  const counted = fields.filter(({ space }) => space && space.kind !== "global");
  // Fields without unknowns on the facets are separated by a layer of cells, unless another field does it for them.
  const onSides = counted.reduce((sum, { start, end, space }) => sum + (end - start) * space!.sideShare, 0) || size;
  const layers = counted[0]?.space!.layers() ?? [];
  const apart = fields.length === 1 && !componentsCouple(pattern, fields[0]) ? fields[0].blockSize : 1;
  const pieces = layers.map(() => 1);
  let [flops, entries, front] = [0, 0, 0];
  for (let count = apart; layers.length > 0 && Math.max(...layers) > 1.5; count *= 2) {
    const axis = layers.indexOf(Math.max(...layers));
    const sides = layers.map((across) => onSides / count / across);
    const pivots = sides[axis];
    const boundary = sides.reduce((sum, side, along) => sum + 2 * side * (1 - 1 / pieces[along]), 0);
    flops += count * pivots * (boundary * (boundary + pivots) + (pivots * pivots) / 3);
    entries += count * pivots * (boundary + pivots / 2);
    front = Math.max(front, pivots + boundary);
    layers[axis] /= 2;
    pieces[axis] *= 2;
  }
  return {
    analysis: WORK_PER_UNKNOWN * size,
    factorisation: WORK_PER_FLOP * flops + WORK_PER_FACTOR_ENTRY * entries + WORK_PER_ENTRY * rowStarts[size],
    substitution: 1.5 * entries + 30 * size,
    bytes: BYTES_PER_FACTOR_ENTRY * entries,
    frontFits: front < LARGEST_FRONT,
  };
}
