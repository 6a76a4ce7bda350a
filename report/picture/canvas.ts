import type { ReferenceCell } from "../../runtime/element/cell.js";

/** Which point of which cell or facet each pixel shows. Drawn once per view, it then serves every field. */
export class Canvas {
  /** -1 where there is nothing. */
  readonly entities: Int32Array;
  /** Three reference coordinates per pixel. */
  readonly reference: Float32Array;
  /** The distance in pixels to the nearest edge of the mesh. */
  readonly clearance: Float32Array;
  /** Towards the viewer, in pixels. */
  readonly heights: Float32Array;
  /** The derivatives of the height along a row and down a column. */
  readonly slopes: Float32Array;
  /** For the present triangle, the distance to each edge: at its first corner, and its two derivatives. */
  private readonly distances = new Float64Array(18);

  constructor(
    readonly width: number,
    readonly height: number,
    /** Of the entities. */
    readonly cell: ReferenceCell,
  ) {
    const size = width * height;
    this.entities = new Int32Array(size).fill(-1);
    this.reference = new Float32Array(3 * size);
    this.clearance = new Float32Array(size);
    this.heights = new Float32Array(size);
    this.slopes = new Float32Array(2 * size);
  }

  /**
   * `screen` has the column, row and height of each corner, `reference` its three reference coordinates. The triangle
   * is widened by `slack` pixels, so that none falls between it and its neighbour.
   */
  triangle(entity: number, screen: Float64Array, reference: Float64Array, slack = 1e-5): void {
    const x = screen[0];
    const y = screen[1];
    const top = Math.max(0, Math.ceil(Math.min(y, screen[4], screen[7]) - 0.5 - slack));
    const bottom = Math.min(this.height - 1, Math.floor(Math.max(y, screen[4], screen[7]) - 0.5 + slack));
    const left = Math.max(0, Math.ceil(Math.min(x, screen[3], screen[6]) - 0.5 - slack));
    const right = Math.min(this.width - 1, Math.floor(Math.max(x, screen[3], screen[6]) - 0.5 + slack));
    const area = (screen[3] - x) * (screen[7] - y) - (screen[6] - x) * (screen[4] - y);
    if (top > bottom || left > right || Math.abs(area) < 1e-9) return;

    // The gradients of the barycentric coordinates of corners 1 and 2.
    const firstX = (screen[7] - y) / area;
    const firstY = (x - screen[6]) / area;
    const secondX = (y - screen[4]) / area;
    const secondY = (screen[3] - x) / area;
    const leastRest = -slack * Math.sqrt((firstX + secondX) ** 2 + (firstY + secondY) ** 2);
    const leastFirst = -slack * Math.sqrt(firstX ** 2 + firstY ** 2);
    const leastSecond = -slack * Math.sqrt(secondX ** 2 + secondY ** 2);
    const slopeX = (screen[5] - screen[2]) * firstX + (screen[8] - screen[2]) * secondX;
    const slopeY = (screen[5] - screen[2]) * firstY + (screen[8] - screen[2]) * secondY;

    const { distances } = this;
    let end = 0;
    for (const { constant, slope } of this.cell.levels) {
      let [level, first, second] = [constant, 0, 0];
      for (let axis = 0; axis < slope.length; axis++) {
        level += slope[axis] * reference[axis];
        first += slope[axis] * (reference[3 + axis] - reference[axis]);
        second += slope[axis] * (reference[6 + axis] - reference[axis]);
      }
      // A facet that the triangle lies in, or runs along, is no edge of it.
      if (Math.abs(first) + Math.abs(second) < 1e-12) continue;
      const [alongX, alongY] = [first * firstX + second * secondX, first * firstY + second * secondY];
      const steepness = Math.sqrt(alongX ** 2 + alongY ** 2);
      distances[end++] = level / steepness;
      distances[end++] = alongX / steepness;
      distances[end++] = alongY / steepness;
    }

    for (let row = top; row <= bottom; row++) {
      const down = row + 0.5 - y;
      for (let column = left; column <= right; column++) {
        const across = column + 0.5 - x;
        const first = firstX * across + firstY * down;
        const second = secondX * across + secondY * down;
        const rest = 1 - first - second;
        if (first < leastFirst || second < leastSecond || rest < leastRest) continue;
        const pixel = row * this.width + column;
        const height = screen[2] + slopeX * across + slopeY * down;
        if (this.entities[pixel] >= 0 && height <= this.heights[pixel]) continue;
        this.entities[pixel] = entity;
        this.heights[pixel] = height;
        this.slopes[2 * pixel] = slopeX;
        this.slopes[2 * pixel + 1] = slopeY;
        let clearance = Infinity;
        for (let at = 0; at < end; at += 3)
          clearance = Math.min(
            clearance,
            Math.abs(distances[at] + distances[at + 1] * across + distances[at + 2] * down),
          );
        this.clearance[pixel] = clearance;
        for (let axis = 0; axis < 3; axis++) {
          this.reference[3 * pixel + axis] =
            rest * reference[axis] + first * reference[3 + axis] + second * reference[6 + axis];
        }
      }
    }
  }

  /** 1 on the outline of what is drawn, on its creases, and where one part hides another. */
  outline(): Uint8Array {
    const { width, entities, heights } = this;
    const outline = new Uint8Array(entities.length);
    const differs = (pixel: number, next: number): boolean =>
      entities[pixel] !== entities[next] || heights[pixel] !== heights[next];
    for (let pixel = 0; pixel < entities.length - width; pixel++) {
      if (differs(pixel, pixel + 1) && this.breaks(pixel, pixel + 1, 0)) outline[pixel] = 1;
      if (differs(pixel, pixel + width) && this.breaks(pixel, pixel + width, 1)) outline[pixel] = 1;
    }
    return outline;
  }

  private breaks(pixel: number, next: number, direction: 0 | 1): boolean {
    const { entities, heights, slopes } = this;
    if (entities[pixel] < 0 || entities[next] < 0) return true;
    const steepest = Math.max(Math.abs(slopes[2 * pixel + direction]), Math.abs(slopes[2 * next + direction]));
    if (Math.abs(heights[next] - heights[pixel]) > 1 + 2 * steepest) return true;
    if (slopes[2 * pixel] === slopes[2 * next] && slopes[2 * pixel + 1] === slopes[2 * next + 1]) return false;
    const product = (one: number, other: number): number =>
      1 + slopes[2 * one] * slopes[2 * other] + slopes[2 * one + 1] * slopes[2 * other + 1];
    return product(pixel, next) < creaseCosine * Math.sqrt(product(pixel, pixel) * product(next, next));
  }
}

const creaseCosine = Math.cos(Math.PI / 5);
