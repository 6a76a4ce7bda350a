// Sorts the unknowns into groups that are solved one after another.
import type { Assignment, Equation, Expression, Field, Use } from "../../model.js";
import { type FieldUse, fieldUses, isFieldUse, isSolvedFor, movingUses, testUse } from "../../uses.js";
import { fail } from "../failure.js";

/** For each unknown, what the terms of its test function read. */
type Reads = ReadonlyMap<Field, readonly Use[]>;

const unknownsIn = (uses: readonly Use[]): FieldUse[] =>
  uses
    .filter(isFieldUse)
    .filter(({ subject, role }) => isSolvedFor(subject) && (role === "value" || role === "lagged"));

function merge(all: readonly Reads[], shared: readonly Use[] = []): Reads {
  const merged = new Map<Field, Use[]>();
  for (const [field, uses] of all.flatMap((reads) => [...reads]))
    merged.set(field, [...new Set([...(merged.get(field) ?? shared), ...uses])]);
  return merged;
}

/** An operand without a test function is a factor or a condition of those that have one. */
function readsOf(expression: Expression, known: Map<Expression, Reads>): Reads {
  let reads = known.get(expression);
  if (reads !== undefined) return reads;
  const { operands } = expression;
  if (expression.op === "field") reads = new Map([[expression.field, []]]);
  else if (expression.op === "variation") reads = new Map(expression.fields.map((field) => [field, expression.uses]));
  else if (expression.op === "slope") {
    const tests = fieldUses(expression).filter(({ role }) => role === "test");
    reads = new Map(tests.map(({ subject }) => [subject, expression.uses]));
  } else {
    const tested: Reads[] = [];
    for (const operand of operands) if (testUse(operand)) tested.push(readsOf(operand, known));
    reads = merge(
      tested,
      operands.flatMap((operand) => (testUse(operand) ? [] : operand.uses)),
    );
  }
  known.set(expression, reads);
  return reads;
}

/** Each group after those that it depends on, and otherwise in the order of the file. */
function components(unknowns: readonly Field[], reads: Reads): Field[][] {
  const reach = new Map(unknowns.map((field) => [field, new Set([field])]));
  for (const reached of reach.values())
    for (const field of reached) for (const { subject } of unknownsIn(reads.get(field) ?? [])) reached.add(subject);
  const groups: Field[][] = [];
  for (let left = unknowns; left.length > 0;) {
    const needed = (field: Field): Field[] => left.filter((other) => reach.get(field)?.has(other));
    const group = needed(left.find((field) => needed(field).every((other) => reach.get(other)?.has(field))) as Field);
    groups.push(group);
    left = left.filter((field) => !group.includes(field));
  }
  return groups;
}

export function readsByTest(equations: readonly Equation[]): Reads {
  const known = new Map<Expression, Reads>();
  const terms = equations.flatMap(({ residual }) => residual);
  return merge(terms.map(({ integrand, measure }) => merge([readsOf(integrand, known)], movingUses(measure))));
}

export function findGroups(
  fields: readonly Field[],
  equations: readonly Equation[],
  { dirichlet, initial }: Record<"dirichlet" | "initial", readonly Assignment[]>,
  ofEigenvalues: Reads = new Map(),
): Field[][] {
  const inEquations = readsByTest(equations);
  const inData = [...dirichlet, ...initial].map(
    ({ field, value, slope = value }): Reads => new Map([[field, unknownsIn(slope.uses)]]),
  );
  const groups = components(fields.filter(isSolvedFor), merge([inEquations, ...inData, ofEigenvalues]));
  const together = (field: Field, use: FieldUse): boolean =>
    groups.some((group) => group.includes(field) && group.includes(use.subject));

  for (const [field, uses] of inEquations) {
    const hidden = unknownsIn(uses).find((use) => use.nonlocal && use.role === "value" && together(field, use));
    if (hidden) refuseNonlocal(hidden);
  }
  for (const { field, value, slope = value, part } of [...dirichlet, ...initial]) {
    const use = unknownsIn(slope.uses).find((each) => together(field, each));
    if (use === undefined) continue;
    const { name } = use.subject;
    const cause = use.subject === field ? "" : `, which is solved together with '${field.name}'`;
    fail(use.span, `${part ? "a Dirichlet" : "an initial"} value is data, and cannot depend on '${name}'${cause}`);
  }
  return groups;
}

export function refuseNonlocal({ span, subject }: FieldUse): never {
  return fail(
    span,
    `the unknown '${subject.name}' stands inside assemble(), a norm, at(), project() or interpolate(), which an equation cannot ` +
      "differentiate; write lagged(...) around it, or give that quantity an unknown of its own. A whole term may " +
      "stand in at(), as in at(u*v, POINT)",
  );
}
