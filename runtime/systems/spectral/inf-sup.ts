// The discrete inf-sup constant of one system: the least singular value of its Jacobian, in its norm.
import { Assembler } from "../../assembly/assembler.js";
import { BoundAssignment } from "../../assembly/assignment.js";
import { buildPatches, fieldRanges } from "../../assembly/structure/patches.js";
import { buildPattern } from "../../assembly/structure/pattern.js";
import type { State } from "../../assembly/state.js";
import type { SystemDescriptor } from "../../contract.js";
import { WeakformError } from "../../errors.js";
import {
  leastSingularValue,
  type LeastValue,
  type SingularProblem,
  TwoSidedInverse,
} from "../../linalg/eigen/singular-value.js";
import {
  type Effort,
  type LinearSolver,
  SingularMatrixError,
  type SystemStructure,
  UnsolvedError,
} from "../../linalg/solver.js";
import { addProduct, diagonalOf, type SparseMatrix, withoutZeros } from "../../linalg/sparse.js";
import { addMultiple, dot, fillRandom, multiply } from "../../linalg/vectors.js";
import { isComplex } from "../../space/complex.js";
import { eliminate, findIdleRow, FixedEntries } from "../fixed-rows.js";
import type { Stopwatch } from "../stopwatch.js";

export const LARGEST_COUNTED_KERNEL = 20;
/** Relative to the size of the operator in its weakest field. The shift moves no singular value by more than itself. */
const ROUNDING = 1e-14;
const SHIFTS = [1e-10, 1e-8, 1e-6];

interface Assembled extends Omit<SingularProblem, "inverse"> {
  readonly structure: SystemStructure;
  /** Without the fixed unknowns, on the structure's pattern. */
  readonly operator: Float64Array;
  readonly norm: Float64Array;
  /** Whether a row holds nothing but rounding. */
  readonly idle: boolean;
}

async function fixedUnknowns(state: State, { unknowns }: SystemDescriptor): Promise<Uint8Array> {
  const { starts, size } = state.discretisation.offsets(unknowns);
  const fixed = new Uint8Array(size);
  for (const condition of state.discretisation.module.dirichlet) {
    const start = starts.get(condition.field);
    if (start === undefined) continue;
    await state.prepare(condition.kernel);
    new BoundAssignment(state, condition).apply((index) => (fixed[start + index] = 1));
  }
  return fixed;
}

async function assemble(state: State, descriptor: SystemDescriptor): Promise<Assembled> {
  const { discretisation } = state;
  const { unknowns, linear, jacobian, constraints } = descriptor;
  const { starts, size } = discretisation.offsets(unknowns);
  const assemblers = [[...linear, ...jacobian], descriptor.norm!.kernels].map(
    (kernels) => new Assembler(state, kernels, starts),
  );
  const bindings = assemblers.flatMap((assembler) => assembler.bindings);
  const pattern = buildPattern(discretisation, unknowns, bindings, unknowns);
  const fields = fieldRanges(discretisation, unknowns);
  const operator = await assemblers[0].addTo(new Float64Array(pattern.columns.length));
  const norm = await assemblers[1].addTo(new Float64Array(pattern.columns.length));
  const fixed = await fixedUnknowns(state, descriptor);
  const entries = new FixedEntries(pattern, fixed);
  const idle = findIdleRow(pattern, operator, fixed, fields, entries.rows) !== undefined;
  entries.exchange(operator);
  eliminate(pattern, norm, fixed);

  const measured = Float64Array.from(fixed, (isFixed) => 1 - isFixed);
  // The rows of imaginary parts are held negated, in the norm too.
  const signs = new Float64Array(size).fill(1);
  fields.forEach(({ start, end }, position) => {
    if (constraints.some(({ field }) => field === unknowns[position])) measured.fill(0, start, end);
    if (isComplex(discretisation.space(unknowns[position])))
      for (let row = start + 1; row < end; row += 2) signs[row] = -1;
  });
  const multipliers = discretisation.offsets(constraints.map(({ field }) => field)).size;
  const dimension = dot(measured, measured) - multipliers;
  const gram = withoutZeros({ ...pattern, values: norm });
  const factors = multiply(signs, measured);
  const product = (vector: Float64Array): Float64Array => addProduct(new Float64Array(size), gram, gram.values, vector);
  return {
    structure: { pattern, fields, patches: buildPatches(discretisation, unknowns, bindings) },
    ...{ operator, norm, idle, measured, dimension },
    trial: { complex: false, weigh: (vector) => multiply(factors, product(vector)) },
    test: { complex: false, weigh: (vector) => product(multiply(factors, vector)) },
  };
}

