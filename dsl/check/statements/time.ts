// The `time` statement, and how each group of unknowns takes part in a step.
import type { Pace, Scheme } from "../../../runtime/contract.js";
import type { Option, Statement, Syntax } from "../../ast.js";
import type { Expression, Field, Model, Time, Use } from "../../model.js";
import { isFieldUse, movingUses } from "../../uses.js";
import { constant, quote, requireReal, requireShape } from "../expression.js";
import { fail } from "../failure.js";
import { readsByTest } from "./groups.js";
import { checkOptionNames, chosenBranch, optionOf, suggest } from "../options.js";
import { asSetting, type Context } from "../value.js";

export type TimeStatement = Extract<Statement, { kind: "time" }>;
type Settings = Omit<Time, "groups" | "multipliers" | "explicit">;

export const timeOptions = ["start", "end", "steps", "scheme", "save"];

const schemes = new Map<string, Scheme>([
  ["backward_euler", { family: "bdf", order: 1 }],
  ["crank_nicolson", { family: "trapezoid" }],
  ...[1, 2, 3].map((order) => [`bdf(${order})`, { family: "bdf", order }] as const),
  ["radau(1)", { family: "bdf", order: 1 }],
  ...[2, 3].map((stages) => [`radau(${stages})`, { family: "radau", stages }] as const),
]);

function schemeOf(written: Syntax, context: Context): Scheme {
  const syntax = chosenBranch(written, context);
  const bare = syntax.kind === "name" ? syntax.name : undefined;
  const value = bare === undefined ? context.evaluate(syntax) : undefined;
  const text = value ? value.kind === "string" && value.text : (context.stringOf(syntax) ?? bare);
  const found = `${quote(syntax.span)}${suggest(text || "", schemes.keys())}`;
  return (
    schemes.get(text || "") ??
    fail(syntax.span, `expected backward_euler, crank_nicolson, bdf(k) or radau(s), not ${found}`)
  );
}

/** `overrides` replace the statement's own options. */
export function checkTime(statement: TimeStatement, overrides: readonly Option[], context: Context): Settings {
  const { name, span } = statement;
  checkOptionNames(statement.options, timeOptions, "time");
  const options = [...overrides, ...statement.options];
  const number = (option: string): Expression | undefined => {
    const syntax = optionOf({ options }, option);
    return syntax && requireReal(requireShape(asSetting(context.evaluate(syntax), option), [], option), option);
  };
  const required = (option: string): Expression =>
    number(option) ?? fail(span, `time needs ${option}=, as in 'time ${name.name}, end=1, steps=100'`);
  const scheme = optionOf({ options }, "scheme");
  return {
    name: name.name,
    start: number("start") ?? constant(0, span),
    end: required("end"),
    steps: required("steps"),
    save: number("save"),
    scheme: scheme ? schemeOf(scheme, context) : { family: "bdf", order: 1 },
    span,
  };
}

/** All that the statements outside the equations read. */
function usesOfResults({ errors, outputs, estimators, exports }: Model): Use[] {
  const terms = [...estimators, ...exports].flatMap(({ value }) =>
    "op" in value ? [value] : value.map(({ integrand }) => integrand),
  );
  return [...[...errors, ...outputs].map(({ value }) => value), ...terms].flatMap(({ uses }) => uses);
}

/** The pattern of a matrix is fixed, so none of its terms can follow a point. */
function forbidMovingMatrices({ groups, equations }: Model): void {
  for (const { integrand, measure, span } of equations.flatMap(({ residual }) => residual)) {
    if (movingUses(measure).length === 0) continue;
    const uses = integrand.uses.filter(isFieldUse);
    const tested = groups.filter((group) =>
      uses.some(({ role, subject }) => role === "test" && group.includes(subject)),
    );
    const own = uses.find(({ role, subject }) => ["value", "rate"].includes(role) && tested.flat().includes(subject));
    if (own)
      fail(
        span,
        `a term at a point that moves cannot hold the unknown '${own.subject.name}', but in lagged or previous`,
      );
  }
}

