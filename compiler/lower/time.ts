// Time. A derivative is `factor * u + rate`, where the scheme sets the factor and the field, so kernels know no scheme.
import { timeDerivative } from "../../dsl/check/builtins/time.js";
import type { Expression, Named, Time } from "../../dsl/model.js";
import { isFieldUse } from "../../dsl/uses.js";
import type { TimeDescriptor } from "../../runtime/contract.js";
import { identifier } from "../emit/output.js";
import type { Node } from "../graph/node.js";
import { formulaOf, type Planned } from "../lowered.js";
import { lowerAssignment } from "./assignments.js";
import { derivedTraits } from "./integrals.js";
import type { Setting } from "./setting.js";
import type { Symbols } from "./symbols.js";

function lowerRate(symbols: Symbols, unknown: Expression, setting: Setting): readonly Node[] {
  const { graph } = symbols;
  if (setting.exact && unknown.op === "field") {
    const solution = symbols.exactSolution(unknown.field);
    if (solution) return symbols.lower(timeDerivative(solution, unknown.span), setting);
    return symbols.lower(unknown, setting).map(() => graph.zero);
  }
  const rate = symbols.lower(unknown, { ...setting, rate: true });
  // At the end of a step the field holds the whole derivative.
  if (setting.back) return rate;
  const factor = symbols.number("rate factor", () => ({ slot: { kind: "rateFactor" }, name: "rateFactor" }));
  return symbols.lower(unknown, setting).map((value, entry) => graph.add(graph.multiply(factor, value), rate[entry]));
}

/** Its integrals are taken at each step, so they share no kernel with those that are wanted at the end alone. */
function lowerGathered(
  symbols: Symbols,
  kind: "timeMaximum" | "timeIntegral",
  whole: Expression,
  { part }: Setting,
): Node[] {
  const nodes = symbols.integrals.during("history", () => symbols.lower(whole.operands[0], { place: "global", part }));
  return nodes.map((node) =>
    symbols.number(`${kind} ${node.id}`, () => ({
      slot: { kind, of: formulaOf([node]), source: symbols.quote(whole.span) },
      name: kind,
      traits: derivedTraits([node]),
    })),
  );
}

export function lowerInTime(symbols: Symbols, expression: Expression, setting: Setting): readonly Node[] {
  const [operand] = expression.operands;
  const { back = 0 } = setting;
  switch (expression.op) {
    case "time": {
      const { name } = symbols.model.time as Time;
      return [symbols.number(`time ${back}`, () => ({ slot: { kind: "time", name, back }, name: identifier(name) }))];
    }
    case "step":
      return [symbols.number("step", () => ({ slot: { kind: "step" }, name: "dt" }))];
    case "previous":
      return symbols.lower(operand, { ...setting, back: back + expression.steps });
    case "timeMaximum":
    case "timeIntegral":
      return lowerGathered(symbols, expression.op, expression, setting);
    default:
      return lowerRate(symbols, operand, setting);
  }
}

export const isRecorded = ({ value }: Named<Expression>): boolean =>
  !value.uses.some((use) => isFieldUse(use) && use.role === "reference");

export function describeTime(symbols: Symbols, time: Time, recorded: readonly string[]): Planned<TimeDescriptor> {
  const { groups, initial, exact } = symbols.model;
  const stepped = groups.filter((_, group) => time.groups[group] !== "once").flat();
  const first = stepped.flatMap((field) => {
    const value = exact.get(field);
    return (
      initial.find((start) => start.field === field) ?? (value ? { field, value, component: [], span: value.span } : [])
    );
  });
  return {
    kind: "time",
    name: time.name,
    range: symbols.formula(time.start, time.end, time.steps),
    save: time.save && symbols.formula(time.save),
    scheme: time.scheme,
    paces: time.groups,
    multipliers: time.multipliers.map((field) => symbols.field(field)),
    explicit: time.explicit !== undefined,
    first: first.map((start) => lowerAssignment(symbols, start)),
    recorded,
    location: symbols.locate(time.span),
  };
}
