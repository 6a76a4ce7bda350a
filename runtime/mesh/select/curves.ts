import { pairTuples } from "../arrays.js";
import type { Mesh } from "../mesh.js";

/** Edge i joins vertices i and i + 1 of the path. Edges are indices into the facets given. */
export interface Run {
  readonly path: number[];
  readonly edges: number[];
}

/** Between the turn of Gmsh's coarsest circle, which has seven edges, and that of a hexagon. */
const sharpTurn = (55 * Math.PI) / 180;
/** Smaller turns are what remains of a straight line once its coordinates are printed with few digits. */
const straightTurn = 1e-4;

/**
 * Cuts a set of edges of a 2D mesh at its corners and junctions. Each run finishes at its end with the larger x, then
 * the larger y, and a loop without corners is cut at its vertex that is last in that order.
 */
export function smoothRuns(mesh: Mesh, facets: Int32Array): Run[] {
  const curveOf = new Map<number, string>();
  for (const { label } of mesh.data.curves ?? [])
    for (const half of mesh.labels.facets.get(label) ?? []) curveOf.set(mesh.facets.ofCells[half], label);
  const runs: Run[] = [];
  for (const { path, edges, loop } of chains(mesh, facets)) {
    const count = edges.length;
    const curve = (edge: number): string | undefined => curveOf.get(facets[edges[(edge + count) % count]]);
    const cuts = findCorners(mesh.coordinates, path, loop, curve);
    if (!loop) {
      cuts.unshift(0);
      cuts.push(count);
    } else {
      if (cuts.length === 0) {
        cuts.push(path.reduce((last, vertex, at) => (isAfter(mesh, vertex, path[last]) ? at : last), 0));
      }
      cuts.push(cuts[0] + count);
    }
    for (let cut = 0; cut + 1 < cuts.length; cut++) {
      const run: Run = { path: [path[cuts[cut]]], edges: [] };
      for (let at = cuts[cut]; at < cuts[cut + 1]; at++) {
        run.edges.push(edges[at % count]);
        run.path.push(path[(at % count) + 1]);
      }
      const inset = run.path[0] === run.path[run.edges.length] ? 1 : 0;
      if (isAfter(mesh, run.path[inset], run.path[run.edges.length - inset])) {
        run.path.reverse();
        run.edges.reverse();
      }
      runs.push(run);
    }
  }
  return runs;
}

function isAfter({ coordinates }: Mesh, vertex: number, other: number): boolean {
  const dx = coordinates[2 * vertex] - coordinates[2 * other];
  const dy = coordinates[2 * vertex + 1] - coordinates[2 * other + 1];
  const rounding = 1e-6 * Math.abs(dy) + 8 * Number.EPSILON * Math.abs(coordinates[2 * vertex]);
  return Math.abs(dx) > rounding ? dx > 0 : dy > 0;
}

/** The paths between free ends and junctions, and the loops that have neither. */
function chains(mesh: Mesh, facets: Int32Array): (Run & { loop: boolean })[] {
  // End 2i is the lower vertex of edge i, and end 2i + 1 its higher one.
  const ends = new Int32Array(2 * facets.length).map(
    (_, end) => mesh.facets.vertices[2 * facets[end >> 1] + (end & 1)],
  );
  const joined = pairTuples(ends, 1);

  const visited = new Uint8Array(facets.length);
  const found = [];
  for (const loop of [false, true]) {
    for (let start = 0; start < ends.length; start++) {
      if (visited[start >> 1] || (!loop && joined[start] >= 0)) continue;
      const chain = { path: [ends[start]], edges: [] as number[], loop };
      for (let end = start; end >= 0 && !visited[end >> 1]; end = joined[end ^ 1]) {
        visited[end >> 1] = 1;
        chain.edges.push(end >> 1);
        chain.path.push(ends[end ^ 1]);
      }
      found.push(chain);
    }
  }
  return found;
}

/** The positions along a path where it turns sharply, or mildly but not as part of a curve. */
function findCorners(
  x: Float64Array,
  path: number[],
  loop: boolean,
  curve: (edge: number) => string | undefined,
): number[] {
  const count = path.length - 1;
  // Signed, 0 where the path is straight, and NaN at its ends and sharp turns, which say nothing of a curve.
  const curvatures = new Float64Array(count + 1).fill(NaN);
  for (let at = loop ? 0 : 1; at < count; at++) {
    const before = 2 * path[(at + count - 1) % count];
    const here = 2 * path[at];
    const after = 2 * path[at + 1];
    const inX = x[here] - x[before];
    const inY = x[here + 1] - x[before + 1];
    const outX = x[after] - x[here];
    const outY = x[after + 1] - x[here + 1];
    const turn = Math.atan2(inX * outY - inY * outX, inX * outX + inY * outY);
    const inLength = Math.hypot(inX, inY);
    const outLength = Math.hypot(outX, outY);
    const rounding = (16 * Number.EPSILON * Math.hypot(x[here], x[here + 1])) / Math.min(inLength, outLength);
    if (Math.abs(turn) <= straightTurn + rounding) curvatures[at] = 0;
    else if (Math.abs(turn) <= sharpTurn) curvatures[at] = turn / (inLength + outLength);
  }

  /** The curvature at an offset from a position, as a multiple of the curvature there. */
  const relative = (at: number, offset: number): number =>
    curvatures[loop ? (at + offset + count) % count : at + offset] / curvatures[at];
  /** Whether the curve on one side, continued with constant or linear curvature, bends much as the position does. */
  const leadsUpTo = (at: number, side: number): boolean =>
    relative(at, side) >= 0.5 || Math.abs(2 * relative(at, side) - relative(at, 2 * side) - 1) <= 0.5;
  const isCorner = (at: number): boolean => {
    if (curve(at - 1) || curve(at)) return curve(at - 1) !== curve(at);
    if (curvatures[at] === 0) return false;
    if (!leadsUpTo(at, -1) && !leadsUpTo(at, 1)) return true;
    // Beside a straight side, two turns are a chamfer and three are a curve.
    if (relative(at, -1) === 0) return !(relative(at, 2) > 0);
    if (relative(at, 1) === 0) return !(relative(at, -2) > 0);
    return false;
  };
  const corners = [];
  for (let at = loop ? 0 : 1; at < count; at++) if (isCorner(at)) corners.push(at);
  return corners;
}
