// Finds the eigenvalues of a system that are nearest to a number, by shifting and inverting.
import type { Eigenproblem } from "../../contract.js";
import { WeakformError } from "../../errors.js";
import { type Complex, minus, modulus, plus, reciprocal, formatComplex } from "../../linalg/eigen/dense.js";
import { dominantPairs, type Pair, UnconvergedError } from "../../linalg/eigen/krylov-schur.js";
import { SingularMatrixError, UnsolvedError } from "../../linalg/solver.js";
import { maxNorm } from "../../linalg/vectors.js";
import { ILL_CONDITIONED_ADVICE } from "../singular/conditioning.js";
import { explainSingular } from "../singular/explain.js";
import type { System } from "../system.js";
import { normalisedModes } from "./modes.js";
import { Pencil } from "./pencil.js";

/** Of the residual of the inverted operator. */
const TOLERANCE = 1e-11;
const LOOSEST_TOLERANCE = 1e-4;
const ACCEPTED_ERROR = 1e-8;
/** Data below this are the rounding of 0, such as sin(pi). */
const NO_DATA = 1e-10;
/** An eigenvalue that is this many times closer to the shift than the others magnifies the rounding in their vectors. */
const WIDEST_SPREAD = 3e3;
/** The least distance of a shift that is moved off an eigenvalue, relative to what rounding moves that by. */
const CLEARANCE = 1e5;
const MOST_SHIFTS = 3;
/** Of the bound on rounding, which is some ten times the likely error. */
const NOTICEABLE = 1e-4;

interface Found {
  readonly pairs: readonly Pair[];
  readonly shift: Complex;
  /** How far rounding may move an eigenvalue. */
  readonly rounding: number;
}

function requireHomogeneous({ state, unknowns, fields, prescribed }: System, load: Float64Array, name: string): void {
  const { module } = state.discretisation;
  for (const [position, { start, end }] of fields.entries()) {
    const field = unknowns.fields[position];
    const { location } = module.fields[field];
    if (maxNorm(load.subarray(start, end)) > NO_DATA)
      throw new WeakformError(`a constraint in the eigenproblem of '${name}' must have the value 0`, location);
    if (maxNorm(prescribed.subarray(start, end)) <= NO_DATA) continue;
    const conditions = module.dirichlet.filter((condition) => condition.field === field);
    throw new WeakformError(
      `the Dirichlet values of '${fields[position].name}' must be 0, since it is an eigenfunction of '${name}'`,
      conditions.length === 1 ? conditions[0].source.location : location,
    );
  }
  prescribed.fill(0);
}

async function searchFrom(pencil: Pencil, count: number, near: Complex, offset: number): Promise<Found> {
  const shift = minus(near, [offset, 0]);
  await pencil.moveTo(shift);
  await pencil.factorise();
  const { distance, rounding } = await pencil.probe();
  if (offset === 0 && distance < (CLEARANCE / 100) * rounding) throw new SingularMatrixError();
  const tolerance = (value: Complex): number =>
    Math.min(LOOSEST_TOLERANCE, Math.max(TOLERANCE, rounding * modulus(value)));
  const inverted = await dominantPairs(pencil, { count, target: offset, tolerance });
  const pairs: Pair[] = [];
  // One more solve removes what the inner product does not see.
  for (const { value, vector } of inverted)
    pairs.push({ value: plus(shift, reciprocal(value)), vector: await pencil.apply(vector) });
  return { pairs, shift, rounding };
}

/** The shift is `near`, unless that is an eigenvalue or nearly so. It then moves a little way below. */
async function search(pencil: Pencil, count: number, near: Complex): Promise<Found> {
  const { scale } = pencil;
  const least = CLEARANCE * Number.EPSILON * Math.max(scale, modulus(near));
  for (let offset = 0, failures = 0, shifts = 1; ;) {
    let found: Found;
    try {
      found = await searchFrom(pencil, count, near, offset);
    } catch (error) {
      if (!(error instanceof SingularMatrixError || error instanceof UnsolvedError) || ++failures > MOST_SHIFTS)
        throw error;
      offset = Math.max(least, 1e3 * offset);
      continue;
    }
    const from = (point: Complex): number[] => found.pairs.map(({ value }) => modulus(minus(value, point)));
    const [distances, radius] = [from(found.shift), Math.max(...from(near))];
    // Beside a very close eigenvalue, the others may have been taken for infinite ones.
    const reach = found.pairs.length < count ? Math.max(radius, 1e-3 * scale) : radius;
    const better = Math.max((10 / WIDEST_SPREAD) * reach, CLEARANCE * found.rounding);
    const tooClose = Math.max(reach, ...distances) > WIDEST_SPREAD * Math.min(...distances);
    const tooFar = offset > 30 * better && failures < 2;
    if (!(tooClose || tooFar) || shifts++ === MOST_SHIFTS) return found;
    offset = better * (1 + shifts / 7);
  }
}

