import { newInts } from "../linalg/allocation.js";

/** The increasing indices below `count` that meet a condition. */
export function indicesWhere(count: number, condition: (index: number) => boolean): Int32Array {
  const indices = newInts(count);
  let found = 0;
  for (let index = 0; index < count; index++) if (condition(index)) indices[found++] = index;
  return found === count ? indices : indices.slice(0, found);
}

export function allIndices(count: number): Int32Array {
  const indices = newInts(count);
  for (let index = 0; index < count; index++) indices[index] = index;
  return indices;
}
