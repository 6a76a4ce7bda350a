// Expressions as TeX, in the notation of a paper.
import type { Call, Syntax } from "../../dsl/ast.js";
import { texName, texText } from "../symbols.js";
import type { RankOf } from "./ranks.js";
import { atLeast, atom, Binding, fenced, type Formula, lineBreak, number, product, scripted, unbroken } from "./tex.js";

/** What the names of a file mean, as far as notation goes. */
export interface Notation {
  /** The TeX of a name that is not printed as it is spelt. */
  readonly symbols: ReadonlyMap<string, string>;
  /** The user's functions, which hide built-in ones. */
  readonly functions: ReadonlySet<string>;
  /** The names of regions and boundary parts. */
  readonly parts: ReadonlySet<string>;
  readonly rankOf: RankOf;
  /** The measure that an expression is, if any. `term` is the product that it is a factor of. */
  measure(syntax: Syntax, term?: Syntax): { domain: string; differential: string } | undefined;
}

// prettier-ignore
const relations = { "<": "<", "<=": "\\le", ">": ">", ">=": "\\ge", "==": "=", "!=": "\\ne" };
const partMakers = new Set(["region", "boundary", "interface", "rim", "facets", "point"]);
const elementary = new Set("exp log ln sin cos tan sinh cosh tanh".split(" "));
const operators = new Set("div curl rot tr dev sym skew det".split(" "));
// prettier-ignore
const renamed = new Map([["asin", "arcsin"], ["acos", "arccos"], ["atan", "arctan"], ["real", "Re"], ["imag", "Im"]]);
// prettier-ignore
const norms = new Map([["L2", "L^2"], ["Linf", "L^{\\infty}"], ["H1", "H^1"], ["Hdiv", "H(\\mathrm{div})"], ["Hcurl", "H(\\mathrm{curl})"]]);

export class Typesetter {
  constructor(private readonly notation: Notation) {}

  formula(syntax: Syntax): Formula {
    const measure = this.notation.measure(syntax);
    if (measure) return atom(measure.differential + (measure.domain && `|_{${measure.domain}}`));
    switch (syntax.kind) {
      case "name":
        return atom(this.emphasised(syntax, this.notation.symbols.get(syntax.name) ?? texName(syntax.name)));
      case "number":
        if (!syntax.imaginary) return number(syntax.value);
        return syntax.value === 1
          ? atom("\\mathrm{i}")
          : { tex: `${number(syntax.value).tex}\\,\\mathrm{i}`, binding: Binding.Product };
      case "string":
        return atom(`\\text{“${texText(syntax.value)}”}`);
      case "list":
        return this.list(syntax.items);
      case "index": {
        const { target, indices } = syntax;
        const coordinate = target.kind === "name" && target.name === "x";
        return atom(scripted(coordinate ? atom("x") : this.formula(target), `_{${this.commas(indices)}}`).tex);
      }
      case "call":
        return this.call(syntax);
      case "unary":
        if (syntax.operator === "-") return this.sum(syntax);
        return { tex: `\\text{not }${atLeast(Binding.Sum, this.formula(syntax.operand))}`, binding: Binding.Relation };
      case "binary":
        return this.binary(syntax);
    }
  }

  /** The letter of a vector or tensor in bold, without its subscripts. */
  emphasised(syntax: Syntax, tex: string): string {
    return this.notation.rankOf(syntax) > 0 ? tex.replace(/^(\w|\{\\\w+\})/, "{\\boldsymbol{$1}}") : tex;
  }

  isPart(syntax: Syntax): boolean {
    while (syntax.kind === "binary" && (syntax.operator === "+" || syntax.operator === "-")) syntax = syntax.left;
    if (syntax.kind === "name") return this.notation.parts.has(syntax.name);
    return (
      syntax.kind === "call" && partMakers.has(syntax.callee.name) && !this.notation.functions.has(syntax.callee.name)
    );
  }

  private binary(syntax: Syntax & { kind: "binary" }): Formula {
    const { operator, left, right } = syntax;
    switch (operator) {
      case "+":
      case "-":
        if (!this.isPart(left)) return this.sum(syntax);
        return {
          tex: [left, right]
            .map((side) => atLeast(Binding.Product, this.formula(side)))
            .join(operator === "+" ? " \\cup " : " \\setminus "),
          binding: Binding.Sum,
        };
      case "*":
      case "/":
        return this.sum(syntax);
      case "^":
        return scripted(this.formula(left), `^{${this.exponent(right)}}`);
      case "and":
      case "or": {
        const sides = [left, right].map((side) =>
          atLeast(
            side.kind === "binary" && side.operator === operator ? Binding.Logic : Binding.Relation,
            this.formula(side),
          ),
        );
        return { tex: sides.join(`\\text{ ${operator} }${lineBreak}`), binding: Binding.Logic };
      }
      default: {
        const sides = [left, right].map((side) => atLeast(Binding.Sum, this.formula(side)));
        return { tex: sides.join(` ${relations[operator]} `), binding: Binding.Relation };
      }
    }
  }