/** The squared norm of each basis function. */
function checkedDiagonal({ structure: { pattern, fields }, norm, trial, measured }: Assembled): Float64Array {
  const diagonal = diagonalOf(pattern, norm).map(Math.abs);
  const [one, other] = [1, 2].map((seed) => multiply(measured, fillRandom(new Float64Array(pattern.size), seed)));
  for (const { name, start, end } of fields) {
    const own = one.map((entry, row) => (row >= start && row < end ? entry : 0));
    const unseen = measured.subarray(start, end).some((isMeasured, k) => isMeasured && diagonal[start + k] === 0);
    if (unseen || dot(own, trial.weigh(own)) < 0)
      throw new WeakformError(`this is no squared norm: it is not positive for every '${name}'`);
  }
  const asymmetry = Math.abs(dot(one, trial.weigh(other)) - dot(other, trial.weigh(one)));
  if (asymmetry > 1e-10 * dot(one, trial.weigh(one)))
    throw new WeakformError("this is no inner product: it is not symmetric");
  return diagonal;
}

/** The largest entry between basis functions of norm 1, in the field where that is least. */
function weakestScale(
  { size, rowStarts, columns, values }: SparseMatrix,
  { fields }: SystemStructure,
  diagonal: Float64Array,
): number {
  const largest = new Float64Array(size);
  for (let row = 0; row < size; row++) {
    for (let entry = rowStarts[row]; entry < rowStarts[row + 1]; entry++) {
      const norms = Math.sqrt(diagonal[row] * diagonal[columns[entry]]);
      if (norms > 0) largest[row] = Math.max(largest[row], Math.abs(values[entry]) / norms);
    }
  }
  const scales = fields.map(({ start, end }) => largest.subarray(start, end).reduce((a, b) => Math.max(a, b), 0));
  const counted = scales.filter((scale) => scale > ROUNDING * Math.max(...scales));
  return counted.length > 0 ? Math.min(...counted) : 1;
}

/** A singular operator is shifted by a tiny multiple of the norm, which leaves its kernel as singular values of that size. */
async function examine(
  assembled: Assembled,
  solver: LinearSolver,
  inverse: TwoSidedInverse,
  most: number,
): Promise<LeastValue> {
  const { structure, operator, norm, measured, idle } = assembled;
  const scale = weakestScale(
    { ...structure.pattern, values: operator },
    structure,
    multiply(measured, checkedDiagonal(assembled)),
  );
  let failure: unknown;
  for (const share of idle ? SHIFTS : [0, ...SHIFTS]) {
    const values = share === 0 ? operator : operator.slice();
    addMultiple(values, -share * scale, norm);
    try {
      await inverse.factorise(solver, structure, values);
      const least = await leastSingularValue({ ...assembled, inverse }, { negligible: 10 * share * scale, most });
      if (share > 0 || least.value > ROUNDING * scale) return least;
    } catch (error) {
      if (!(error instanceof SingularMatrixError || error instanceof UnsolvedError)) throw error;
      failure = error;
    }
  }
  if (!(failure instanceof SingularMatrixError)) throw failure;
  throw new WeakformError("the system stays singular when it is shifted; look for a constraint that repeats another");
}

/** At the present values of the unknowns. */
export async function infSupConstant(
  state: State,
  descriptor: SystemDescriptor,
  solver: LinearSolver,
  clock: Stopwatch,
): Promise<LeastValue & { readonly effort?: Effort }> {
  const assembled = await clock.time("assemble", () => assemble(state, descriptor));
  if (assembled.dimension <= 0) return { value: Infinity, kernel: 0 };
  // A complex null vector is two real ones.
  const complex =
    !descriptor.nonlinear && descriptor.unknowns.every((field) => isComplex(state.discretisation.space(field)));
  const copies = complex ? 2 : 1;
  const inverse = new TwoSidedInverse();
  try {
    const least = await clock.time("solve", () => examine(assembled, solver, inverse, copies * LARGEST_COUNTED_KERNEL));
    return { ...least, kernel: Math.ceil(least.kernel / copies), effort: inverse.effort };
  } catch (error) {
    throw error instanceof WeakformError && !error.location
      ? new WeakformError(error.message, descriptor.norm!.location)
      : error;
  } finally {
    await inverse.dispose();
  }
}
