// A square matrix stored by its lower triangle, as ../wasm/triangle.ts describes: its products and its smoother.
import { total } from "../../../heap/crew.js";
import type { Arena } from "./arena.js";
import type { Address } from "./kernels.js";
import { allocateAccumulator, buildRows, freeRows, type Rows, transposeRows } from "./rows.js";

export interface Triangle {
  readonly lower: Rows;
  readonly upper: Address;
}

/** Where the threads' rows are joined by more of the entries, one thread is quicker and smooths better. */
const MOST_LINKS = 0.15;
const LINK_BYTES = 24;
const LEAST_EXCESS = 1e-9;
const LARGEST_SPREAD = 1e3;

export function toTriangle(arena: Arena, matrix: Rows, symmetric: boolean): Triangle {
  const { count, entries, address } = matrix;
  const transposed = symmetric ? undefined : transposeRows(arena, matrix);
  const work = 1.5 * entries;
  const shape = { count, width: count, entries: 0.5 * entries + count, work, accumulators: [transposed ? count : 0] };
  const lower = buildRows(arena, shape, "lowerTriangle", address, transposed?.address ?? 0);
  if (!transposed) return { lower, upper: lower.values };
  const upper = arena.allocate(arena.valueBytes * lower.entries);
  const bounds = arena.divide(count, work);
  const scratch = bounds.slice(1).map(() => allocateAccumulator(arena, count));
  arena.runParts("fillUpper", bounds, 2 * work, (part) => [scratch[part], lower.address, transposed.address, upper]);
  arena.free(...scratch);
  freeRows(arena, transposed);
  return { lower, upper };
}

/** Of a symmetric matrix with a positive diagonal. */
export function isDominant(arena: Arena, { lower: { address, count } }: Triangle): boolean {
  const scratch = [arena.allocate(8 * count), arena.allocate(4 * count)] as const;
  const dominant = arena.kernels.isDominant(address, count, LEAST_EXCESS, LARGEST_SPREAD, ...scratch) !== 0;
  arena.free(...scratch);
  return dominant;
}

/** Gauss-Seidel within each thread's rows. It rearranges the triangle, which serves nothing else afterwards. */
export class Smoother {
  readonly size: number;
  /** Of one sweep or product. */
  readonly work: number;
  private readonly bounds: number[];
  private readonly matrix: [lower: Address, upper: Address];
  private readonly links: Address = 0;
  private readonly linkCount: number = 0;

  constructor(
    private readonly arena: Arena,
    { lower, upper }: Triangle,
  ) {
    const size = (this.size = lower.count);
    this.work = 1.1 * lower.entries + size;
    this.matrix = [lower.address, upper];
    let links = Infinity;
    this.bounds = [];
    for (let most = Infinity; links > MOST_LINKS * lower.entries; most = (this.bounds.length - 1) >> 1) {
      this.bounds = arena.divide(size, this.work, most);
      links = total(arena.runParts("countLinks", this.bounds, 0, () => [lower.address]));
    }
    if (links === 0) return;
    this.links = arena.allocate(LINK_BYTES * (links + Math.min(size, 2 * links)));
    const [bounds, sums] = [arena.record(...this.bounds), arena.zeros(8 * size)];
    this.linkCount = arena.kernels.detachLinks(...this.matrix, bounds, this.bounds.length - 1, this.links, sums);
    arena.shrink(this.links, LINK_BYTES * this.linkCount);
    arena.free(bounds, sums);
  }

  multiply(x: Address, y: Address): void {
    this.onParts("multiplyTriangle", x, y);
    this.addLinks(1, x, y);
  }

  /** From x = 0. */
  forward(b: Address, x: Address, residual: Address): void {
    this.onParts("sweepForward", b, x, residual);
    this.addLinks(-1, x, residual);
  }

  /** The transpose of `forward`, from any x. */
  backward(b: Address, x: Address, scratch: Address): void {
    this.arena.vectors(this.size).combine(scratch, 0, 1, b);
    this.addLinks(-1, x, scratch);
    this.onParts("sweepBackward", scratch, x);
  }

  private onParts(kernel: "multiplyTriangle" | "sweepForward" | "sweepBackward", ...vectors: Address[]): void {
    this.arena.runParts(kernel, this.bounds, this.work, () => [...this.matrix, ...vectors]);
  }

  private addLinks(factor: number, x: Address, y: Address): void {
    this.arena.kernels.multiplyLinks(this.links, this.linkCount, factor, x, y);
  }
}