  private exponent(syntax: Syntax): string {
    if (syntax.kind !== "binary" || syntax.operator !== "/") return this.formula(syntax).tex;
    const { negative, formula } = this.term(syntax.left);
    return `${negative ? "-" : ""}${atLeast(Binding.Product, formula)}/${atLeast(Binding.Power, this.formula(syntax.right))}`;
  }

  private sum(syntax: Syntax): Formula {
    const terms: { negative: boolean; formula: Formula }[] = [];
    for (; syntax.kind === "binary" && (syntax.operator === "+" || syntax.operator === "-"); syntax = syntax.left) {
      const { negative, formula } = this.term(syntax.right);
      terms.unshift({ negative: negative !== (syntax.operator === "-"), formula });
    }
    terms.unshift(this.term(syntax));
    if (terms.length === 1 && !terms[0].negative) return terms[0].formula;
    const parts = terms.map(({ negative, formula }, index) => {
      const sign = index > 0 ? `${lineBreak}{}${negative ? "-" : "+"}` : negative ? "{-}" : "";
      return sign + atLeast(Binding.Integral, formula);
    });
    return { tex: parts.join(""), binding: Binding.Sum };
  }

  /** A product, with its sign taken out. One with a measure among its factors is an integral. */
  private term(syntax: Syntax): { negative: boolean; formula: Formula } {
    let negative = false;
    let measure: ReturnType<Notation["measure"]>;
    const factorsOf = (factor: Syntax): Formula[] => {
      if (factor.kind === "unary" && factor.operator === "-") {
        negative = !negative;
        return factorsOf(factor.operand);
      }
      if (factor.kind === "binary" && factor.operator === "*") return [factor.left, factor.right].flatMap(factorsOf);
      if (factor.kind === "binary" && factor.operator === "/") {
        const above = product(factorsOf(factor.left));
        const below = unbroken(this.formula(factor.right).tex);
        // A long numerator follows its fraction, where it can be broken.
        if (above.tex.length > 250) return [{ tex: `\\frac{1}{${below}}`, binding: Binding.Fraction }, above];
        return [{ tex: `\\frac{${unbroken(above.tex)}}{${below}}`, binding: Binding.Fraction }];
      }
      if (measure || !(measure = this.notation.measure(factor, syntax))) return [this.formula(factor)];
      return [];
    };
    const integrand = product(factorsOf(syntax));
    if (!measure) return { negative, formula: integrand };
    const tex = `\\int_{${measure.domain}} ${atLeast(Binding.Dotted, integrand)}\\,${measure.differential}`;
    return { negative, formula: { tex, binding: Binding.Integral } };
  }

  private commas(items: readonly Syntax[]): string {
    return items.map((item) => this.formula(item).tex).join(",");
  }

  private list(items: readonly Syntax[]): Formula {
    const rows = items.flatMap((item) => (item.kind === "list" ? [item.items] : []));
    if (rows.length === 0 || rows.length < items.length) {
      return fenced("(", items.map((item) => this.formula(item).tex).join(",\\,"), ")");
    }
    const entries = rows.map((row) => row.map((entry) => unbroken(this.formula(entry).tex)).join(" & "));
    return atom(`\\begin{pmatrix}${entries.join(" \\\\ ")}\\end{pmatrix}`);
  }

  private call(call: Call): Formula {
    const { name } = call.callee;
    const own = this.notation.functions.has(name);
    const special = !own && call.options.length === 0 && this.builtIn(name, call.operands);
    if (special) return special;
    const options = call.options.map(
      (option) => `\\text{${texText(option.name.name)}}=${this.formula(option.value).tex}`,
    );
    const inside = [...call.operands.map((operand) => this.formula(operand).tex), ...options].join(`,\\,${lineBreak}`);
    const head = own ? texName(name) : `\\text{${texText(renamed.get(name) ?? name)}}`;
    return atom(
      head + fenced("(", call.operands.length > 1 && inside.length < 200 ? unbroken(inside) : inside, ")").tex,
    );
  }

