// Values on a cell's border where a formula is 0/0 or the like, as u/r is on an axis, by their limit from inside.
import { depthOf, type ReferenceCell } from "../element/cell.js";

/** Values `[entity][point][component]` at reference points. */
type Sample = (entities: Int32Array, points: Float64Array) => Float64Array;

/** The shares of the way from a point to the centroid at which values are taken. Each is a quarter of the last. */
const shares = Array.from({ length: 25 }, (_, step) => 4 ** -step);
/** Up to this step values may still be leaving a layer. After it, differences that grow are rounding or a pole. */
const settledBy = 10;
const highestOrder = 6;

/** By Richardson's extrapolation, of the order and at the step where it changes least. NaN if it does not settle. */
function limitOf(valueAt: (step: number) => number, noise: number): number {
  let [limit, leastError, size] = [NaN, Infinity, 0];
  let before: number[] = [];
  for (let step = 0; step < shares.length; step++) {
    const row = [valueAt(step)];
    const change = Math.abs(row[0] - before[0]);
    if (step > settledBy && !(change < 0.9 * Math.abs(before[0] - valueAt(step - 2)))) break;
    if (Number.isFinite(row[0])) size = Math.max(size, Math.abs(row[0]));
    for (let order = 0; order < Math.min(step, highestOrder); order++) {
      row.push(row[order] + (row[order] - before[order]) / (4 ** (order + 1) - 1));
      // Three values in a row must agree, since two may by chance.
      const error =
        order === 0
          ? Math.max(change, Math.abs(row[0] - valueAt(Math.max(0, step - 2))))
          : Math.max(Math.abs(row[order] - before[order]), Math.abs(row[order] - before[order - 1]));
      if (step > 2 && error < leastError && error <= 1e-6 * size + noise) [limit, leastError] = [row[order], error];
    }
    before = row;
  }
  return limit;
}

/** The positions of the blocks of this size that hold a value that is not finite. */
export function notFinite(values: Float64Array, size: number): number[] {
  const found: number[] = [];
  for (let slot = 0; slot < values.length; slot++) {
    if (values[slot] - values[slot] === 0) continue;
    found.push(Math.floor(slot / size));
    slot = (found[found.length - 1] + 1) * size - 1;
  }
  return found;
}

/**
 * Samples as `sample` does. But on an entity with a value that is not finite, each point of the border takes its limit
 * along the line from the centroid, if it has one: where rounding moves a point off the axis, 0/0 is finite and wrong.
 */
export function withBorderLimits(sample: Sample, cell: ReferenceCell, components: number): Sample {
  const { centroid, dimension } = cell;
  if (dimension === 0) return sample;
  return (entities, points) => {
    const values = sample(entities, points);
    const pointCount = points.length / dimension;
    const faulty = notFinite(values, pointCount * components);
    if (faulty.length === 0) return values;

    const entitiesAt = (positions: number[]): Int32Array => Int32Array.from(positions, (at) => entities[at]);
    const centres = sample(entitiesAt(faulty), centroid);
    // A component that is zero but for rounding has no size of its own.
    const noise =
      1e-12 * centres.reduce((most, value) => (Number.isFinite(value) ? Math.max(most, Math.abs(value)) : most), 0);
    const undefinedInside = new Set(notFinite(centres, components));
    const positions = faulty.filter((_, index) => !undefinedInside.has(index));
    for (let point = 0; point < pointCount && positions.length > 0; point++) {
      const start = points.subarray(point * dimension, (point + 1) * dimension);
      if (depthOf(cell, start) > 1e-12) continue;
      const line = shares.flatMap((share) => Array.from(start, (from, axis) => from + share * (centroid[axis] - from)));
      const along = sample(entitiesAt(positions), Float64Array.from(line));
      positions.forEach((position, index) => {
        for (let component = 0; component < components; component++) {
          const limit = limitOf((step) => along[(index * shares.length + step) * components + component], noise);
          const slot = (position * pointCount + point) * components + component;
          // A value that the limit bears out keeps all its digits.
          if (Number.isFinite(limit) && !(Math.abs(values[slot] - limit) <= 1e-6 * Math.abs(limit) + noise))
            values[slot] = limit;
        }
      });
    }
    return values;
  };
}
