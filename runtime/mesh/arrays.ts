type Numbers = Int32Array | Float64Array | Uint16Array | Uint8Array;

/** The array itself if it has that length, or a longer copy. */
export function withRoom<T extends Numbers>(array: T, length: number): T {
  if (length <= array.length) return array;
  const longer = new (array.constructor as new (length: number) => T)(Math.max(length, 2 * array.length));
  longer.set(array);
  return longer;
}

/** The values, or the runs of `width` values, at the given indices. */
export function gather<T extends Numbers>(values: T, indices: Int32Array, width = 1): T {
  const gathered = new (values.constructor as new (length: number) => T)(indices.length * width);
  for (let index = 0; index < indices.length; index++) {
    const from = indices[index] * width;
    for (let entry = 0; entry < width; entry++) gathered[index * width + entry] = values[from + entry];
  }
  return gathered;
}

/** Sorts each run of `width` entries in place. */
export function sortTuples(tuples: Int32Array, width: number): void {
  for (let start = 0; start < tuples.length; start += width) {
    for (let next = start + 1; next < start + width; next++) {
      const value = tuples[next];
      let slot = next;
      for (; slot > start && tuples[slot - 1] > value; slot--) tuples[slot] = tuples[slot - 1];
      tuples[slot] = value;
    }
  }
}

export function mixHash(hash: number, value: number): number {
  const mixed = Math.imul(hash ^ value, 0x9e3779b1);
  return Math.imul(mixed ^ (mixed >>> 15), 0x85ebca6b) ^ (mixed >>> 13);
}

/** Numbers the distinct runs of `width` entries as they appear. `firsts` has the first run with each number. */
export function numberTuples(tuples: Int32Array, width: number): { numbers: Int32Array; firsts: Int32Array } {
  const total = tuples.length / width;
  const table = new Int32Array(2 ** Math.ceil(Math.log2(2 * total + 2))).fill(-1);
  const mask = table.length - 1;
  const numbers = new Int32Array(total);
  const firsts = new Int32Array(total);
  let count = 0;
  for (let tuple = 0; tuple < total; tuple++) {
    let hash = 0;
    for (let entry = 0; entry < width; entry++) hash = mixHash(hash, tuples[tuple * width + entry]);
    let slot = hash & mask;
    for (; table[slot] >= 0; slot = (slot + 1) & mask) {
      let entry = 0;
      while (entry < width && tuples[table[slot] * width + entry] === tuples[tuple * width + entry]) entry++;
      if (entry === width) break;
    }
    if (table[slot] >= 0) {
      numbers[tuple] = numbers[table[slot]];
    } else {
      table[slot] = firsts[count] = tuple;
      numbers[tuple] = count++;
    }
  }
  return { numbers, firsts: firsts.subarray(0, count) };
}

/** For each run of `width` entries, the other one that equals it, or -1 unless there is exactly one. */
export function pairTuples(tuples: Int32Array, width: number): Int32Array {
  const { numbers, firsts } = numberTuples(tuples, width);
  const occurrences = new Int32Array(firsts.length);
  for (const number of numbers) occurrences[number]++;
  const partners = new Int32Array(numbers.length).fill(-1);
  numbers.forEach((number, tuple) => {
    if (occurrences[number] !== 2 || firsts[number] === tuple) return;
    partners[tuple] = firsts[number];
    partners[firsts[number]] = tuple;
  });
  return partners;
}

/**
 * Renumbers the vertices of `cells` in place, in order of first use, so that nearby cells read nearby memory.
 * `numbers` has the new number of each old vertex, or -1 if no cell uses it. The cells are left unsorted.
 */
export function renumberByFirstUse(
  dimension: number,
  points: Float64Array,
  cells: Int32Array,
): { coordinates: Float64Array; numbers: Int32Array } {
  const numbers = new Int32Array(points.length / dimension).fill(-1);
  const coordinates = new Float64Array(points.length);
  let count = 0;
  for (let slot = 0; slot < cells.length; slot++) {
    const vertex = cells[slot];
    if (numbers[vertex] < 0) {
      for (let axis = 0; axis < dimension; axis++) {
        coordinates[count * dimension + axis] = points[vertex * dimension + axis];
      }
      numbers[vertex] = count++;
    }
    cells[slot] = numbers[vertex];
  }
  return { coordinates: count < numbers.length ? coordinates.slice(0, count * dimension) : coordinates, numbers };
}