export function planTime(settings: Settings, model: Model): Time {
  forbidMovingMatrices(model);
  const { groups, equations, dirichlet, eigenvalues } = model;
  const inEquations = readsByTest(equations);
  const constraints = equations.flatMap(({ constraint }) => constraint ?? []);
  const readsOf = (field: Field): Use[] => [
    ...(inEquations.get(field) ?? []),
    ...dirichlet.flatMap((each) => (each.field === field ? [...each.value.uses, ...(each.slope?.uses ?? [])] : [])),
    ...constraints.flatMap(({ multiplier, offset }) => (multiplier === field ? offset.uses : [])),
  ];
  const reads = groups.map((group) => group.flatMap(readsOf));
  const rates = [...reads.flat(), ...usesOfResults(model)].filter(({ role }) => role === "rate");
  const isRated = (field: Field): boolean => rates.some(({ subject }) => subject === field);
  const owns = (group: number, subject: Use["subject"]): boolean =>
    [...groups[group], eigenvalues.get(group)?.field].some((field) => field === subject);
  const needs = (later: number, earlier: number): boolean =>
    reads[later].some((use) => isFieldUse(use) && ["value", "lagged"].includes(use.role) && owns(earlier, use.subject));

  const isTimed = ({ subject, role }: Use): boolean => subject === "time" || role === "rate" || role === "previous";
  const paces: Pace[] = [];
  for (const [group, uses] of reads.entries()) {
    const follows = paces.some((pace, earlier) => pace !== "once" && needs(group, earlier));
    paces.push(follows || uses.some(isTimed) ? "step" : "once");
  }
  for (let group = groups.length - 1; group >= 0; group--) {
    const feeds = paces.some((pace, later) => pace === "stage" && needs(later, group));
    if (paces[group] === "step" && (feeds || groups[group].some(isRated))) paces[group] = "stage";
  }

  for (const [group, { field }] of eigenvalues) {
    const isStepped = ({ role }: Use): boolean => role === "rate" || role === "previous";
    const own = reads[group].find((use) => isStepped(use) && owns(group, use.subject));
    if (own) fail(own.span, `the eigenproblem of '${field.name}' cannot hold Dt or previous of its own unknowns`);
    const moving = [...reads.flat(), ...usesOfResults(model)].find((use) => isStepped(use) && use.subject === field);
    if (moving && paces[group] !== "once")
      fail(
        moving.span,
        `Dt and previous cannot take the eigenvalue '${field.name}', which changes in time; give it to an unknown in Real`,
      );
  }
  const { continuation, startsFromPrevious, span } = model.solver;
  if (span && (continuation || startsFromPrevious) && !paces.includes("once")) {
    const option = continuation ? "continuation" : "start=previous";
    fail(
      span,
      `${option} is for equations that do not depend on time; here each iteration starts from the step before`,
    );
  }
  const explicit = reads
    .flatMap((uses, group) => (paces[group] === "stage" ? uses : []))
    .find(({ role }) => role === "previous");
  if (explicit && settings.scheme.family === "radau") {
    fail(
      explicit.span,
      `radau solves for times inside a step, where previous(...) of ${quote(explicit.span)} has no meaning; ` +
        "use bdf(k), or write the term without previous",
    );
  }
  const isDetermined = (field: Field): boolean => {
    const own = inEquations.get(field) ?? [];
    const isGauged = constraints.some(({ form }) =>
      form.some(({ integrand }) => integrand.uses.some(({ subject }) => subject === field)),
    );
    const hasRate = own.some(({ role }) => role === "rate");
    return !isGauged && !hasRate && own.some(({ subject, role }) => subject === field && role === "value");
  };
  const multipliers = groups.flatMap((group, index) => {
    const evolves = (field: Field): boolean => reads[index].some((use) => use.role === "rate" && use.subject === field);
    const hasRates = reads[index].some(({ role }) => role === "rate");
    return hasRates ? group.filter((field) => !evolves(field) && !isDetermined(field)) : [];
  });
  return { ...settings, groups: paces, multipliers, explicit: explicit?.span };
}
