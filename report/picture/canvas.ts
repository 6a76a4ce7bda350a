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

  constructor(
    readonly width: number,
    readonly height: number,
  ) {
    const size = width * height;
    this.entities = new Int32Array(size).fill(-1);
    this.reference = new Float32Array(3 * size);
    this.clearance = new Float32Array(size);
    this.heights = new Float32Array(size);
    this.slopes = new Float32Array(2 * size);
  }

  /**
   * `screen` has the column, row and height of each corner, `reference` its three reference coordinates. The side
   * opposite the corner `hidden` is no edge of the mesh.
   */
  triangle(entity: number, screen: Float64Array, reference: Float64Array, hidden = -1): void {
    const x = screen[0];
    const y = screen[1];
    const top = Math.max(0, Math.ceil(Math.min(y, screen[4], screen[7]) - 0.5));
    const bottom = Math.min(this.height - 1, Math.floor(Math.max(y, screen[4], screen[7]) - 0.5));
    const left = Math.max(0, Math.ceil(Math.min(x, screen[3], screen[6]) - 0.5));
    const right = Math.min(this.width - 1, Math.floor(Math.max(x, screen[3], screen[6]) - 0.5));
    const area = (screen[3] - x) * (screen[7] - y) - (screen[6] - x) * (screen[4] - y);
    if (top > bottom || left > right || Math.abs(area) < 1e-9) return;

    // The gradients of the barycentric coordinates of corners 1 and 2.
    const firstX = (screen[7] - y) / area;
    const firstY = (x - screen[6]) / area;
    const secondX = (y - screen[4]) / area;
    const secondY = (screen[3] - x) / area;
    const altitude0 = 1 / Math.sqrt((firstX + secondX) ** 2 + (firstY + secondY) ** 2);
    const altitude1 = 1 / Math.sqrt(firstX ** 2 + firstY ** 2);
    const altitude2 = 1 / Math.sqrt(secondX ** 2 + secondY ** 2);
    const slopeX = (screen[5] - screen[2]) * firstX + (screen[8] - screen[2]) * secondX;
    const slopeY = (screen[5] - screen[2]) * firstY + (screen[8] - screen[2]) * secondY;

    for (let row = top; row <= bottom; row++) {
      const down = row + 0.5 - y;
      for (let column = left; column <= right; column++) {
        const across = column + 0.5 - x;
        const first = firstX * across + firstY * down;
        const second = secondX * across + secondY * down;
        const rest = 1 - first - second;
        // The margin keeps a pixel on a shared edge from falling between its two triangles.
        if (first < -1e-7 || second < -1e-7 || rest < -1e-7) continue;
        const pixel = row * this.width + column;
        const height = screen[2] + slopeX * across + slopeY * down;
        if (this.entities[pixel] >= 0 && height <= this.heights[pixel]) continue;
        this.entities[pixel] = entity;
        this.heights[pixel] = height;
        this.slopes[2 * pixel] = slopeX;
        this.slopes[2 * pixel + 1] = slopeY;
        this.clearance[pixel] = Math.min(
          hidden === 0 ? Infinity : rest * altitude0,
          hidden === 1 ? Infinity : first * altitude1,
          hidden === 2 ? Infinity : second * altitude2,
        );
        for (let axis = 0; axis < 3; axis++) {
          this.reference[3 * pixel + axis] =
            rest * reference[axis] + first * reference[3 + axis] + second * reference[6 + axis];
        }
      }
    }
  }

  /** 1 on the outline of what is drawn, on its creases, and where one part hides another. */
  outline(): Uint8Array {
    const { width, entities } = this;
    const outline = new Uint8Array(entities.length);
    for (let pixel = 0; pixel < entities.length - width; pixel++) {
      if (entities[pixel] !== entities[pixel + 1] && this.breaks(pixel, pixel + 1, 0)) outline[pixel] = 1;
      if (entities[pixel] !== entities[pixel + width] && this.breaks(pixel, pixel + width, 1)) outline[pixel] = 1;
    }
    return outline;
  }

  private breaks(pixel: number, next: number, direction: 0 | 1): boolean {
    const { entities, heights, slopes } = this;
    if (entities[pixel] < 0 || entities[next] < 0) return true;
    const steepest = Math.max(Math.abs(slopes[2 * pixel + direction]), Math.abs(slopes[2 * next + direction]));
    if (Math.abs(heights[next] - heights[pixel]) > 1 + 2 * steepest) return true;
    const product = (one: number, other: number): number =>
      1 + slopes[2 * one] * slopes[2 * other] + slopes[2 * one + 1] * slopes[2 * other + 1];
    return product(pixel, next) < creaseCosine * Math.sqrt(product(pixel, pixel) * product(next, next));
  }
}

const creaseCosine = Math.cos(Math.PI / 5);
