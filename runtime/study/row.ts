// One row of the table, from a solved state.
import type { State } from "../assembly/state.js";
import type { Column } from "../contract.js";
import { WeakformError } from "../errors.js";
import { largestDiameter } from "../mesh/geometry.js";
import { multiplierValues } from "../systems/constraints/multipliers.js";
import type { Level } from "./results.js";

export async function columnValue(state: State, { name, value, location }: Column): Promise<number> {
  const [number] = await state.formula(value);
  if (Number.isFinite(number)) return number;
  const cause = "look for a division by zero, or a root or logarithm of a negative number";
  throw new WeakformError(`'${name}' is ${Number.isNaN(number) ? "NaN" : "infinite"}; ${cause}`, location);
}

export async function estimatorValue(state: State, estimator: number): Promise<number> {
  const { numbers, estimators } = state.discretisation.module;
  const slot = numbers.findIndex((entry) => entry.kind === "estimator" && entry.estimator === estimator);
  return columnValue(state, { ...estimators[estimator], value: { numbers: [slot], compute: (all) => [all[slot]] } });
}

function spectraOf({ spectra }: State): Level["eigenvalues"] {
  return Object.fromEntries(
    [...spectra].flatMap(([name, { complex, values }]) =>
      (complex ? [`${name}.real`, `${name}.imag`] : [name]).map((key, part) => [
        key,
        values.map((value) => value[part]),
      ]),
    ),
  );
}

export const finiteOrNull = (value: number): number | null => (Number.isFinite(value) ? value : null);

/**
 * Rates are taken against h or, on adapted meshes, against the mesh size that the unknowns suggest. Where that is as
 * before, they are taken against the time step.
 */
export async function measure(
  state: State,
  adaptive: boolean,
  before?: Level,
  dt?: number,
): Promise<Omit<Level, "iterations" | "seconds">> {
  const { module, mesh } = state.discretisation;
  const valuesOf = async (columns: readonly Column[]): Promise<[string, number][]> => {
    const entries: [string, number][] = [];
    for (const column of columns) entries.push([column.name, await columnValue(state, column)]);
    return entries;
  };
  const errors = await valuesOf(module.errors);
  if (state.stability) errors.push(["constant", state.stability.constant]);
  const outputs = await valuesOf(module.outputs);
  const estimators: [string, number][] = [];
  for (const [index, { name }] of module.estimators.entries())
    estimators.push([name, await estimatorValue(state, index)]);

  const size = { cells: mesh.cellCount, unknowns: state.unknownCount, h: largestDiameter(mesh) };
  const scaleOf = ({ unknowns, h }: typeof size): number => (adaptive ? unknowns ** (-1 / mesh.dimension) : h);
  const inSpace = before ? Math.log(scaleOf(before) / scaleOf(size)) : 0;
  const refinement = Math.abs(inSpace) <= 1e-9 && before?.dt && dt ? Math.log(before.dt / dt) : inSpace;
  const rateOf = (name: string, error: number): number | null =>
    before && Math.abs(refinement) > 1e-9 ? finiteOrNull(Math.log(before.errors[name] / error) / refinement) : null;
  const total = errors.at(-1)?.[1];
  return {
    ...size,
    errors: Object.fromEntries(errors),
    rates: Object.fromEntries(errors.map(([name, error]) => [name, rateOf(name, error)])),
    estimators: Object.fromEntries(estimators),
    effectivity: Object.fromEntries(
      total === undefined ? [] : estimators.map(([name, value]) => [name, finiteOrNull(total / value)]),
    ),
    outputs: Object.fromEntries(outputs),
    ...(module.systems.some(({ constraints }) => constraints.length > 0) && { multipliers: multiplierValues(state) }),
    ...(state.spectra.size > 0 && { eigenvalues: spectraOf(state) }),
    ...(state.stability && { kernel: state.stability.kernel }),
  };
}
