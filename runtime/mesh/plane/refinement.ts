// Ruppert's Delaunay refinement: a triangle that is too large or too thin gets a vertex at its circumcentre, unless that
// crowds a chord, which is then split in its place.
import { withRoom } from "../arrays.js";
import { checkCellCount } from "../limits.js";
import { checkChordCount, parameterAt, pointOn, type Size } from "./chords.js";
import { distance } from "./points.js";
import { next, previous, type Triangulation } from "./triangulation.js";

const squaredSine = (degrees: number): number => Math.sin((degrees * Math.PI) / 180) ** 2;

/** Chords are split to reach the first of these angles. The second is sought with inner vertices alone. */
const REQUIRED = squaredSine(20.2);
const WANTED = squaredSine(28);
/** The largest circumradius, in sizes. It makes the mean edge one size long, and no centre crowds a chord of that length. */
const RADIUS = 0.73;
/** The farthest that a new vertex lies from a thin triangle's shortest edge, in lengths of it: Üngör's off-centre. */
const OFF_CENTRE = 1.8;
/** How often the chords at a sharp corner are split for triangles that the corner itself makes thin. */
const CORNER_SPLITS = 2;

class Refinement {
  private queue: number[] = [];
  private isQueued = new Uint8Array(0);
  private readonly cornerSplits: Int32Array;

  constructor(
    private readonly mesh: Triangulation,
    private readonly nodeCount: number,
    private readonly size: Size,
    private readonly tolerance: number,
  ) {
    this.cornerSplits = new Int32Array(nodeCount);
  }

  run(): void {
    for (let triangle = 0; triangle < this.mesh.triangleCount; triangle++) this.enqueue(triangle);
    while (this.queue.length > 0) {
      const round = Int32Array.from(this.queue);
      this.queue = [];
      for (const triangle of round) {
        this.isQueued[triangle] = 0;
        if (!this.improve(triangle)) continue;
        for (const changed of this.mesh.cavity) this.enqueue(changed);
        this.enqueue(triangle);
        checkCellCount(this.mesh.triangleCount, "this mesh", "use a larger size");
      }
    }
  }

  private enqueue(triangle: number): void {
    this.isQueued = withRoom(this.isQueued, triangle + 1);
    if (!this.isQueued[triangle]) this.queue.push(triangle);
    this.isQueued[triangle] = 1;
  }

  private squaredLength(edge: number): number {
    const { points, corners } = this.mesh;
    const a = 2 * corners[edge];
    const b = 2 * corners[next(edge)];
    return (points[a] - points[b]) ** 2 + (points[a + 1] - points[b + 1]) ** 2;
  }

  /** Whether a vertex was added. */
  private improve(triangle: number): boolean {
    const { mesh } = this;
    const { points, corners, chordOf } = mesh;
    let edge = 3 * triangle;
    if (this.squaredLength(edge + 1) < this.squaredLength(edge)) edge++;
    if (this.squaredLength(3 * triangle + 2) < this.squaredLength(edge)) edge = 3 * triangle + 2;
    // From the start of the shortest edge: u is that edge, and v leads to the smallest angle.
    const x = points[2 * corners[edge]];
    const y = points[2 * corners[edge] + 1];
    const ux = points[2 * corners[next(edge)]] - x;
    const uy = points[2 * corners[next(edge)] + 1] - y;
    const vx = points[2 * corners[previous(edge)]] - x;
    const vy = points[2 * corners[previous(edge)] + 1] - y;
    const shortest = ux * ux + uy * uy;
    // The circumcentre's height over that edge, in lengths of it.
    let height = (vx * (vx - ux) + vy * (vy - uy)) / (2 * Math.abs(ux * vy - uy * vx));
    const sine = 1 / (1 + 4 * height * height);
    const limit = RADIUS * this.size(x + (ux + vx) / 3, y + (uy + vy) / 3);
    const isLarge = shortest > 4 * sine * limit * limit;
    if (!isLarge && (sine >= WANTED || shortest < this.tolerance ** 2)) return false;

    if (chordOf[next(edge)] >= 0 && chordOf[previous(edge)] >= 0) {
      // The smallest angle is the outline's. The others are mended by making its two chords equally long.
      const [first, second] = [this.squaredLength(next(edge)), this.squaredLength(previous(edge))];
      const isFair =
        (Math.min(first, second) / shortest) * sine >= REQUIRED && Math.max(first, second) < 4 * limit * limit;
      if (!isFair) return this.split(first > second ? next(edge) : previous(edge));
      if (!isLarge || sine < WANTED) return false;
    }
    if (!isLarge) height = Math.min(height, OFF_CENTRE);
    const centreX = x + ux / 2 - height * uy;
    const centreY = y + uy / 2 + height * ux;
    const isStar = mesh.dig(edge, centreX, centreY, false);
    const crowded = this.crowdedChord(centreX, centreY, 0);
    if (crowded >= 0) {
      if (!isLarge && sine >= REQUIRED) return false;
      if ((isLarge || this.maySplit(crowded, shortest)) && this.split(crowded)) return true;
      if (!mesh.dig(edge, centreX, centreY, false) || this.crowdedChord(centreX, centreY, 0.5) >= 0) return false;
    } else if (!isStar) return false;
    mesh.fill(centreX, centreY);
    return true;
  }

