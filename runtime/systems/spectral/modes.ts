// Makes eigenvectors as definite as they can be: orthogonal within an eigenspace, of unit size, and of one phase.
import type { Spectrum, State } from "../../assembly/state.js";
import { addComplexMultiple, combine, scalarProduct } from "../../linalg/eigen/basis.js";
import { type Complex, minus, modulus, reciprocal, scaled, times } from "../../linalg/eigen/dense.js";
import type { Pair } from "../../linalg/eigen/krylov-schur.js";
import { divide, dot } from "../../linalg/vectors.js";
import type { DiscreteField } from "../../space/evaluate.js";
import type { Pencil } from "./pencil.js";

/** Coefficients that are equal by symmetry differ by less, and the first of them counts as the largest. */
const TIE = 1e-8;
/** A form that is not definite may vanish for a mode, which then gets the size of one for which it does not. */
const NEUTRAL = 1e-8;

/** Turns a vector so that the largest of its first `length` entries is positive. */
export function withPositivePeak(vector: Float64Array, length: number, complex: boolean): Float64Array {
  const entry = (row: number): Complex => [vector[row], complex ? vector[row + 1] : 0];
  const stride = complex ? 2 : 1;
  let peak = 0;
  for (let row = 0, largest = 0; row < length; row += stride) {
    const size = complex ? modulus(entry(row)) : Math.abs(vector[row]);
    if (size > (1 + TIE) * largest) [peak, largest] = [row, size];
  }
  return combine([vector], [scaled(reciprocal(entry(peak)), modulus(entry(peak)))]);
}

/** Eigenvalues within `blur` of each other count as one. Multipliers come after the first `length` entries. */
export function normalisedModes(
  pencil: Pencil,
  pairs: readonly Pair[],
  blur: (value: Complex) => number,
  length: number,
): Float64Array[] {
  const { complex } = pencil;
  const definite: (Pair & { readonly form: Complex })[] = [];
  return pairs.map(({ value, vector }) => {
    const mode = vector.slice();
    for (const twin of definite.filter((other) => modulus(minus(other.value, value)) <= blur(value))) {
      const overlap = scalarProduct(twin.vector, pencil.timesMass(mode), complex);
      addComplexMultiple(mode, scaled(times(overlap, reciprocal(twin.form)), -1), twin.vector);
    }
    divide(mode, Math.sqrt(dot(mode, pencil.weigh(mode))));
    const form = scalarProduct(mode, pencil.timesMass(mode), complex);
    if (modulus(form) <= NEUTRAL) return withPositivePeak(mode, length, complex);
    definite.push({ value, vector: mode, form });
    return divide(withPositivePeak(mode, length, complex), Math.sqrt(modulus(form)));
  });
}

/** One unknown's share of a mode. */
export function modeOf(
  { discretisation }: State,
  { fields, modes }: Pick<Spectrum, "fields" | "modes">,
  field: number,
  index: number,
): DiscreteField {
  const space = discretisation.space(field);
  const start = discretisation.offsets(fields).starts.get(field) as number;
  return { space, values: modes[index].subarray(start, start + space.size) };
}
