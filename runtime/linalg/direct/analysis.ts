import { newInts } from "../allocation.js";
import { areDisjoint, type Patches } from "../solver.js";
import { loops } from "./entries.js";
import { WORKSPACE_START, type Workspace } from "./workspace.js";

/** The fronts, children before parents. A position is an index into the order of elimination. */
export interface AssemblyTree {
  /** The unknown at each position, and the position of each unknown. */
  readonly order: Int32Array;
  readonly positions: Int32Array;
  /** Front k eliminates the positions from `pivotStarts[k]` to `pivotStarts[k + 1]`. */
  readonly pivotStarts: Int32Array;
  readonly childCounts: Int32Array;
  /** The later positions that each front updates, in increasing order. */
  readonly boundaryStarts: Int32Array;
  readonly boundaries: Int32Array;
}

/** What the factors take in double precision, if no pivot is delayed. */
export interface Cost {
  readonly flops: number;
  readonly factorBytes: number;
  readonly largestFront: number;
  /** The peak of the contribution blocks that wait for their parents, with the front beside them. */
  readonly activeBytes: number;
}

/** A smaller front costs more than its arithmetic. */
const LEAST_PIVOTS = 6;

/** Patches that share nothing need no ordering: each is a front, with the next few if they are tiny. */
function separateFronts({ starts }: Patches): Omit<AssemblyTree, "order" | "positions"> {
  const pivotStarts = newInts(starts.length);
  let fronts = 0;
  for (let patch = 1; patch < starts.length; patch++) {
    if (starts[patch] - pivotStarts[fronts] >= LEAST_PIVOTS || patch === starts.length - 1)
      pivotStarts[++fronts] = starts[patch];
  }
  return {
    pivotStarts: pivotStarts.subarray(0, fronts + 1),
    childCounts: newInts(fronts),
    boundaryStarts: newInts(fronts + 1),
    boundaries: newInts(0),
  };
}

/** Orders the unknowns by nested dissection of the patches. `newOrder` makes the arrays of the order and the positions. */
export function analyse(workspace: Workspace, size: number, patches: Patches, newOrder = newInts): AssemblyTree {
  const ordered = (unknowns: Int32Array): Pick<AssemblyTree, "order" | "positions"> => {
    const [order, positions] = [newOrder(size), newOrder(size)];
    order.set(unknowns);
    loops.invertOrder(size, order, positions);
    return { order, positions };
  };
  if (areDisjoint(patches, size)) return { ...ordered(patches.unknowns), ...separateFronts(patches) };
  const { kernels } = workspace;
  const patchCount = patches.starts.length - 1;
  const copyIn = (array: Int32Array | Float64Array): number => {
    const address = kernels.allocate(array.byteLength) >>> 0;
    workspace.refresh();
    workspace.bytes.set(new Uint8Array(array.buffer, array.byteOffset, array.byteLength), address);
    return address;
  };
  let result: number;
  try {
    workspace.expect(100 * size);
    kernels.release(WORKSPACE_START);
    const [starts, unknowns, centroids] = [patches.starts, patches.unknowns, patches.centroids].map(copyIn);
    result = kernels.analyse(size, patchCount, patches.dimension, starts, unknowns, centroids) >>> 2;
  } catch (error) {
    // The allocator traps when the memory cannot grow.
    throw error instanceof WebAssembly.RuntimeError && /unreachable/i.test(error.message)
      ? workspace.tooSmall()
      : error;
  } finally {
    workspace.refresh();
  }
  const { ints } = workspace;
  const fronts = ints[result];
  const view = (index: number, length: number): Int32Array =>
    ints.subarray(ints[result + index] >>> 2).subarray(0, length);
  const copyOut = (index: number, length: number): Int32Array => {
    const copy = newInts(length);
    copy.set(view(index, length));
    return copy;
  };
  const boundaryStarts = copyOut(4, fronts + 1);
  return {
    ...ordered(view(1, size)),
    pivotStarts: copyOut(2, fronts + 1),
    childCounts: copyOut(3, fronts),
    boundaryStarts,
    boundaries: copyOut(5, boundaryStarts[fronts]),
  };
}

export function frontFlops({ pivotStarts, boundaryStarts }: AssemblyTree, front: number): number {
  const pivots = pivotStarts[front + 1] - pivotStarts[front];
  const boundary = boundaryStarts[front + 1] - boundaryStarts[front];
  return pivots * (boundary * (boundary + pivots) + (pivots * pivots) / 3 + 2 * boundary + pivots);
}

/** `unsymmetric` marks the fronts that take LU, at twice the cost. */
export function estimateCost(tree: AssemblyTree, unsymmetric?: Uint8Array): Cost {
  const { pivotStarts, boundaryStarts, childCounts } = tree;
  const stackTops = [0];
  let [flops, factorBytes, largestFront, activeBytes] = [0, 0, 0, 0];
  for (let front = 0, top = 0; front < childCounts.length; front++) {
    const pivots = pivotStarts[front + 1] - pivotStarts[front];
    const boundary = boundaryStarts[front + 1] - boundaryStarts[front];
    const size = pivots + boundary;
    const triangles = unsymmetric?.[front] ? 2 : 1;
    flops += triangles * frontFlops(tree, front);
    factorBytes += triangles * (4 * pivots * (size + boundary + 3) + 4 * size * (1 + pivots / 32));
    largestFront = Math.max(largestFront, size);
    activeBytes = Math.max(activeBytes, stackTops[top] + 4 * triangles * size * size);
    top -= childCounts[front];
    stackTops[top + 1] = stackTops[top++] + 4 * triangles * boundary * boundary;
  }
  return { flops, factorBytes, largestFront, activeBytes };
}
