// Runs the functions of a *.loops.ts file as WebAssembly, which is several times as quick, where there is a heap to do
// it in. Arrays from elsewhere are copied in and out. Otherwise the same source runs as JavaScript, to the same result.
import { equalRanges } from "./crew.js";
import { signatures } from "./signatures.generated.js";
import { hasHeaps, type Heap, heapOf, latestHeap, type NumberArray } from "./heap.js";

type Argument = number | boolean | Readonly<NumberArray>;
type Loop = (...list: never[]) => number | void;
type RangeLoop<Rest extends unknown[]> = (start: number, end: number, ...rest: Rest) => number | void;

/** A loop over shorter arrays is not worth their copying. */
const LEAST_COPIED_BYTES = 2 ** 16;
/** Copies may always take this much. Beyond it, they may at most double what the heap has touched. */
const COPIED_BYTES = 2 ** 26;
/** In nanoseconds. Less is not worth handing to another thread. */
const WORK_PER_PART = 5e4;

const sources = new WeakMap<Loop, { readonly name: string; readonly loop: Loop }>();

const isArray = (value: unknown): value is NumberArray => typeof value === "object";

function heapFor(list: readonly unknown[]): Heap | undefined {
  const arrays = list.filter(isArray);
  const own = arrays.map(heapOf).find(Boolean);
  const heap = own ?? latestHeap();
  if (!heap) return undefined;
  const copied = arrays.reduce((sum, array) => sum + (heapOf(array) === heap ? 0 : array.byteLength), 0);
  return (own || copied > LEAST_COPIED_BYTES) &&
    copied <= Math.max(COPIED_BYTES, 2 * heap.touchedBytes - heap.usedBytes)
    ? heap
    : undefined;
}

/** A signature has the initial of each array's type, in capitals if it is written. */
const KINDS: Readonly<Record<string, readonly unknown[]>> = {
  b: [Int8Array, Uint8Array],
  i: [Int32Array],
  d: [Float64Array],
  s: [Uint8Array, Uint16Array, Int32Array],
};

/** Undefined if the copies do not fit, or an array is of a kind that only JavaScript would read rightly. */
function runInHeap(heap: Heap, name: string, calls: readonly (readonly Argument[])[]): number[] | undefined {
  const signature = signatures[name];
  const fits = (value: Argument, place: number): boolean =>
    !isArray(value) || KINDS[signature[place].toLowerCase()].includes(value.constructor);
  if (!calls[0].every(fits)) return undefined;
  const copies = new Map<NumberArray, NumberArray | undefined>();
  const written = new Set<NumberArray>();
  const addressOf = (value: Argument, place: number): number => {
    if (!isArray(value)) return Number(value);
    if (heapOf(value) === heap) return value.byteOffset;
    if (!copies.has(value)) copies.set(value, heap.copy(value));
    if ("BIDS".includes(signature[place])) written.add(value);
    return copies.get(value)?.byteOffset ?? NaN;
  };
  const lists = calls.map((list) => list.map(addressOf));
  if ([...copies.values()].includes(undefined)) return undefined;
  const steps = calls[0][signature.search(/s/i)] as NumberArray | undefined;
  const results = heap.run(name + (steps?.BYTES_PER_ELEMENT ?? ""), lists);
  for (const array of written) array.set(copies.get(array)!);
  return results;
}

function runAll(wrapper: Loop, calls: readonly (readonly unknown[])[]): number[] {
  const { name, loop } = sources.get(wrapper)!;
  const heap = heapFor(calls[0]);
  const results = heap?.briefly(() => runInHeap(heap, name, calls as Argument[][]));
  return results ?? calls.map((list) => loop(...(list as never[])) as number);
}

/** Takes the exports of a *.loops.ts file. Arrays that a loop writes must not overlap others, unless they are the same. */
export function compiled<Loops extends Record<string, Loop>>(loops: Loops): Loops {
  const wrap = ([name, loop]: [string, Loop]): [string, Loop] => {
    const wrapper: Loop = (...list) => (hasHeaps() ? runAll(wrapper, [list])[0] : loop(...list));
    sources.set(wrapper, { name, loop });
    return [name, wrapper];
  };
  return Object.fromEntries(Object.entries(loops).map(wrap)) as Loops;
}

/** The bounds of equal ranges, one for each thread that this much work can use on the heap of `array`. */
export function divideBeside(array: Readonly<NumberArray>, count: number, work: number, most = Infinity): number[] {
  return equalRanges(count, Math.min(heapOf(array)?.threads ?? 1, most, work / WORK_PER_PART));
}

/** Runs a compiled loop on all ranges at once, so they must write different entries, or the same values. */
export function inParts<Rest extends unknown[]>(
  loop: RangeLoop<Rest>,
  bounds: readonly number[],
  rest: (part: number) => NoInfer<Rest>,
): number[] {
  return runAll(
    loop as unknown as Loop,
    bounds.slice(1).map((end, part) => [bounds[part], end, ...rest(part)]),
  );
}

/** Likewise over the range from 0 to `count`, with the same arguments for all threads. */
export function inRanges<Rest extends unknown[]>(
  loop: RangeLoop<Rest>,
  count: number,
  work: number,
  ...rest: NoInfer<Rest>
): number[] {
  const resident = rest.filter(isArray).find(heapOf);
  return inParts(loop, resident ? divideBeside(resident, count, work) : [0, count], () => rest);
}

/** For a loop that is called on one short range after another. To copy an array for each would take longer than JavaScript does. */
export function piecemeal<Chosen extends Loop>(loop: Chosen, list: readonly unknown[]): Chosen {
  const heaps = new Set(list.filter(isArray).map(heapOf));
  return heaps.size === 1 && !heaps.has(undefined) ? loop : (sources.get(loop)!.loop as Chosen);
}
