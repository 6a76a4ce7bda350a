// Moves each inner vertex to the mean of its neighbours, where that spoils no angle.
import { next, previous, type Triangulation } from "./triangulation.js";

const SWEEPS = 3;
/** The squared sine of an angle that is good enough. */
const FAIR = 0.3;

/** The squared sine of the least angle round the start of an edge, if that vertex were at (x, y); negative if folded. */
function quality({ points, corners, twins }: Triangulation, first: number, x: number, y: number): number {
  let least = 1;
  let edge = first;
  do {
    const ux = points[2 * corners[next(edge)]] - x;
    const uy = points[2 * corners[next(edge)] + 1] - y;
    const vx = points[2 * corners[previous(edge)]] - x;
    const vy = points[2 * corners[previous(edge)] + 1] - y;
    const a = ux * ux + uy * uy;
    const b = vx * vx + vy * vy;
    const c = (ux - vx) ** 2 + (uy - vy) ** 2;
    const area = ux * vy - uy * vx;
    least = Math.min(least, (area * Math.abs(area)) / Math.max(a * b, b * c, c * a));
    edge = twins[previous(edge)];
  } while (edge !== first);
  return least;
}

function relax(mesh: Triangulation, first: number): void {
  const { points, corners, twins } = mesh;
  const slot = 2 * corners[first];
  let x = 0;
  let y = 0;
  let count = 0;
  let edge = first;
  do {
    x += points[2 * corners[next(edge)]] - points[slot];
    y += points[2 * corners[next(edge)] + 1] - points[slot + 1];
    count++;
    edge = twins[previous(edge)];
  } while (edge !== first);
  x = points[slot] + x / count;
  y = points[slot + 1] + y / count;
  const moved = quality(mesh, first, x, y);
  if (moved < FAIR && moved < quality(mesh, first, points[slot], points[slot + 1])) return;
  points[slot] = x;
  points[slot + 1] = y;
}

/** Flips only raise the least angle, so the result is Delaunay again and no worse than before. */
export function smooth(mesh: Triangulation): void {
  const onOutline = new Uint8Array(mesh.vertexCount);
  for (const { start, end } of mesh.chords) onOutline[start] = onOutline[end] = 1;
  for (let sweep = 0; sweep < SWEEPS; sweep++) {
    const isDone = onOutline.slice();
    for (let edge = 0; edge < 3 * mesh.triangleCount; edge++) {
      if (isDone[mesh.corners[edge]]) continue;
      isDone[mesh.corners[edge]] = 1;
      relax(mesh, edge);
    }
    mesh.restoreDelaunay();
  }
}