  /** The longest chord of the rim that hides a point, or that the point sees under an angle with a cosine below `-bound`. */
  private crowdedChord(x: number, y: number, bound: number): number {
    const { mesh } = this;
    let found = -1;
    for (const edge of mesh.rim) {
      if (mesh.chordOf[edge] < 0) continue;
      const [a, b] = [mesh.point(mesh.corners[edge]), mesh.point(mesh.corners[next(edge)])];
      const product = (a[0] - x) * (b[0] - x) + (a[1] - y) * (b[1] - y);
      if (product >= -bound * distance(a, [x, y]) * distance(b, [x, y]) && mesh.sees(edge, x, y)) continue;
      if (found < 0 || this.squaredLength(edge) > this.squaredLength(found)) found = edge;
    }
    return found;
  }

  /** The first edge of the thinnest triangle that lies between two chords at the start of an edge, or -1 if none is thin. */
  private sharpCorner(first: number): number {
    const { twins, chordOf } = this.mesh;
    let start = first;
    while (twins[start] >= 0 && next(twins[start]) !== first) start = next(twins[start]);
    let [found, least] = [-1, REQUIRED];
    let edge = start;
    do {
      if (chordOf[edge] >= 0 && chordOf[previous(edge)] >= 0 && this.opening(edge) < least)
        [found, least] = [edge, this.opening(edge)];
      edge = twins[previous(edge)];
    } while (edge >= 0 && edge !== start);
    return found;
  }

  /** The square of a triangle's angle at the start of an edge, if that is small. */
  private opening(edge: number): number {
    const [a, b, base] = [edge, previous(edge), next(edge)].map((side) => this.squaredLength(side));
    return Math.max(0, base - (Math.sqrt(a) - Math.sqrt(b)) ** 2) / Math.sqrt(a * b);
  }

  /** Splitting the chords of a sharp corner may only repeat, at half the scale, the thin triangle that asked for it. */
  private maySplit(edge: number, shortest: number): boolean {
    return [edge, next(edge)].every((from) => {
      const vertex = this.mesh.corners[from];
      const corner = vertex < this.nodeCount ? this.sharpCorner(from) : -1;
      if (corner < 0) return true;
      const length = this.squaredLength(edge);
      const isUneven = length > 1.1 * Math.min(this.squaredLength(corner), this.squaredLength(previous(corner)));
      const hasOtherCause = 64 * shortest < this.opening(corner) * length;
      return isUneven || hasOtherCause || this.cornerSplits[vertex]++ < CORNER_SPLITS;
    });
  }

  /** Splits a chord on its true curve, or else a chord that is in the way of that. */
  private split(edge: number, depth = 0): boolean {
    const { mesh } = this;
    const number = mesh.chordOf[edge];
    const chord = mesh.chords[number];
    const length = Math.sqrt(this.squaredLength(edge));
    if (length < 2 * this.tolerance) return false;
    // Chords from a node end on circles about it whose radii are powers of two, so that they do not crowd each other.
    const [atStart, atEnd] = [chord.start < this.nodeCount, chord.end < this.nodeCount];
    const t = parameterAt(chord, atStart === atEnd ? length / 2 : 2 ** Math.round(Math.log2(length / 2)), atEnd);
    const point = pointOn(chord.piece, t);
    checkChordCount(mesh.chords.length, point);
    if (mesh.dig(edge, ...point, true)) {
      mesh.fillChord(number, t, ...point);
      return true;
    }
    const hiding = mesh.rim.find((side) => mesh.chordOf[side] >= 0 && !mesh.sees(side, ...point));
    return hiding !== undefined && depth < 8 && this.split(hiding, depth + 1);
  }
}

export function refine(mesh: Triangulation, nodeCount: number, size: Size, tolerance: number): void {
  new Refinement(mesh, nodeCount, size, tolerance).run();
}
