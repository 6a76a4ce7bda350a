// Pieces of TeX that know how tightly they bind, so that they get just the parentheses that they need.

/** Marks where a long formula may go on to the next line. It never stands inside a TeX group. */
export const lineBreak = "\n";

/** How tightly a formula holds together. `Applied` is `div u`, and `Dotted` is `u · v`. */
export enum Binding {
  Logic,
  Relation,
  Sum,
  Integral,
  Dotted,
  Applied,
  Product,
  Fraction,
  Power,
  Atom,
}

export interface Formula {
  readonly tex: string;
  readonly binding: Binding;
}

export const atom = (tex: string): Formula => ({ tex, binding: Binding.Atom });
export const unbroken = (tex: string): string => tex.replaceAll(lineBreak, " ");
const isTall = (tex: string): boolean => /\\(frac|begin|int)/.test(tex);

/** Short contents stay on one line. Long ones may be broken, and then their fences cannot stretch to fit. */
export function fenced(open: string, tex: string, close: string): Formula {
  const breakable = tex.length > 120 && tex.includes(lineBreak);
  if (!isTall(tex)) return atom(`${open} ${breakable ? tex : unbroken(tex)}${close} `);
  if (breakable && open === "(" && !tex.includes("\\begin")) return atom(`\\Bigl( ${tex}\\Bigr) `);
  return atom(`{\\left${open} ${unbroken(tex)}\\right${close}}`);
}

export function atLeast(binding: Binding, formula: Formula): string {
  return (formula.binding >= binding ? formula : fenced("(", formula.tex, ")")).tex;
}

export function scripted(base: Formula, script: string): Formula {
  // A base that has this kind of script already needs a group of its own.
  const tex = atLeast(Binding.Atom, base);
  const twice = /_\{[^_]*\}$/.test(tex) && script.startsWith("_");
  return { tex: (twice ? `(${tex})` : tex) + unbroken(script), binding: Binding.Power };
}

export function number(value: number): Formula {
  const [digits, exponent] = (
    Math.abs(value) >= 1e6 || (value !== 0 && Math.abs(value) < 1e-4) ? value.toExponential() : String(value)
  ).split("e");
  const formula: Formula =
    exponent === undefined
      ? atom(digits)
      : digits === "1"
        ? { tex: `10^{${Number(exponent)}}`, binding: Binding.Power }
        : { tex: `${digits}\\cdot 10^{${Number(exponent)}}`, binding: Binding.Product };
  return value < 0 ? { tex: formula.tex, binding: Binding.Sum } : formula;
}

/** Factors side by side. `div u` and `u · v` reach to the right, so only the last factor may be one of those. */
export function product(factors: readonly Formula[]): Formula {
  if (factors.length <= 1) return factors[0] ?? atom("1");
  const last = factors[factors.length - 1];
  // Behind anything but plain scalars and fractions, a dot product would seem to take in the factor before it.
  const open = factors.slice(0, -1).every(({ binding }) => binding >= Binding.Product)
    ? Binding.Dotted
    : Binding.Applied;
  const parts = factors.map((factor, index) => {
    const tex = atLeast(index === factors.length - 1 ? open : Binding.Product, factor);
    return index === 0 ? tex : (/^(\d|\\frac\{\d)/.test(tex) ? " \\cdot " : "\\,") + tex;
  });
  return {
    tex: parts.join(""),
    binding: last.binding >= open ? Math.min(last.binding, Binding.Product) : Binding.Product,
  };
}
