// An estimator's value, its indicators and the sizes of its terms.
import type { Creditor, Estimator, Formula, FunctionalKernel } from "../../contract.js";
import { WeakformError } from "../../errors.js";
import { describeEntity } from "../../mesh/mapping.js";
import type { Discretisation } from "../discretisation.js";
import { creditorKey, type Integrals } from "../functionals.js";

export interface Estimate {
  readonly value: number;
  /** The square of each term's size: of the value that the estimator would have with that term alone. */
  readonly terms: readonly number[];
  /** The square of each cell's indicator. */
  readonly indicators: Float64Array;
}

interface Evaluator {
  readonly discretisation: Discretisation;
  readonly numbers: Float64Array;
  formula(formula: Formula): Promise<number[]>;
  integrate(kernel: FunctionalKernel): Promise<Integrals>;
}

interface Shares {
  readonly total: number;
  readonly terms: readonly number[];
  readonly cells: Float64Array;
}

/** A share that is negative only by rounding is 0, so that it has a root. */
export async function sharesOf(state: Evaluator, owner: Creditor): Promise<Shares> {
  const { module, mesh } = state.discretisation;
  const key = creditorKey(owner);
  const terms: number[] = [];
  const cells = new Float64Array(mesh.cellCount);
  for (const kernel of module.functionals) {
    const own = kernel.outputs.flatMap((output, position) =>
      "term" in output && creditorKey(output) === key ? [[position, output.term]] : [],
    );
    if (own.length === 0) continue;
    const integrals = await state.integrate(kernel);
    for (const [position, term] of own) terms[term] = (terms[term] ?? 0) + integrals.totals[position];
    const share = integrals.indicators.get(key) as Float64Array;
    for (let cell = 0; cell < cells.length; cell++) cells[cell] += share[cell];
  }
  const rounding = 1e-12 * cells.reduce((largest, value) => Math.max(largest, value), 0);
  if (cells.every((value) => value >= -rounding)) cells.forEach((value, cell) => (cells[cell] = Math.max(value, 0)));
  return { total: cells.reduce((sum, value) => sum + value, 0), terms, cells };
}

async function inputOf(state: Evaluator, slot: number): Promise<Shares> {
  const entry = state.discretisation.module.numbers[slot];
  if (entry.kind === "estimator") {
    const { value, indicators } = await estimate(state, entry.estimator);
    return { total: value, terms: [value], cells: indicators.map(Math.sqrt) };
  }
  const shares = await sharesOf(state, { share: slot });
  return entry.kind === "share" && entry.terms.length === 1 ? { ...shares, terms: [shares.total] } : shares;
}

async function combine(state: Evaluator, combination: NonNullable<Estimator["combination"]>): Promise<Shares> {
  const [total] = await state.formula(combination.value);
  const slots = combination.inputs;
  const inputs: Shares[] = [];
  for (const slot of slots) inputs.push(await inputOf(state, slot));
  const numbers = state.numbers.slice();
  const valueWith = (inputValue: (input: Shares) => number): number => {
    for (let position = 0; position < slots.length; position++) numbers[slots[position]] = inputValue(inputs[position]);
    return combination.value.compute(numbers)[0];
  };
  const cells = new Float64Array(state.discretisation.mesh.cellCount).map((_, cell) =>
    valueWith((input) => input.cells[cell]),
  );
  const withNone = valueWith(() => 0);
  const sizes = inputs.flatMap((own) => own.terms.map((term) => valueWith((input) => (input === own ? term : 0))));
  return { total, cells, terms: sizes.map((size) => (Number.isFinite(size - withNone) ? size - withNone : 0)) };
}

export async function estimate(state: Evaluator, estimator: number): Promise<Estimate> {
  const { module, mesh } = state.discretisation;
  const { name, combination, location } = module.estimators[estimator];
  const { total, terms, cells } = await (combination ? combine(state, combination) : sharesOf(state, { estimator }));
  const bad = cells.findIndex((value) => !(value >= 0 && value < Infinity));
  if (bad >= 0) {
    const [fault, remedy] = !combination
      ? ["negative", "its form is the squared indicator, so square each term"]
      : cells[bad] < 0
        ? ["negative", "it is the indicator itself, so take its abs()"]
        : ["not finite", "look for a division by a share that is zero, or a root of one that is negative"];
    const where = describeEntity(mesh, bad, false);
    throw new WeakformError(`the estimator '${name}' is ${fault} on ${where}; ${remedy}`, location);
  }
  if (!combination) return { value: Math.sqrt(total), terms, indicators: cells };
  return { value: total, terms: terms.map((size) => size * size), indicators: cells.map((value) => value * value) };
}
