// The size and the rate of each estimator term under uniform refinement. An efficient estimator has no term that
// decays more slowly than the error.
import type { FormModule, Quotation } from "../contract.js";
import type { Level } from "../study/results.js";
import { study, type StudyOptions } from "../study/study.js";

const LEVELS = 7;
const UNKNOWNS = { 1: 10_000, 2: 100_000, 3: 60_000 };
/** The term must be slower by this much; a missing datum on the boundary costs half an order. */
const MARGIN = 0.35;
/** Two successive rates this close are taken for the asymptotic one. */
const SETTLED = 0.15;
/**
 * A smaller lag fails if it is this share of the error's rate (taken between 0.4 and 1),
 * and this many times the last change of either rate.
 */
const NARROW = { margin: 0.25, steadiness: 5 };
/** Smaller than this share of the estimator, a term is rounding noise. */
const NEGLIGIBLE = 1e-8;

export interface TermHistory {
  readonly estimator: string;
  readonly source: Quotation;
  /** By level. */
  readonly sizes: readonly number[];
  /** Between the last two levels; null for a term that vanishes. */
  readonly rate: number | null;
  /** "unsettled" is slower than the error so far, on meshes that are too coarse to be sure. */
  readonly verdict: "fine" | "slow" | "unsettled";
}

export interface TermReport {
  readonly levels: readonly Level[];
  /** The rate of the slowest error. */
  readonly errorRate: number | null;
  readonly terms: readonly TermHistory[];
}

export async function verifyTerms(module: FormModule, options: StudyOptions): Promise<TermReport> {
  const sizes = module.estimators.map(({ terms }) => terms.map((): number[] => []));
  const finerStill = module.fields.some(({ kind }) => kind === "reference") ? 2 ** module.dimension : 1;
  const { levels } = await study(module, {
    ...options,
    adapt: false,
    levels: options.levels ?? LEVELS,
    maxUnknowns:
      options.maxUnknowns ?? (options.levels === undefined ? UNKNOWNS[module.dimension] / finerStill : undefined),
    async onLevel(_, { state }) {
      for (const [estimator, histories] of sizes.entries()) {
        (await state.estimate(estimator)).terms.forEach((square, term) =>
          histories[term].push(Math.sqrt(Math.max(0, square))),
        );
      }
    },
  });
  const ratesOf = (values: readonly number[]): number[] =>
    values.slice(1).map((value, row) => Math.log(values[row] / value) / Math.log(levels[row].h / levels[row + 1].h));
  const driftOf = (rates: readonly number[]): number =>
    rates.length > 1 ? Math.abs(rates[rates.length - 1] - rates[rates.length - 2]) : Infinity;
  const last = levels[levels.length - 1];
  const errors = Object.keys(last.errors)
    .filter((name) => last.errors[name] > NEGLIGIBLE * last.errors.total)
    .map((name) => ratesOf(levels.map((level) => level.errors[name])));
  const errorRate =
    errors.length > 0 && levels.length > 1 ? Math.min(...errors.map((rates) => rates[rates.length - 1])) : null;
  const totalRates = ratesOf(levels.map((level) => level.errors.total));
  const slowestRates = errors.find((rates) => rates.at(-1) === errorRate) ?? [];
  const narrowMargin = NARROW.margin * Math.min(1, Math.max(0.4, errorRate ?? 1));

  const terms = module.estimators.flatMap(({ name, terms }, estimator) =>
    terms.map((source, term): TermHistory => {
      const history = sizes[estimator][term];
      const rates = ratesOf(history);
      const vanishes = history[history.length - 1] <= NEGLIGIBLE * last.estimators[name];
      const rate = vanishes || !Number.isFinite(rates.at(-1)) ? null : rates[rates.length - 1];
      const lag = rate === null || errorRate === null ? 0 : errorRate - rate;
      const slow =
        (lag > MARGIN && driftOf(rates) < SETTLED && driftOf(totalRates) < SETTLED) ||
        (lag > narrowMargin && lag > NARROW.steadiness * Math.max(driftOf(rates), driftOf(slowestRates)));
      const verdict = slow ? "slow" : lag > MARGIN ? "unsettled" : "fine";
      return { estimator: name, source, sizes: history, rate, verdict };
    }),
  );
  return { levels, errorRate, terms };
}
