import { allIndices } from "../indices.js";

/** Ranges of at most this many points are not split. */
export const leafSize = 4;

/**
 * Orders points along a Z-shaped space-filling curve that adapts to their density: each range, starting from the whole,
 * is split at `(start + end) >> 1` across its widest direction.
 */
export function spatialOrder(points: Float64Array, dimension: number): Int32Array {
  const order = allIndices(points.length / dimension);
  // The points move with their indices, so that every pass reads memory in order.
  const moved = points.slice();

  const widestAxis = (start: number, end: number): number => {
    let widest = 0;
    let largest = -1;
    for (let axis = 0; axis < dimension; axis++) {
      let low = Infinity;
      let high = -Infinity;
      for (let slot = start * dimension + axis; slot < end * dimension; slot += dimension) {
        if (moved[slot] < low) low = moved[slot];
        if (moved[slot] > high) high = moved[slot];
      }
      if (high - low > largest) {
        largest = high - low;
        widest = axis;
      }
    }
    return widest;
  };

  let random = 1;
  const select = (first: number, last: number, rank: number, axis: number): void => {
    while (first < last) {
      random = (Math.imul(random, 1664525) + 1013904223) | 0;
      const pivot = moved[(first + ((random >>> 4) % (last - first + 1))) * dimension + axis];
      let left = first;
      let right = last;
      while (left <= right) {
        while (moved[left * dimension + axis] < pivot) left++;
        while (moved[right * dimension + axis] > pivot) right--;
        if (left > right) break;
        for (let component = 0; component < dimension; component++) {
          const value = moved[left * dimension + component];
          moved[left * dimension + component] = moved[right * dimension + component];
          moved[right * dimension + component] = value;
        }
        const index = order[left];
        order[left++] = order[right];
        order[right--] = index;
      }
      if (rank <= right) last = right;
      else if (rank >= left) first = left;
      else return;
    }
  };

  const split = (start: number, end: number): void => {
    if (end - start <= leafSize) return;
    const middle = (start + end) >> 1;
    select(start, end - 1, middle, widestAxis(start, end));
    split(start, middle);
    split(middle, end);
  };
  split(0, order.length);
  return order;
}
