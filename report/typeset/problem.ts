// A file's statements, typeset and grouped as a paper would state them.
import { families } from "../../runtime/element/families/index.js";
import type { Statement, Syntax } from "../../dsl/ast.js";
import { parseExpression } from "../../dsl/parser.js";
import { textOf } from "../../dsl/source.js";
import type { EstimatorTerm, Run } from "../../runtime/study/results.js";
import { own } from "../table/columns.js";
import { texName } from "../symbols.js";
import type { Typesetter } from "./formula.js";
import { type Markup, markup } from "../markup.js";
import { mathmlOr } from "./mathml.js";
import { estimatorParts, typesetterFor } from "./notation.js";
import { lineBreak } from "./tex.js";

/** What the report says of a run's problem. */
export interface Description {
  /** With includes expanded. */
  readonly statements: readonly Statement[];
  /** The estimators that are no sums of squares. */
  readonly unsquared?: readonly string[];
  /** The data that follow from the exact solution, typeset. */
  readonly derived?: readonly Markup[];
}

const groups: readonly (readonly [string, readonly Statement["kind"][]])[] = [
  ["Find", ["eigenvalue", "unknown"]],
  ["Given", ["coefficient"]],
  ["Such that", ["equation", "constraint", "dirichlet"]],
  ["In time", ["time"]],
  ["Initially", ["initial"]],
  ["Where", ["definition", "function"]],
  ["Exact solution", ["exact"]],
  ["Estimators", ["estimator"]],
  ["Errors", ["error"]],
  ["Outputs", ["output"]],
];
/** These are mostly short, and share lines. */
const packed = new Set(["Where", "Exact solution", "Errors", "Outputs"]);
const equals = `${lineBreak}{}=`;
const gap = `\\quad${lineBreak}`;

export class Problem {
  private readonly global: Typesetter;
  /** For an indicator, whose integrals are over one cell T and its boundary. */
  private readonly local: Typesetter;
  private readonly localDefinitions: ReadonlySet<string>;
  private readonly typesetTerms = new Map<string, Markup>();
  readonly section: Markup;

  constructor(
    private readonly description: Description,
    private readonly settings: Run["settings"],
    private readonly dimension: number,
  ) {
    this.global = typesetterFor(description.statements, dimension, false);
    this.local = typesetterFor(description.statements, dimension, true);
    this.localDefinitions = estimatorParts(description.statements);
    const blocks = groups.map(([title, kinds]) => {
      // Without time, `initial` is a first iterate, and no part of the problem.
      const isShown = title !== "Initially" || description.statements.some(({ kind }) => kind === "time");
      const statements = (isShown ? kinds : []).flatMap((kind) =>
        description.statements.filter((statement) => statement.kind === kind),
      );
      return [title, statements.map((one) => mathmlOr(textOf(one.span), () => this.statement(one)))] as const;
    });
    const rows = [...blocks, ["Derived data", description.derived ?? []] as const].map(([title, formulas]) => {
      const items = formulas.map((formula) => markup`<p>${formula}</p>\n`);
      return (
        formulas.length > 0 && markup`<dt>${title}</dt><dd class="${packed.has(title) ? "packed" : ""}">${items}</dd>\n`
      );
    });
    this.section = markup`<dl class="problem">${rows}</dl>`;
  }

  term({ file, text }: EstimatorTerm): Markup {
    if (!this.typesetTerms.has(text)) {
      // In brackets, a term may run over several lines.
      const { expression } = parseExpression({ name: file, text: `(${text}\n)` });
      const typeset = expression && mathmlOr(text, () => this.local.formula(expression).tex);
      this.typesetTerms.set(text, typeset ?? markup`<code>${text}</code>`);
    }
    return this.typesetTerms.get(text)!;
  }

  private statement(statement: Statement): string {
    const tex = (syntax: Syntax): string => this.global.formula(syntax).tex;
    const on = (part: Syntax | undefined): string => (part ? `${gap}\\text{on }${tex(part)}` : "");
    if (statement.kind === "definition" && this.localDefinitions.has(statement.name.name)) {
      return this.local.formula(statement.name).tex + equals + this.local.formula(statement.value).tex;
    }
    switch (statement.kind) {
      case "unknown": {
        const tested = `${gap}\\text{with test function }${tex(statement.test)}`;
        return `${tex(statement.name)} \\in ${this.space(statement.space)}${on(statement.on)}${tested}`;
      }
      case "eigenvalue": {
        const near = statement.options.find(({ name }) => name.name === "near")?.value;
        return `\\text{an eigenvalue }${tex(statement.name)}\\text{ near }${near ? tex(near) : "0"}`;
      }
      case "coefficient":
        return `${tex(statement.name)} \\in ${this.space(statement.space)}${on(statement.on)}`;
      case "equation":
      case "constraint":
        return tex(statement.left) + equals + tex(statement.right);
      case "dirichlet":
        return tex(statement.target) + equals + tex(statement.value) + on(statement.on);
      case "function": {
        const shadowed = typesetterFor(this.description.statements, this.dimension, false, statement.parameters);
        const parameters = statement.parameters.map(({ name }) => texName(name)).join(",");
        return `${texName(statement.name.name)}(${parameters})${equals}${shadowed.formula(statement.value).tex}`;
      }
      case "estimator": {
        const { statements, unsquared } = this.description;
        const squared = !unsquared?.includes(statement.name.name);
        const local = squared ? this.local : typesetterFor(statements, this.dimension, "unsquared");
        return local.formula(statement.name).tex + equals + local.formula(statement.value).tex;
      }
      case "time": {
        const option = (name: string): Syntax | undefined =>
          statement.options.find((each) => each.name.name === name)?.value;
        const [start, end, steps] = ["start", "end", "steps"].map(option).map((value) => (value ? tex(value) : "0"));
        return `${tex(statement.name)} \\in (${start}, ${end}]${gap}\\text{in }${steps}\\text{ steps}`;
      }
      case "definition":
      case "initial":
      case "exact":
      case "error":
      case "output":
        return this.global.emphasised(statement.name, texName(statement.name.name)) + equals + tex(statement.value);
      default:
        throw new Error(`no notation for a ${statement.kind} statement`);
    }
  }

  /** `RT(k)` with its degree as a subscript. */
  private space(syntax: Syntax): string {
    if (syntax.kind === "name") {
      if (syntax.name === "Real") return "\\mathbb{R}";
      if (typeof own(families, syntax.name)?.degrees === "number") return `\\text{${syntax.name}}`;
      const setting = own(this.settings, syntax.name);
      const [, family, degree] = /^([A-Za-z]+)\(([\w +-]+)\)$/.exec(String(setting)) ?? [];
      if (family) return `\\text{${family}}_{${degree.replace(/\w+/g, (word) => texName(word))}}`;
    }
    if (syntax.kind === "binary" && syntax.operator === "+")
      return `${this.space(syntax.left)} \\oplus ${this.space(syntax.right)}`;
    if (syntax.kind === "call" && syntax.operands.length === 1) {
      const { name } = syntax.callee;
      const [operand] = syntax.operands;
      if (Object.hasOwn(families, name))
        return `\\text{${name}}_{${this.global.formula(operand).tex.replaceAll(lineBreak, "")}}`;
      if (/^(vector|tensor|symmetric|skew|traceless|broken|curl)$/.test(name))
        return `\\text{${name}}(${this.space(operand)})`;
    }
    return this.global.formula(syntax).tex;
  }
}
