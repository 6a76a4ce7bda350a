// What a study does, from the file's `study` statement and the caller's options, which win.
import type { FormModule, Formula } from "../contract.js";
import { WeakformError } from "../errors.js";
import { type RefinementMethod, requireAdaptable } from "../mesh/refine/adaptive.js";
import { checkedSetting, type Overrides, unknownName } from "./settings.js";

export interface PlanOptions {
  /** That many meshes. Replaces the file's ways of stopping, and its study over a param. */
  readonly levels?: number;
  /** An estimator to adapt by, or false to refine uniformly. */
  readonly adapt?: string | false;
  /** No mesh after the first is solved if it has more unknowns. */
  readonly maxUnknowns?: number;
}

export interface Plan {
  readonly sweep?: { readonly parameter: string; readonly values: readonly number[] };
  readonly estimator?: number;
  readonly mark: "maximum" | "mean" | "bulk" | "equidistribute";
  readonly fraction: number;
  readonly refine: RefinementMethod;
  readonly levels: number;
  readonly maximumUnknowns: number;
  readonly tolerance?: number;
  /** Uniform refinements from the last mesh to the reference's. */
  readonly reference?: number;
}

const ADAPTIVE_LEVELS = 10;
const MOST_LEVELS = 1000;
/** The number of levels that suits an adaptive study would overwhelm a uniform one. */
const UNIFORM_INSTEAD_UNKNOWNS = { 1: 300_000, 2: 300_000, 3: 100_000 };

export function planStudy(
  module: FormModule,
  parameters: Float64Array,
  overrides: Overrides,
  options: PlanOptions,
): Plan {
  const { study, dimension } = module;
  const own = (
    formula: Formula | undefined,
    name: string,
    kind: Parameters<typeof checkedSetting>[2],
  ): number | undefined => checkedSetting(formula?.compute(parameters)[0], name, kind, study.location);
  const adapt = options.adapt ?? study.adapt ?? false;
  const names = module.estimators.map(({ name }) => name);
  if (adapt !== false && !names.includes(adapt)) throw unknownName("estimator", adapt, names);

  if (adapt !== false) requireAdaptable(module.cell, study.location);

  let levels = checkedSetting(options.levels, "levels", "count");
  let maximumUnknowns = checkedSetting(options.maxUnknowns, "the limit on unknowns", "positive");
  let tolerance: number | undefined;
  const [ownLevels, ownLimit] = [
    own(study.levels, "levels", "count"),
    own(study.maximumUnknowns, "max_unknowns", "positive"),
  ];
  if (levels === undefined && maximumUnknowns === undefined) {
    [levels, maximumUnknowns, tolerance] = [ownLevels, ownLimit, own(study.tolerance, "tolerance", "positive")];
    if (study.adapt !== undefined && adapt === false) maximumUnknowns ??= UNIFORM_INSTEAD_UNKNOWNS[dimension];
  } else if (adapt === false && study.adapt === undefined) levels ??= ownLevels;
  if (tolerance !== undefined && names.length === 0)
    throw new WeakformError("a study stops at a tolerance by its estimator, and the file has none", study.location);

  if (levels !== undefined && levels > MOST_LEVELS) {
    const location = options.levels === undefined ? study.location : undefined;
    throw new WeakformError(`a study may have at most ${MOST_LEVELS} levels, not ${levels}`, location);
  }

  const sweeps = study.sweep && adapt === false && options.levels === undefined;
  const given = study.sweep && overrides.get(study.sweep.parameter);
  const unbounded = maximumUnknowns !== undefined || tolerance !== undefined;
  return {
    sweep: sweeps
      ? {
          parameter: study.sweep.parameter,
          values: given === undefined ? study.sweep.values.compute(parameters) : [given],
        }
      : undefined,
    estimator: adapt === false ? undefined : names.indexOf(adapt),
    mark: study.mark ?? "maximum",
    fraction:
      study.mark === "mean"
        ? (own(study.fraction, "the factor of mean", "positive") ?? 1)
        : (own(study.fraction, "the marking fraction", "fraction") ?? 0.5),
    refine: study.refine ?? (dimension === 2 ? "blue_green" : "bisection"),
    levels: levels ?? (unbounded ? MOST_LEVELS : adapt === false ? 1 : ADAPTIVE_LEVELS),
    maximumUnknowns: maximumUnknowns ?? Infinity,
    tolerance,
    reference: own(study.reference, "reference", "count"),
  };
}
