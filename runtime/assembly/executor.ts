// Who runs a kernel over its cells or facets, when that is more than the calling thread.
import type { Kernel, KernelInput, MatrixKernel, PointKernel, VectorKernel } from "../contract.js";
import { compiled } from "../heap/compiled.js";
import type { Hire } from "../heap/crew.js";
import { openStore, type Store, plainStore } from "../heap/heap.js";
import { advised } from "../linalg/allocation.js";
import type { LinearSolver } from "../linalg/solver.js";
import type { Binding, Range } from "./binding.js";
import type { Discretisation } from "./discretisation.js";
import * as executorLoops from "./executor.loops.js";

const { colourRanges } = compiled(executorLoops);

export interface Task {
  readonly kernel: Kernel;
  /** Its `target` is memory from `allocate`. */
  readonly input: KernelInput;
  /** The most entities for one call of the kernel. */
  readonly batch: number;
  /** Fills the input's `store` for each range. */
  readonly data?: { readonly kernel: PointKernel; readonly input: KernelInput };
}

export interface Team {
  /** Runs the ranges at once, so they must write different entries. Each sees the target from its `offset` on. */
  run(ranges: readonly (readonly [start: number, end: number, offset: number])[]): void;
  close(): void;
}

export interface Executor {
  /** The calling one included. */
  readonly threads: number;
  /** Lets its threads start up. */
  prepare(): void;
  /** For the loops of a heap. */
  readonly crew: Hire;
  /** The work that pays for starting a team, in units of two or three nanoseconds. */
  readonly leastWork: number;
  /** Memory that all its threads see. */
  allocate(bytes: number): ArrayBufferLike;
  /** Undefined for a kernel whose code it cannot hand on. */
  hire(task: Task): Team | undefined;
}

/** What it costs to hand an entity to a team. */
const WORTH_AN_ENTITY = 120;
/** Few and long, so that a row of the matrix is still in the cache when the next cell adds to it. */
const STRETCHES = 32;

/** For the large arrays of assembly, which a team would otherwise have to copy. */
export const allocate = ({ options }: Discretisation, bytes: number): ArrayBufferLike =>
  advised((bytes > 2 ** 20 && options.solver?.executor?.allocate(bytes)) || new ArrayBuffer(bytes));

/** Below this, a system's loops are done before a thread has started. */
const THREADED_BYTES = 2 ** 24;

/** For the arrays of a system with about this many bytes. */
export function storeFor(discretisation: Discretisation, solver: LinearSolver, bytes: number): Store {
  const outside = (length: number): ArrayBufferLike => allocate(discretisation, length);
  if (!solver.takesViews) return plainStore(outside);
  return openStore(bytes, outside, bytes >= THREADED_BYTES ? solver.executor : undefined);
}

/** The executor, if the work is worth sharing. That goes by a count and not by the clock, so that runs repeat exactly. */
export function executorFor({ sources: { discretisation }, kernel, input, count }: Binding): Executor | undefined {
  const sizeOf = (access: number): number => discretisation.space(kernel.accesses[access].field).element.size;
  const { blocks = [], data, features, factorsPerPoint = 0 } = kernel as Partial<MatrixKernel>;
  const points = blocks.length > 0 && factorsPerPoint === 0 ? 0 : input.pointCount;
  const entries = blocks.reduce((sum, [test, , trial]) => sum + sizeOf(test) * sizeOf(trial), 0);
  const reads = kernel.accesses.reduce((sum, _, access) => sum + sizeOf(access), 0);
  const each = entries * (3 + points) + points * (5 + reads + (data || features ? 40 : 0));
  const executor = discretisation.options.solver?.executor;
  return executor && each > WORTH_AN_ENTITY && each * count > executor.leastWork ? executor : undefined;
}

/** Whether two entities can add to one entry only if their cells share a vertex. */
function isLocal({ sources: { discretisation }, kernel }: Binding<VectorKernel>): boolean {
  const isFar = (access: number): boolean => {
    const { element, coarse } = discretisation.space(kernel.accesses[access].field);
    return element.global === true || coarse !== undefined;
  };
  const { blocks } = kernel as Partial<MatrixKernel>;
  return blocks
    ? !blocks.some(([test, , trial]) => isFar(test) && isFar(trial))
    : !kernel.accesses.some(({ role }, access) => role === "argument" && isFar(access));
}

/** Joins neighbouring ranges up to a length. */
function joined(ranges: readonly Range[], length: number): Range[] {
  const result: [number, number][] = [];
  for (const [start, end] of ranges) {
    const last = result.at(-1);
    if (last?.[1] === start && end - last[0] <= length) last[1] = end;
    else result.push([start, end]);
  }
  return result;
}

/** Deals ranges into rounds, so that no two in a round add to one entry. Undefined if that cannot be told. */
export function inRounds(binding: Binding<VectorKernel>, ranges: readonly Range[]): Range[][] | undefined {
  if (!isLocal(binding)) return undefined;
  const { entities, halves } = binding.set;
  const { mesh } = binding.sources.discretisation;
  const { vertexCount: corners, facetCount } = mesh.cell;
  const stretches = joined(ranges, binding.count / STRETCHES);
  const colours = new Int32Array(stretches.length);
  const cells = [mesh.entities(0).ofCells, corners, new Int32Array(mesh.vertexCount)] as const;
  const around = halves ? ([facetCount, mesh.facets.halves] as const) : ([0, entities] as const);
  colourRanges(colours.length, Int32Array.from(stretches.flat()), entities, ...around, ...cells, colours);
  const rounds: Range[][] = [];
  const alone: Range[][] = [];
  stretches.forEach((range, index) =>
    colours[index] < 0 ? alone.push([range]) : (rounds[colours[index]] ??= []).push(range),
  );
  return [...rounds, ...alone];
}
