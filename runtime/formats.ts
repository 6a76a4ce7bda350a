// Every format of generated module that a release has written, and the way from each to today's contract.
import type { Formula, FormModule as Current, Names, SystemDescriptor, Kernel } from "./contract.js";
import { simplex } from "./element/cell.js";
import type { Family } from "./element/families/index.js";
import type { Layout } from "./element/layout.js";
import { elementSpace, type SpaceTree } from "./element/space-tree.js";
import { WeakformError } from "./errors.js";
import { specialFunctions } from "./special/index.js";

/** A descriptor in a module of format 1. The compiler has checked its members; only a formula's parameter needs a type. */
export interface Format1Record {
  readonly compute?: Formula["compute"];
  readonly [member: string]: Format1Value | ((...parameters: never[]) => unknown);
}

type Format1Value = string | number | boolean | undefined | Format1Record | readonly Format1Value[];

interface Format1Module<N extends Names> {
  readonly format: 1;
  readonly name: string;
  readonly dimension: 2 | 3;
  readonly names?: N;
  readonly [member: string]: Format1Value | N;
}

/** A compiled `.form` file. Hand it to `link` or `study`; its members are the business of generated code. */
export type FormModule<N extends Names = Names> = Current<N> | Format1Module<N>;

const RENAMED: Readonly<Record<string, string>> = { homes: "support", suspects: "hazards" };

function spaceFromFormat1({ family, degree, layout, shape }: Format1Record, dimension: number): SpaceTree {
  const of = elementSpace(family as Family, degree as number, dimension);
  return layout === "plain" ? of : { kind: "blocks", layout: layout as Layout, of, shape: shape as number[] };
}

function fromFormat1<N extends Names>(module: Format1Module<N>): Current<N> {
  const { dimension } = module;
  const convert = (value: unknown): unknown => {
    if (typeof value !== "object" || value === null) return value;
    if (Array.isArray(value)) return value.map(convert);
    const record = value as Format1Record;
    if ("family" in record) return spaceFromFormat1(record, dimension);
    const members = Object.entries(record).map(([key, member]) => [RENAMED[key] ?? key, convert(member)]);
    return { ...Object.fromEntries(members), ...(record.op === "condition" && { alternatives: [] }) };
  };
  const { residual, solver, ...rest } = convert(module) as Current<N> & { residual: SystemDescriptor };
  const unknowns = rest.fields.flatMap(({ kind }, field) =>
    kind === "unknown" || kind === "multiplier" ? [field] : [],
  );
  // Format 1 does not say which integrals and projections are lagged, so any may be.
  const lagged = residual.rest.some(
    ({ accesses, numbers }) =>
      accesses.some(({ role, field }) => role === "lagged" || rest.fields[field].projection) ||
      numbers.some((slot) => rest.numbers[slot].kind === "integral"),
  );
  return {
    ...rest,
    format: 2,
    cell: simplex(dimension).shape,
    systems: [{ ...residual, unknowns, lagged, preconditioner: [] }],
    driver: { kind: "steady" },
    // With one system, any of its fields finds it.
    solver: { ...solver, monitor: solver.monitor && { ...solver.monitor, field: unknowns[0] } },
    sideChecks: [],
    figures: [],
  };
}

/** The module in today's format, ready to run. */
export function upgrade<N extends Names>(module: FormModule<N>): Current<N> {
  if (module?.format === 2) {
    module.receive?.(specialFunctions);
    return module;
  }
  if (module?.format === 1) return fromFormat1(module);
  throw new WeakformError(
    "expected the default export of a module that this version of weakform, or an earlier one, generated",
  );
}

/** Every kernel of a module, in an order that is the same each time that it is loaded. */
export function kernelsOf(module: Current): Kernel[] {
  const found = new Set<object>([module]);
  for (const value of found)
    for (const member of Object.values(value)) if (typeof member === "object" && member !== null) found.add(member);
  return [...found].filter((value): value is Kernel => "run" in value);
}

interface Source {
  readonly script: string;
  readonly kernels: readonly Kernel[];
}

const sources = new WeakMap<Kernel, Source>();

/** The script that a kernel was loaded from, which another thread can load too. An imported module has none. */
export const sourceOf = (kernel: Kernel): Source | undefined => sources.get(kernel);

/** Runs the script that the compiler prints, anywhere. Unlike an imported module, it is freed with its last use. */
export function loadScript(script: string): Current {
  const module = upgrade(new Function(`"use strict";\n${script}\nreturn form;\n//# sourceURL=generated.form.js`)());
  const source = { script, kernels: kernelsOf(module) };
  for (const kernel of source.kernels) sources.set(kernel, source);
  return module;
}
