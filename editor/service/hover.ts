// What is said of a name: its shape and space, or the meaning of a word of the language.
import { traitsOf } from "../../runtime/element/space-tree.js";
import type { Analysis } from "../../dsl/analyse.js";
import { describeShape, valueOf } from "../../dsl/check/expression.js";
import { describeValue, type Value } from "../../dsl/check/value.js";
import { type Span, textOf } from "../../dsl/source.js";
import { testUse } from "../../dsl/uses.js";
import type { Mention } from "./document.js";
import { isDefined } from "./names.js";
import type { Workspace } from "./workspace.js";

export interface Hover {
  readonly span: Span;
  /** The definition, or how a word is written. */
  readonly code: string;
  /** Plain text. */
  readonly paragraphs: readonly string[];
}

const MOST_LINES = 6;

function describe(value: Value): string {
  if (value.kind === "space")
    return `the space ${traitsOf(value.space).name}, of which each member is ${describeShape(value.space.shape)}`;
  if (value.kind === "form")
    return value.form.some(({ integrand }) => testUse(integrand)) ? "a form with test functions" : "a form";
  if (value.kind !== "expression") return describeValue(value);
  const { expression } = value;
  const shape = expression.complex ? describeValue(value).replace("a ", "a complex ") : describeValue(value);
  if (expression.op === "field") {
    const { space, support } = expression.field;
    return `${shape} in ${traitsOf(space).name}${support.length > 0 ? ` on ${support.map(({ span }) => textOf(span)).join(" and ")}` : ""}`;
  }
  const number = valueOf(expression.op === "parameter" ? expression.parameter.value : expression);
  if (number === undefined) return shape;
  return `${shape}, ${expression.logical ? number === 1 : `equal to ${Number(number.toPrecision(12))}`}`;
}

/** One line on a name that the program defines, such as "unknown: a scalar in P(2)". */
export function summarise({ name, span, defines, line }: Mention, { evaluate }: Analysis): string {
  if (defines === "function") return "function";
  if (defines === "parameter") return `parameter of ${line.tokens[0].image}`;
  const kind = defines === "test" ? `test function of ${line.tokens[1].image}` : (defines as string);
  const value = evaluate?.({ kind: "name", name, span });
  return value ? `${kind}: ${describe(value)}` : kind;
}

/** The comment lines right above a statement, and the comment at its end. */
function commentOn({ source: { text }, start, end }: Span): string {
  const above = text.slice(0, start).split("\n").slice(0, -1);
  const lines = above.slice(above.findLastIndex((line) => !/^\s*#/.test(line)) + 1).slice(-MOST_LINES);
  lines.push(/^[^\S\n]*#.*/.exec(text.slice(end))?.[0] ?? "");
  return lines
    .map((line) => line.replace(/^\s*#+/, "").trim())
    .join(" ")
    .trim();
}

export function hover(workspace: Workspace, name: string, offset: number): Hover | undefined {
  const mention = workspace.document(name).mentionAt(offset);
  const meaning = mention && workspace.names(name).meaningOf(mention);
  if (!mention || !meaning) return undefined;
  const { span } = mention;
  const { analysis } = workspace.context(name);
  if (!isDefined(meaning)) {
    const value =
      meaning.kind === "value" ? analysis.evaluate?.({ kind: "name", name: meaning.name, span }) : undefined;
    const shape = value ? [`built-in: ${describe(value)}`] : [];
    return { span, code: meaning.usage, paragraphs: [...shape, meaning.meaning].filter(Boolean) };
  }
  const lines = textOf(meaning.line.span).split(/ *\n/);
  const code = [...lines.slice(0, MOST_LINES), ...(lines.length > MOST_LINES ? ["    ..."] : [])].join("\n");
  return { span, code, paragraphs: [summarise(meaning, analysis), commentOn(meaning.line.span)].filter(Boolean) };
}
