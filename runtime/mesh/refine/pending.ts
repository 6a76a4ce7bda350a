import { withRoom } from "../arrays.js";
import type { Mesh } from "../mesh.js";

/** During bisection, a queue of the old cells in which a vertex may hang. */
export class PendingCells {
  private readonly queue: Int32Array;
  private readonly queued: Uint8Array;
  private head = 0;
  private size = 0;
  /** The cells around each old vertex. */
  private readonly starts: Int32Array;
  private readonly around: Int32Array;
  /** For each vertex, two old vertices that every old cell containing it has; distinct unless it is old. */
  private anchors: Int32Array;

  constructor(private readonly mesh: Mesh) {
    const { cells, cellCount, vertexCount, dimension } = mesh;
    this.queue = new Int32Array(cellCount);
    this.queued = new Uint8Array(cellCount);
    const starts = (this.starts = new Int32Array(vertexCount + 1));
    for (let slot = 0; slot < cells.length; slot++) starts[cells[slot]]++;
    for (let vertex = 0; vertex < vertexCount; vertex++) starts[vertex + 1] += starts[vertex];
    this.around = new Int32Array(cells.length);
    for (let slot = cells.length - 1; slot >= 0; slot--) this.around[--starts[cells[slot]]] = slot / (dimension + 1);
    this.anchors = new Int32Array(2 * vertexCount).map((_, slot) => slot >> 1);
  }

  add(cell: number): void {
    if (this.queued[cell]) return;
    this.queued[cell] = 1;
    this.queue[(this.head + this.size++) % this.queue.length] = cell;
  }

  /** Adds the cells that may contain the new midpoint of an edge. */
  addAround(midpoint: number, a: number, b: number): void {
    const anchors = (this.anchors = withRoom(this.anchors, 2 * midpoint + 2));
    const first = anchors[2 * a];
    let second = anchors[2 * b];
    if (second === first) second = anchors[2 * b + 1];
    if (second === first) second = anchors[2 * a + 1];
    anchors[2 * midpoint] = first;
    anchors[2 * midpoint + 1] = second;
    const { cells, dimension } = this.mesh;
    for (let slot = this.starts[first]; slot < this.starts[first + 1]; slot++) {
      const cell = this.around[slot];
      for (let corner = 0; corner <= dimension; corner++) {
        if (cells[cell * (dimension + 1) + corner] === second) this.add(cell);
      }
    }
  }

  /** The next cell, or -1. */
  take(): number {
    if (this.size === 0) return -1;
    const cell = this.queue[this.head];
    this.head = (this.head + 1) % this.queue.length;
    this.size--;
    this.queued[cell] = 0;
    return cell;
  }
}
