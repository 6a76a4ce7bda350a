// Runs a functional kernel: totals for its integrals, and indicators for its estimator terms.
import type { Creditor, FunctionalKernel } from "../contract.js";
import { cellOf } from "../mesh/select/parts.js";
import { oppositeHalf } from "../mesh/topology.js";
import type { Binding, IntegralBinding } from "./binding.js";
import { executorFor } from "./executor.js";
import { NotFiniteError } from "./not-finite.js";
import { adaptRules, type Monitor } from "./quadrature/adapt.js";

export interface Integrals {
  /** By output. A term on dS counts for both of its cells. */
  readonly totals: Float64Array;
  /** By `creditorKey`, what this kernel gives to each cell. */
  readonly indicators: ReadonlyMap<string, Float64Array>;
}

const RANGES_AT_ONCE = 64;

export const creditorKey = (owner: Creditor): string =>
  "share" in owner ? `share ${owner.share}` : `estimator ${owner.estimator}`;

/** Gives a facet's value to its cells, and returns how much it gave in all. */
type Credit = (indicators: Float64Array, position: number, value: number) => number;

function creditRule({ sources, kernel, set }: Binding, support: readonly number[]): Credit {
  const { mesh, parts } = sources.discretisation;
  const { halves, entities } = set;
  if (halves === undefined) return (indicators, position, value) => ((indicators[entities[position]] += value), value);
  const { type, side } = kernel.domain;
  if (type === "dK")
    return (indicators, position, value) => ((indicators[cellOf(mesh, halves[position])] += value), value);
  const preferred = side === undefined ? parts.commonCells(support) : parts.cells(side);
  const { facets } = mesh;
  return (indicators, position, value) => {
    const opposite = oppositeHalf(facets, halves[position]);
    const plus = cellOf(mesh, halves[position]);
    const minus = cellOf(mesh, opposite);
    if (opposite < 0 || (preferred && preferred[plus] !== preferred[minus] && (type === "ds" || side !== undefined))) {
      indicators[opposite < 0 || preferred?.[plus] ? plus : minus] += value;
      return value;
    }
    const share = type === "dS" ? value : value / 2;
    indicators[plus] += share;
    indicators[minus] += share;
    return 2 * share;
  };
}

export function integrate(binding: IntegralBinding<FunctionalKernel>): Integrals {
  const { kernel, input, sources } = binding;
  const { outputs } = kernel;
  const values = (input.target = new Float64Array(binding.batch * outputs.length));
  const totals = new Float64Array(outputs.length);
  const indicators = new Map<string, Float64Array>();
  const collectors = outputs.map((output) => {
    if ("number" in output) return undefined;
    const key = creditorKey(output);
    if (!indicators.has(key)) indicators.set(key, new Float64Array(sources.discretisation.mesh.cellCount));
    return { credit: creditRule(binding, output.support), cells: indicators.get(key) as Float64Array };
  });
  const monitor: Monitor = ({ points, weights }) => {
    const own = binding.inputAt(points, weights);
    return (position) => (kernel.run(own, position, position + 1), values.slice(0, outputs.length));
  };
  const rules = adaptRules(
    binding,
    monitor,
    outputs.map(({ source }) => source),
  );
  const collect = (values: Float64Array, start: number, end: number): void => {
    for (let output = 0; output < outputs.length; output++) {
      const collector = collectors[output];
      let sum = 0;
      for (let position = start; position < end; position++) {
        const value = values[(position - start) * outputs.length + output];
        if (value - value !== 0) throw new NotFiniteError(outputs[output].source, value, binding.describe(position));
        sum += collector ? collector.credit(collector.cells, position, value) : value;
      }
      totals[output] += sum;
    }
  };
  const ranges = binding.ranges(rules.keys());
  const executor = executorFor(binding);
  const target = executor && new Float64Array(executor.allocate(RANGES_AT_ONCE * values.byteLength));
  const team = target && executor.hire({ kernel, input: { ...input, target }, batch: binding.batch });
  try {
    for (let first = 0; first < ranges.length; first += RANGES_AT_ONCE) {
      const some = ranges.slice(first, first + RANGES_AT_ONCE);
      team?.run(some.map(([start, end], index) => [start, end, index * values.length]));
      let index = 0;
      binding.visit("integrating", some, (start, end) => {
        const [rule, offset] = [rules.get(start), index++ * values.length];
        if (team && !rule) return collect(target.subarray(offset), start, end);
        kernel.run(rule ? binding.inputAt(rule.points, rule.weights) : input, start, end);
        collect(values, start, end);
      });
    }
  } finally {
    team?.close();
  }
  return { totals, indicators };
}
