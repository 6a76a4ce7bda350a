import { afterEach, expect, test } from "vitest";
import { Coupling } from "../../../runtime/assembly/structure/coupling.js";
import { accumulateRows } from "../../../runtime/assembly/structure/pattern.loops.js";
import { Heap, heapOf, offerHeaps, openStore, plainStore } from "../../../runtime/heap/heap.js";
import { createMemory } from "../../../runtime/linalg/allocation.js";
import { scaleMatrix } from "../../../runtime/linalg/check/scaling.js";
import { addMultiple, fillRandom, firstNotFinite, maxNorm } from "../../../runtime/linalg/vectors.js";
import { nodeHeaps } from "../../../runtime/node/heaps.js";

afterEach(() => offerHeaps(undefined));

const smallHeap = (bytes) => new Heap(nodeHeaps.load(), createMemory(true).memory, bytes);

function open(inHeap) {
  offerHeaps(inHeap ? nodeHeaps : undefined);
  const store = openStore(2 ** 24, (bytes) => new ArrayBuffer(bytes));
  expect(store instanceof Heap).toBe(inHeap);
  return store;
}

test("scratch memory is used again, and is zero each time", () => {
  const heap = smallHeap(2 ** 24);
  const first = heap.briefly(() => heap.zeros(Int32Array, 1001).fill(7).byteOffset);
  const again = heap.zeros(Float64Array, 3000);
  expect([again.byteOffset, maxNorm(again)]).toEqual([first, 0]);
});

test("arrays survive the heap's growth, and what does not fit lies outside it", () => {
  const heap = smallHeap(2 ** 24);
  const arrays = [1e3, 1e6, 1e7].map((length) => heap.zeros(Float64Array, length).fill(length));
  expect(arrays.map(heapOf)).toEqual([heap, heap, undefined]);
  expect(arrays.map((array) => array.at(-1))).toEqual([1e3, 1e6, 1e7]);
});

test.each([2 ** 20, 2 ** 24])("a loop writes an array from elsewhere, in a heap of %i bytes", (bytes) => {
  offerHeaps(nodeHeaps);
  const ones = smallHeap(bytes).zeros(Float64Array, 1e5).fill(1);
  const target = Float64Array.from(ones, (_, index) => index);
  addMultiple(target, 0.5, ones);
  expect(target.every((value, index) => value === index + 0.5)).toBe(true);
});

test("the random numbers are the same in WebAssembly", () => {
  const [plain, compiled] = [false, true].map((inHeap) => fillRandom(open(inHeap).zeros(Float64Array, 5000), 3));
  expect([...compiled]).toEqual([...plain]);
});

test.each([false, true])("values that are not finite are found, in a heap: %s", (inHeap) => {
  const vector = open(inHeap).zeros(Float64Array, 4099).fill(1e308);
  expect(firstNotFinite(vector)).toBe(-1);
  for (const [place, value] of [
    [4098, NaN],
    [2047, -Infinity],
    [0, Infinity],
  ]) {
    vector[place] = value;
    expect(firstNotFinite(vector)).toBe(place);
  }
  expect(maxNorm(vector)).toBeNaN();
});

test.each([false, true])("scales are the nearest powers of two over the whole range, in a heap: %s", (inHeap) => {
  const size = 2000;
  const values = open(inHeap).zeros(Float64Array, size);
  values.set(values.map((_, row) => 1.37 * 2 ** (row - 1000)));
  const rowStarts = Int32Array.from({ length: size + 1 }, (_, row) => row);
  const pattern = { size, rowStarts, columns: rowStarts.slice(0, size) };
  const { columnScales, isolated } = scaleMatrix(pattern, values, [{ start: 0, end: size, blockSize: 1 }]);
  expect([...columnScales]).toEqual([...values].map((value) => 2 ** -Math.round(Math.log2(value) / 2)));
  expect(isolated).toHaveLength(size);
});

// The hub has more neighbours than a byte counts, or than two do.
test.each([
  [false, 20_000, 100],
  [true, 20_000, 100],
  [true, 470_000, 0],
  [true, 470_000, 1000],
  [true, 470_000, 100_000],
])("each entry has its place in sorted rows; in a heap: %s, of %i cells, %i at a hub", (inHeap, cells, atHub) => {
  const store = inHeap ? open(true) : plainStore();
  const nodeCount = cells / 2;
  const random = fillRandom(new Float64Array(3 * cells), cells + atHub);
  const nodes = Int32Array.from(random, (value, at) =>
    at % 3 === 0 && at < 3 * atHub ? 5 : (Math.abs(value) * nodeCount) % nodeCount,
  );
  const space = { nodes, nodeCount, blocks: 2, element: { size: 3 } };
  const rows = Int32Array.from({ length: cells }, (_, cell) => cell);
  const coupling = new Coupling(space, space, 0, 0, store);
  const blocks = [
    [0, 1],
    [1, 1],
  ];
  const pending = blocks.map(([test, trial]) => coupling.addBlock(rows, rows, test, trial));
  coupling.addDiagonal();
  const rowStarts = store.zeros(Int32Array, 2 * nodeCount + 1);
  coupling.measureRows(rowStarts);
  const columns = store.zeros(Int32Array, accumulateRows(2 * nodeCount, rowStarts));
  coupling.writeColumns(rowStarts, columns);

  const met = new Uint8Array(columns.length);
  let faults = 0;
  blocks.forEach(([test, trial], block) => {
    const { firsts, shift, steps } = pending[block]();
    for (let pair = 0; pair < steps.length; pair++) {
      const [node, other] = [nodes[Math.floor(pair / 3)], nodes[3 * Math.floor(pair / 9) + (pair % 3)]];
      const [entry, row] = [firsts[node] + shift + steps[pair], 2 * node + test];
      if (columns[entry] !== 2 * other + trial || entry < rowStarts[row] || entry >= rowStarts[row + 1]) faults++;
      met[entry] = 1;
    }
  });
  for (let row = 0; row < 2 * nodeCount; row++) {
    const own = columns.subarray(rowStarts[row], rowStarts[row + 1]);
    if (!own.includes(row) || own.some((column, k) => k > 0 && column <= own[k - 1])) faults++;
    if (row % 2 === 1 && own.some((column, k) => column !== row && !met[rowStarts[row] + k])) faults++;
  }
  expect(faults).toBe(0);
});
