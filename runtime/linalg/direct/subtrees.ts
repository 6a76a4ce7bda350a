import { frontFlops, type AssemblyTree } from "./analysis.js";

/** The fronts [first, end): the last of them with all its descendants. */
export interface Subtree {
  readonly first: number;
  readonly end: number;
  readonly flops: number;
}

/** The share of a front's work that one thread does alone when all of them work on it. */
const SERIAL_FRACTION = 0.25;
/** Threads do not keep pace, so this share of a subtree may be left when the others have run out of work. */
const UNEVEN_PACE = 0.3;
/** Small fronts spend their time on moving entries: this many flops' worth for each. */
const FLOPS_PER_ENTRY = 40;

/**
 * Disjoint subtrees for the threads to take in turn, costliest first. The fronts above them are shared by all threads,
 * which is less efficient, so the tree is split only as far as that pays.
 */
export function chooseSubtrees(tree: AssemblyTree, threads: number): Subtree[] {
  const { childCounts, pivotStarts, boundaryStarts } = tree;
  const count = childCounts.length;
  const firsts = new Int32Array(count);
  const workBefore = new Float64Array(count + 1);
  const flopsBefore = new Float64Array(count + 1);
  for (let front = 0; front < count; front++) {
    firsts[front] = front;
    for (let child = 0; child < childCounts[front]; child++) firsts[front] = firsts[firsts[front] - 1];
    const size = pivotStarts[front + 1] - pivotStarts[front] + boundaryStarts[front + 1] - boundaryStarts[front];
    flopsBefore[front + 1] = flopsBefore[front] + frontFlops(tree, front);
    workBefore[front + 1] = workBefore[front] + frontFlops(tree, front) + FLOPS_PER_ENTRY * size * size;
  }
  const work = (root: number): number => workBefore[root + 1] - workBefore[firsts[root]];
  const rootsIn = (first: number, end: number): number[] => {
    const roots = [];
    for (let root = end - 1; root >= first; root = firsts[root] - 1) roots.push(root);
    return roots;
  };

  // A subtree too small for a message is left to the calling thread, like the fronts at the top.
  const worthSending = (root: number): boolean => work(root) > workBefore[count] / (200 * threads);
  let roots = rootsIn(0, count).filter(worthSending);
  let best = { time: Infinity, roots };
  for (let splits = 0; splits < 8 * threads && roots.length > 0; splits++) {
    roots.sort((a, b) => work(b) - work(a));
    const loads = new Array<number>(threads).fill(0);
    for (const root of roots) loads[loads.indexOf(Math.min(...loads))] += work(root);
    const above = loads.reduce((rest, load) => rest - load, workBefore[count]);
    const time =
      Math.max(...loads) + UNEVEN_PACE * work(roots[0]) + above * (SERIAL_FRACTION + (1 - SERIAL_FRACTION) / threads);
    if (time < best.time) best = { time, roots };
    roots = [...roots.slice(1), ...rootsIn(firsts[roots[0]], roots[0]).filter(worthSending)];
  }
  return best.roots.map((root) => ({
    first: firsts[root],
    end: root + 1,
    flops: flopsBefore[root + 1] - flopsBefore[firsts[root]],
  }));
}
