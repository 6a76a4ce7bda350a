// Noise that is a function of position. Each cell computes a shared point with its own rounding, so the point is first
// put on a grid that is far coarser than rounding, and far finer than any mesh.

/** The grid's spacing, relative to the point's largest coordinate. */
const SPACING = 2 ** -26;
/** Keeps the grid's borders, and the places where its spacing doubles, off round numbers. */
const OFFSET = 0.6180339887498949;
/** Relative to the domain's tolerance: a point this close to the origin is the origin, rounded. */
const AT_ORIGIN = 1e-4;

const bytes = new DataView(new ArrayBuffer(8));

/** The finaliser of MurmurHash3, after one more word. */
function mix(state: number, word: number): number {
  let hash = (state ^ word) + 0x9e3779b9;
  hash = Math.imul(hash ^ (hash >>> 16), 0x85ebca6b);
  hash = Math.imul(hash ^ (hash >>> 13), 0xc2b2ae35);
  return hash ^ (hash >>> 16);
}

/** In [0, 1). */
export function random(seed: number, tolerance: number, x: number, y = 0, z = 0): number {
  bytes.setFloat64(0, seed + 0);
  let hash = mix(mix(0, bytes.getInt32(0)), bytes.getInt32(4));
  const size = Math.max(Math.abs(x), Math.abs(y), Math.abs(z));
  if (size > AT_ORIGIN * tolerance) {
    const exponent = Math.floor(Math.log2(size) + OFFSET);
    const spacing = SPACING * 2 ** exponent;
    hash = mix(hash, exponent);
    for (const coordinate of [x, y, z]) hash = mix(hash, Math.floor(coordinate / spacing + OFFSET));
  }
  return (hash >>> 0) / 2 ** 32;
}
