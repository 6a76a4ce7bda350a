// The values of params and of numeric options.
import type { FormModule, Formula } from "../contract.js";
import { type Location, WeakformError } from "../errors.js";

const kinds = {
  positive: ["a positive number", (value: number): boolean => value > 0 && value < Infinity],
  count: ["a whole number of at least 1", (value: number): boolean => Number.isInteger(value) && value >= 1],
  fraction: ["a fraction from 0 to 1", (value: number): boolean => value >= 0 && value <= 1],
  degree: [
    "a whole number from 0 to 60",
    (value: number): boolean => Number.isInteger(value) && value >= 0 && value <= 60,
  ],
} as const;

export function checkedSetting(
  value: number | undefined,
  name: string,
  kind: keyof typeof kinds,
  location?: Location,
): number | undefined {
  const [expected, holds] = kinds[kind];
  if (value === undefined || holds(value)) return value;
  throw new WeakformError(`${name} must be ${expected}, not ${value}`, location);
}

export function unknownName(what: string, name: string, known: readonly string[]): WeakformError {
  return new WeakformError(
    `the file has no ${what} '${name}'; ${known.length > 0 ? `it has ${known.join(", ")}` : "it has none"}`,
  );
}

export type Overrides = ReadonlyMap<string, number>;

export function overridesOf(given: Readonly<Partial<Record<string, number>>> = {}): Map<string, number> {
  return new Map(Object.entries(given).filter((entry): entry is [string, number] => entry[1] !== undefined));
}

/** The params' names and values, in the module's order. */
export function parameterEntries(module: FormModule, numbers: Float64Array): [string, number][] {
  return module.numbers.flatMap((slot, index): [string, number][] =>
    slot.kind === "parameter" ? [[slot.name, numbers[index]]] : [],
  );
}

/** The module's numbers with the params filled in. A default may use other params, and follows their overrides. */
export function resolveParameters(module: FormModule, overrides: Overrides, level = 0): Float64Array {
  const numbers = Float64Array.from(module.numbers, ({ kind }) => (kind === "level" ? level : 0));
  const names = parameterEntries(module, numbers).map(([name]) => name);
  for (const name of overrides.keys()) if (!names.includes(name)) throw unknownName("param", name, names);
  module.numbers.forEach((slot, index) => {
    if (slot.kind !== "parameter") return;
    const value = overrides.get(slot.name) ?? slot.initial.compute(numbers)[0];
    if (!Number.isFinite(value))
      throw new WeakformError(`the param '${slot.name}' must be a finite number, not ${String(value)}`, slot.location);
    numbers[index] = value;
  });
  return numbers;
}

/** The slots that the formulas and kernels in a piece of a module read. */
export function slotsIn(piece: unknown): number[] {
  if (typeof piece !== "object" || piece === null) return [];
  return "numbers" in piece ? [...(piece.numbers as number[])] : Object.values(piece).flatMap(slotsIn);
}

/** A formula whose arguments are the coordinates of a point. */
export function functionOfPoint(
  module: FormModule,
  formula: Formula,
  parameters: Float64Array,
): (point: ArrayLike<number>) => number[] {
  const numbers = parameters.slice();
  const places = module.numbers.flatMap((entry, slot) => (entry.kind === "argument" ? [{ slot, ...entry }] : []));
  return (point) => {
    for (const { slot, axis } of places) numbers[slot] = point[axis];
    return formula.compute(numbers);
  };
}
