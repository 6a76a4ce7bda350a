// Iterates with factors that are not exact: those in single precision, and those of an earlier matrix.
import { newDoubles } from "../allocation.js";
import type { Accuracy } from "../solver.js";
import { copyOf, dot, fillRandom, maxNorm, multiply, quotient, scaledNorm } from "../vectors.js";
import type { CheckedInverse } from "./checked-inverse.js";
import { Extrapolation } from "./extrapolation.js";
import { GLOBAL_FIELD_SIZE, passesResidual } from "./refinement.js";
import { computeResidual, computeResiduals } from "./residual.js";

/** The error that may be left, relative to each field. The rounding of exact factors leaves about as much. */
const TOLERANCE = 1e-11;
/** A field counts as at least this fraction of the whole solution. */
const FIELD_FLOOR = 1e-2;
/** A step of relative size s leaves Newton's iteration about s^2 from its limit. This share of that may be added. */
const FORCING = 1e-3;
/** The probe holds about 1 of any null vector, which no step changes. */
const PROBE_LENGTH = 1e-3;
/** Corrections that shrink more than this are taken as they are. */
const QUICK = 0.03;
const MOST_STRETCH = 100;
const MAX_STEPS = 60;

/** One of the two sequences that share the substitutions. */
class Iterates {
  /** The length of each correction, and the largest entry of the last. */
  private readonly lengths: number[] = [];
  largest = Infinity;
  private readonly extrapolation = new Extrapolation();
  private correction?: Float64Array;
  private slow = false;

  constructor(
    readonly x: Float64Array,
    private readonly scales: Float64Array,
  ) {}

  /** The ratio of the last correction to the one before, and the mean of the recent such ratios. */
  get ratio(): number {
    return this.lengths.length < 2 ? 1 : this.lengths.at(-1)! / this.lengths.at(-2)! || 0;
  }
  get rate(): number {
    const recent = this.lengths.slice(-4);
    return (recent.at(-1)! / recent[0]) ** (1 / (recent.length - 1));
  }

  advance(solved: Float64Array): void {
    const { x, scales } = this;
    let step = quotient(solved, scales, (this.correction ??= newDoubles(x.length)));
    this.lengths.push(Math.sqrt(dot(step, step)));
    this.largest = maxNorm(step);
    if (this.lengths.length > 1 && this.ratio > QUICK) this.slow = true;
    if (this.slow) [step, this.correction] = [this.extrapolation.step(step), undefined];
    // Extrapolation can make up for a direction that the factors all but miss. Such a matrix needs examining.
    const longest = this.slow ? maxNorm(step) : 0;
    this.largest = longest > MOST_STRETCH * this.largest ? NaN : Math.max(longest, this.largest);
    for (let k = 0; k < x.length; k++) x[k] += step[k] * scales[k];
  }
}

/** The scaled size of the whole of x plus `around`, and that of its smallest field. */
function sizes({ fields, matrix }: CheckedInverse, x: Float64Array, around?: Float64Array): [number, number] {
  const norms = fields.map(({ start, end }) => {
    const norm = (vector: Float64Array): number =>
      scaledNorm(vector.subarray(start, end), matrix.columnScales.subarray(start, end));
    return Math.max(norm(x), around ? norm(around) : 0);
  });
  const whole = Math.max(...norms);
  const counted = norms.filter((_, field) => fields[field].end - fields[field].start > GLOBAL_FIELD_SIZE);
  return [whole, Math.max(FIELD_FLOOR * whole, Math.min(whole, ...counted))];
}

/**
 * Undefined as soon as more than `budget` steps seem to be left. With `probing`, a random vector is iterated on too, for
 * a load of zero: it vanishes only if the matrix is regular.
 */
export async function solveWithRoughFactors(
  inverse: CheckedInverse,
  b: Float64Array,
  { around, tolerance }: Accuracy,
  budget: number,
  probing: boolean,
): Promise<Float64Array | undefined> {
  const { matrix, residual } = inverse;
  const { size, rowScales, columnScales } = matrix;
  const solution = new Iterates(newDoubles(size), columnScales);
  const { x } = solution;
  let probe: Iterates | undefined;
  let second: Float64Array | undefined;
  if (probing) {
    probe = new Iterates(inverse.withoutIsolated(multiply(fillRandom(newDoubles(size)), columnScales)), columnScales);
    computeResidual(matrix, probe.x, x, residual);
    second = copyOf(residual.vector);
  }
  residual.vector.set(b);
  const load = maxNorm(multiply(b, rowScales, residual.terms));
  let solved = load === 0;
  for (let steps = 1; steps <= MAX_STEPS; steps++) {
    await inverse.solve(residual.vector, { second });
    inverse.iterations++;
    if (!solved) solution.advance(residual.vector);
    probe?.advance(second!);
    const scaledProbe = probe && quotient(probe.x, columnScales, second);
    const probeExcess = scaledProbe ? Math.sqrt(dot(scaledProbe, scaledProbe)) / PROBE_LENGTH : 0;
    if (steps === 2 && !solved) inverse.contraction = Math.max(solution.ratio, inverse.contraction ?? 0);
    const [whole, smallest] = sizes(inverse, x, around);
    const ratio = steps === 1 ? (inverse.contraction ?? 1) : Math.min(1, solution.ratio);
    const share = around ? scaledNorm(x, columnScales) / whole : 0;
    const wanted = tolerance ?? Math.max(TOLERANCE, FORCING * share ** 2);
    const excess = solved ? 0 : (ratio * solution.largest) / (wanted * smallest);
    if (!Number.isFinite(excess + probeExcess + (probe?.largest ?? 0))) break;
    if (probeExcess <= 1) probe = second = undefined;
    if (!probe && (solved || (tolerance !== undefined && excess <= 1))) return x;

    if (probe) computeResiduals(matrix, x, b, residual, probe.x, second!);
    else computeResidual(matrix, x, b, residual);
    // Corrections stop shrinking where they come from the rounding of the residual.
    const settled = excess <= 1 || (steps > 2 && ratio > 0.3 && excess < 1e3);
    if (settled && around) {
      const left = maxNorm(multiply(residual.vector, rowScales, residual.terms));
      solved ||= left <= Math.min(0.5 * load, 0.1 * wanted * whole);
    } else if (settled) solved ||= passesResidual(inverse, x, steps > 2 && ratio > 0.3);
    if (solved && !probe) return x;

    const stepsLeft = (iterates: Iterates | undefined, factor: number): number =>
      !iterates || factor <= 1 ? 0 : Math.log(factor) / -Math.log(Math.min(0.99, iterates.rate));
    // An earlier matrix differs in many directions, so its first rate is hardly bettered.
    if (
      steps > (inverse.stale ? 1 : 2) &&
      Math.max(stepsLeft(solution, excess), stepsLeft(probe, probeExcess)) > budget
    )
      break;
  }
  inverse.stalled = "refinement with factors in single precision does not converge";
  return undefined;
}