  private builtIn(name: string, operands: readonly Syntax[]): Formula | undefined {
    const [first, second] = operands;
    if (operands.length === 1 && name === "exact" && first.kind === "name")
      return atom(this.emphasised(first, texName(first.name)));
    if (norms.has(name) && operands.length > 0) {
      const where = second ? `,\\,${this.notation.measure(second)?.domain ?? this.formula(second).tex}` : "";
      const norm = fenced("\\lVert", this.formula(first).tex, "\\rVert");
      return atom(`${norm.tex}_{${norms.get(name)}${unbroken(where)}}`);
    }
    if (name === "Lp" && operands.length > 1) {
      const where = operands[2]
        ? `,\\,${this.notation.measure(operands[2])?.domain ?? this.formula(operands[2]).tex}`
        : "";
      const norm = fenced("\\lVert", this.formula(first).tex, "\\rVert");
      return atom(`${norm.tex}_{L^{${unbroken(this.exponent(second))}}${unbroken(where)}}`);
    }
    if (name === "at" && operands.length === 2)
      return atom(`${atLeast(Binding.Atom, this.formula(first))}|_{${unbroken(this.formula(second).tex)}}`);
    if (name === "point" && operands.length === 1) return this.formula(first);
    if (name === "facets") return atom(`\\mathcal{E}_h${first ? `(${unbroken(this.formula(first).tex)})` : ""}`);
    if (operands.length === 0 && (name === "region" || name === "boundary")) {
      return atom(name === "region" ? "\\Omega" : "{\\partial}\\Omega");
    }
    if (operands.length === 1 && (name === "region" || name === "boundary")) {
      if (first.kind === "string") return this.formula(first);
      if (name === "boundary" && this.isPart(first)) {
        const tex = `{\\partial}\\Omega \\cap {\\partial}${atLeast(Binding.Atom, this.formula(first))}`;
        return { tex, binding: Binding.Sum };
      }
      if (first.kind === "binary" && !this.isPart(first)) {
        const whole = this.builtIn(name, [])?.tex;
        return fenced("\\{", `\\boldsymbol{x} \\in ${whole} : ${this.formula(first).tex}`, "\\}");
      }
    }
    const gradient = first?.kind === "call" && first.callee.name === "grad" && !this.notation.functions.has("grad");
    if (name === "div" && gradient && first.operands.length === 1) {
      return { tex: `{\\Delta}${atLeast(Binding.Atom, this.formula(first.operands[0]))}`, binding: Binding.Applied };
    }
    if (operands.length === 1) return unary(name, () => this.formula(first));
    if (operands.length === 3 && name === "conditional") {
      const [condition, chosen, other] = operands.map((operand) => unbroken(this.formula(operand).tex));
      const word = this.isPart(first) ? "in" : "if";
      const cases = `${chosen} & \\text{${word} }${condition} \\\\ ${other} & \\text{otherwise}`;
      return { tex: `\\begin{cases}${cases}\\end{cases}`, binding: Binding.Sum };
    }
    if (operands.length !== 2) return undefined;
    const bessel = /^bessel_([jyik])$/.exec(name)?.[1].toUpperCase();
    if (bessel)
      return atom(`${bessel}_{${unbroken(this.formula(first).tex)}}${fenced("(", this.formula(second).tex, ")").tex}`);
    const inner = name === "inner" && this.notation.rankOf(first) < 2 ? "\\cdot" : ":";
    const sign = new Map(Object.entries({ dot: "\\cdot", inner, cross: "\\times", outer: "\\otimes" })).get(name);
    if (sign) {
      const sides = operands.map((operand) => atLeast(Binding.Applied, this.formula(operand)));
      return { tex: sides.join(` \\mathbin{${sign}} `), binding: Binding.Dotted };
    }
    if (name !== "jump") return undefined;
    return atom(
      scripted(fenced("\\llbracket", this.formula(first).tex, "\\rrbracket"), `_{${this.formula(second).tex}}`).tex,
    );
  }
}

function unary(name: string, operand: () => Formula): Formula | undefined {
  if (operators.has(name)) {
    const formula = operand();
    const gap = formula.binding >= Binding.Power ? "\\," : "";
    return { tex: `\\text{${name}}${gap}${atLeast(Binding.Power, formula)}`, binding: Binding.Applied };
  }
  if (elementary.has(name)) return atom(`\\text{${name}}${fenced("(", operand().tex, ")").tex}`);
  switch (name) {
    case "grad":
      return { tex: `{\\nabla}${atLeast(Binding.Atom, operand())}`, binding: Binding.Applied };
    case "sqrt":
      return { tex: `\\sqrt{${unbroken(operand().tex)}}`, binding: Binding.Power };
    case "conj":
      return scripted(operand(), "^{\\ast}");
    case "floor":
      return fenced("\\lfloor", operand().tex, "\\rfloor");
    case "abs":
    case "norm":
      return fenced("\\lvert", operand().tex, "\\rvert");
    case "jump":
      return fenced("\\llbracket", operand().tex, "\\rrbracket");
    case "avg":
      return fenced("\\{", operand().tex, "\\}");
    case "plus":
      return scripted(operand(), "^{+}");
    case "minus":
      return scripted(operand(), "^{-}");
    case "transpose":
      return scripted(operand(), "^{\\mathsf{T}}");
    case "inv":
      return scripted(operand(), "^{-1}");
    case "lagged":
      return scripted(operand(), "^{\\text{old}}");
    case "previous":
      return scripted(operand(), "^{\\text{prev}}");
    case "Dt":
      return { tex: `{\\partial}_t${atLeast(Binding.Atom, operand())}`, binding: Binding.Applied };
    case "reference":
      return scripted(operand(), "^{\\text{ref}}");
    case "assemble":
      return operand();
    default:
      return undefined;
  }
}
