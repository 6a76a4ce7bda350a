import { WeakformError } from "../../errors.js";
import { refineLocally, type RefinementMethod } from "./adaptive.js";
import { gather } from "../arrays.js";
import { cellMeasure } from "../geometry.js";
import { allIndices } from "../indices.js";
import type { Mesh } from "../mesh.js";

/** Indicators this close, relatively, differ only by the rounding of a solve, and symmetric cells must go together. */
const tie = 1e-8;

/** One step of equidistribution halves a cell's measure at most this often. */
const mostGenerations = 6;

/** Marks the cells whose indicator is at least `fraction` times the largest. */
export function markMaximum(squaredIndicators: Float64Array, fraction: number): Uint8Array {
  if (!(fraction >= 0 && fraction <= 1)) {
    throw new WeakformError(`the fraction of \`maximum\` must be from 0 to 1, not ${fraction}`);
  }
  return markFrom(squaredIndicators, fraction * fraction * largestOf(squaredIndicators));
}

/** Marks the cells whose indicator is at least `factor` times the mean; if there are none, those with the largest. */
export function markMean(squaredIndicators: Float64Array, factor: number): Uint8Array {
  const largest = largestOf(squaredIndicators);
  const sum = squaredIndicators.reduce((total, square) => total + Math.sqrt(Math.max(square, 0)), 0);
  return markFrom(squaredIndicators, Math.min(largest, ((factor * sum) / squaredIndicators.length) ** 2));
}

/** Marks the cells with the largest indicators until they hold `fraction` of the sum of squares. */
export function markBulk(squaredIndicators: Float64Array, fraction: number): Uint8Array {
  if (!(fraction > 0 && fraction <= 1)) {
    throw new WeakformError(`the fraction of \`bulk\` must be above 0 and at most 1, not ${fraction}`);
  }
  largestOf(squaredIndicators);
  const sorted = squaredIndicators.slice().sort();
  let total = 0;
  for (let index = 0; index < sorted.length; index++) total += sorted[index];
  // Summing what stays unmarked, from the smallest up, loses no small indicator to rounding.
  const allowance = (1 - fraction) * total * (1 + tie);
  let first = 0;
  for (let unmarked = sorted[0]; first < sorted.length - 1 && unmarked <= allowance;) unmarked += sorted[++first];
  return markFrom(squaredIndicators, sorted[first]);
}

function markFrom(squaredIndicators: Float64Array, threshold: number): Uint8Array {
  const marked = new Uint8Array(squaredIndicators.length);
  for (let cell = 0; cell < marked.length; cell++) {
    if (Math.max(squaredIndicators[cell], 0) >= threshold * (1 - tie)) marked[cell] = 1;
  }
  return marked;
}

function largestOf(squaredIndicators: Float64Array): number {
  let largest = 0;
  for (let cell = 0; cell < squaredIndicators.length; cell++) {
    if (squaredIndicators[cell] > largest) largest = squaredIndicators[cell];
  }
  const bad = squaredIndicators.findIndex((value) => !Number.isFinite(value) || value < -tie * largest);
  if (bad >= 0) {
    throw new WeakformError(
      `the squared indicator of cell ${bad} is ${squaredIndicators[bad]}, so the mesh cannot be adapted; every term of an estimator must be a finite square`,
    );
  }
  return largest;
}

/**
 * Gives the cells inside each cell T a diameter proportional to h_T / theta_T, as nearly as the method can. The
 * constant is the largest that doubles the number of cells, unless that would cut a cell into more than 64.
 */
export function refineToEquidistribute(mesh: Mesh, squaredIndicators: Float64Array, method: RefinementMethod): Mesh {
  if (squaredIndicators.length !== mesh.cellCount) {
    throw new WeakformError(`there are ${squaredIndicators.length} indicators for a mesh of ${mesh.cellCount} cells`);
  }
  const stride = method === "blue_green" ? 2 : 1;
  const wanted = wantedGenerations(squaredIndicators, mesh.dimension, stride);
  let refined = mesh;
  let parents = allIndices(mesh.cellCount);
  for (let pass = 0; pass < mostGenerations / mesh.dimension; pass++) {
    const generations = new Uint8Array(refined.cellCount).map((_, cell) => {
      if (wanted[parents[cell]] === 0) return 0;
      const done = Math.round(Math.log2(cellMeasure(mesh, parents[cell]) / cellMeasure(refined, cell)));
      const remaining = wanted[parents[cell]] - done;
      return remaining < stride ? 0 : Math.min(remaining, mesh.dimension);
    });
    if (!generations.some((count) => count > 0)) break;
    refined = refineLocally(refined, generations, method);
    parents = gather(parents, refined.data.parents!);
  }
  return refined.with({ parents });
}

/** How often to halve each cell's measure, in multiples of `stride`. */
function wantedGenerations(squaredIndicators: Float64Array, dimension: number, stride: number): Uint8Array {
  const largest = largestOf(squaredIndicators);
  // How many generations each cell is behind the one with the largest indicator.
  const lags = squaredIndicators.map((value) =>
    largest > 0 ? (dimension / 2) * Math.log2(largest / Math.max(value, 0)) : 0,
  );
  const generationsAt = (lead: number, cell: number): number =>
    lags[cell] > lead ? 0 : stride * Math.floor((lead - lags[cell]) / stride);
  let low = stride;
  let high = mostGenerations;
  for (let step = 0; step < 20; step++) {
    const lead = (low + high) / 2;
    let count = 0;
    for (let cell = 0; cell < lags.length; cell++) count += 1 << generationsAt(lead, cell);
    if (count >= 2 * lags.length) high = lead;
    else low = lead;
  }
  return new Uint8Array(lags.length).map((_, cell) => generationsAt(high + tie, cell));
}
