// The numbers of the fronts and the factors. The build sets SINGLE, and makes one module for each precision.

export const single = SINGLE == 1;
/** The logarithm of a number's bytes. */
export const SHIFT = SINGLE ? 2 : 3;
export const BYTES = SINGLE ? 4 : 8;
/** The rows in two SIMD vectors. Fronts and panels are padded to whole strips. */
export const STRIP = SINGLE ? 8 : 4;

@unmanaged
export class Reals {
  @inline @operator("[]") get(index: i32): f64 {
    return SINGLE ? <f64>load<f32>(this.at(index)) : load<f64>(this.at(index));
  }
  @inline @operator("[]=") set(index: i32, value: f64): void {
    if (SINGLE) store<f32>(this.at(index), <f32>value);
    else store<f64>(this.at(index), value);
  }
  @inline at(index: i32): usize {
    return changetype<usize>(this) + (index << SHIFT);
  }
  @inline from(index: i32): Reals {
    return changetype<Reals>(this.at(index));
  }
  @inline swap(first: i32, second: i32): void {
    const kept = this[first];
    this[first] = this[second];
    this[second] = kept;
  }
}

/** The operations on single numbers take addresses, and convert nothing. */
export class Scalar {
  @inline static copy(to: usize, from: usize): void {
    if (SINGLE) store<f32>(to, load<f32>(from));
    else store<f64>(to, load<f64>(from));
  }
  @inline static add(to: usize, from: usize): void {
    if (SINGLE) store<f32>(to, load<f32>(to) + load<f32>(from));
    else store<f64>(to, load<f64>(to) + load<f64>(from));
  }
  @inline static product(to: usize, first: usize, second: usize): void {
    if (SINGLE) store<f32>(to, load<f32>(first) * load<f32>(second));
    else store<f64>(to, load<f64>(first) * load<f64>(second));
  }
}

export class Lanes {
  @inline static splat(value: f64): v128 {
    return SINGLE ? f32x4.splat(<f32>value) : f64x2.splat(value);
  }
  @inline static loadSplat(address: usize): v128 {
    return SINGLE ? v128.load32_splat(address) : v128.load64_splat(address);
  }
  @inline static add(a: v128, b: v128): v128 {
    return SINGLE ? f32x4.add(a, b) : f64x2.add(a, b);
  }
  @inline static times(a: v128, b: v128): v128 {
    return SINGLE ? f32x4.mul(a, b) : f64x2.mul(a, b);
  }
  /** sum - a * b */
  @inline static minusProduct(sum: v128, a: v128, b: v128): v128 {
    return SINGLE ? f32x4.sub(sum, f32x4.mul(a, b)) : f64x2.sub(sum, f64x2.mul(a, b));
  }
  /** The larger of `bound` and |a|. */
  @inline static raise(bound: v128, a: v128): v128 {
    return SINGLE ? f32x4.pmax(bound, f32x4.abs(a)) : f64x2.pmax(bound, f64x2.abs(a));
  }
  @inline static largest(a: v128): f64 {
    const halves = Lanes.raise(a, v128.shuffle<f64>(a, a, 1, 0));
    if (!SINGLE) return f64x2.extract_lane(halves, 0);
    return f32x4.extract_lane(f32x4.pmax(halves, v128.shuffle<f32>(halves, halves, 1, 0, 3, 2)), 0);
  }
  /** Adds up the lanes, into the first. */
  @inline static total(a: v128): v128 {
    const halves = Lanes.add(a, v128.shuffle<f64>(a, a, 1, 0));
    return SINGLE ? f32x4.add(halves, v128.shuffle<f32>(halves, halves, 1, 0, 3, 2)) : halves;
  }
  /** Fill decays with distance. Products of what is kept are not subnormal, which would be slow. */
  @inline static flush(a: v128): v128 {
    return SINGLE ? v128.andnot(a, f32x4.lt(f32x4.abs(a), f32x4.splat(1e-18))) : a;
  }
}