/** By the real part, and by the imaginary one where those are equal but for their errors. */
function inRisingOrder(pairs: readonly Pair[], blur: (value: Complex) => number): Pair[] {
  return pairs.toSorted(({ value: a }, { value: b }) =>
    Math.abs(a[0] - b[0]) <= blur(a) && Math.abs(a[1] - b[1]) > blur(a) ? a[1] - b[1] : a[0] - b[0],
  );
}

/** A value that is no larger than its rounding passes for 0. */
function warnOfRounding(
  { state }: System,
  { name, location }: Eigenproblem,
  values: readonly Complex[],
  rounding: number,
): void {
  const share = rounding / Math.min(...values.map(modulus).filter((size) => size > rounding));
  if (!(share > NOTICEABLE)) return;
  state.discretisation.options.warn?.(
    `the eigenproblem is ill-conditioned: rounding may leave a relative error of up to 1e${Math.round(Math.log10(share))} in '${name}'; ${ILL_CONDITIONED_ADVICE}`,
    location,
  );
}

async function solvePencil(system: System, problem: Eigenproblem): Promise<void> {
  const { state, unknowns, descriptor } = system;
  const { name, count, complex } = problem;
  const needsComplex = "put the unknowns in complex spaces, such as complex(P(1))";
  const [[real, imag], [selected]] = [await state.formula(problem.near), await state.formula(problem.select)];
  const near: Complex = [real, imag];
  if (!near.every(Number.isFinite)) throw new WeakformError(`near must be a finite number, not ${formatComplex(near)}`);
  if (!complex && imag !== 0) throw new WeakformError(`near is complex, but '${name}' is real; ${needsComplex}`);
  if (!(Number.isInteger(selected) && selected >= 0 && selected < count))
    throw new WeakformError(
      `with count=${count}, select must be a whole number from 0 to ${count - 1}, not ${selected}`,
    );

  const pencil = await system.clock.time("assemble", () => Pencil.assemble(system, problem));
  requireHomogeneous(system, await pencil.moveTo(near), name);
  if (complex && !pencil.isComplexLinear()) {
    const cause = "they take the conjugate or one part of an unknown, as inner(v, u) does";
    throw new WeakformError(`the equations of '${name}' are not linear over the complex numbers: ${cause}`);
  }
  const { pairs: all, shift, rounding } = await search(pencil, count, near);
  if (all.length < count) {
    const found = `${all.length === 0 ? "no" : `only ${all.length}`} finite eigenvalue${all.length === 1 ? "" : "s"}`;
    throw new WeakformError(
      `on this mesh there ${all.length === 1 ? "is" : "are"} ${found}, but count is ${count}; use a finer mesh${all.length > 0 ? ", or a smaller count" : `, or look for a factor 0 beside '${name}'`}`,
    );
  }
  const blur = (value: Complex): number => 100 * (TOLERANCE * modulus(minus(value, shift)) + rounding);
  const unreal = complex ? undefined : all.find(({ value }) => Math.abs(value[1]) > 100 * blur(value));
  if (unreal)
    throw new WeakformError(`'${name}' has the complex values ${formatComplex(unreal.value, "±")}; ${needsComplex}`);

  const pairs = inRisingOrder(complex ? all : all.map(({ value, vector }) => ({ value: [value[0], 0], vector })), blur);
  const firstMultiplier = Math.min(
    pencil.size,
    ...descriptor.constraints.map(({ field }) => unknowns.starts.get(field)!),
  );
  const modes = normalisedModes(pencil, pairs, blur, firstMultiplier);
  const values = pairs.map(({ value }) => value);
  values.forEach((value, index) => {
    const error = pencil.backwardError(value, modes[index]);
    if (!(error <= ACCEPTED_ERROR))
      throw new UnconvergedError(
        `the eigenvalue ${formatComplex(value)} leaves a residual of ${error.toExponential(1)} of its terms`,
      );
  });
  warnOfRounding(system, problem, values, rounding);
  values.forEach((value, index) => state.setEigenvalue(name, index, value));
  state.setEigenvalue(name, "selected", values[selected]);
  state.spectra.set(name, { fields: unknowns.fields, complex, values, modes, selected });
  unknowns.solution.set(modes[selected]);
}

/** Leaves the selected pair in the state. Counts as one iteration. */
export async function solveEigenproblem(system: System, problem: Eigenproblem): Promise<number> {
  const { state } = system;
  const { name, location } = problem;
  try {
    await solvePencil(system, problem);
    return 1;
  } catch (error) {
    const before = state.spectra.get(name);
    state.setEigenvalue(name, "selected", before?.values[before.selected] ?? [0, 0]);
    if (error instanceof SingularMatrixError)
      throw explainSingular(system, error, `that is so for every '${name}', and `);
    if (!(error instanceof WeakformError) || error.location) throw error;
    const advice = error instanceof UnconvergedError ? "; choose near closer to the eigenvalues that you want" : "";
    throw new WeakformError(error.message + advice, location);
  }
}
