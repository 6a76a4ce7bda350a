// The language service, with results that are plain data.
import type { Statement, Syntax } from "../../dsl/ast.js";
import { parseExpression } from "../../dsl/parser.js";
import { positionOf, type Span, textOf } from "../../dsl/source.js";
import * as completion from "../../editor/service/completion.js";
import { diagnose } from "../../editor/service/diagnostics.js";
import * as hovering from "../../editor/service/hover.js";
import { type Colour, highlights } from "../../editor/service/outline.js";
import { definitions } from "../../editor/service/references.js";
import { files, workspace } from "./files.js";

export interface Range {
  readonly file: string;
  readonly from: number;
  readonly to: number;
}

export interface Problem extends Range {
  readonly severity: "error" | "warning";
  readonly message: string;
  readonly line: number;
  readonly fix?: Range & { readonly text: string };
  /** It stands on an `include`, and repeats what is said in that file. */
  readonly repeated: boolean;
}

/** A param or const, and the text that gives its value. */
export interface Setting extends Range {
  readonly name: string;
  readonly text: string;
  /** The text is the study's list of values, without its brackets. */
  readonly swept: boolean;
}

export interface Inspection {
  /** The main file and all that it includes. */
  readonly files: readonly string[];
  /** The meshes that they name, if the page has them as files. */
  readonly meshes: readonly string[];
  /** Included, and not there. */
  readonly missing: readonly string[];
  readonly problems: readonly Problem[];
  readonly settings: readonly Setting[];
  readonly colours: readonly (Range & { readonly colour: Colour })[];
}

const rangeOf = ({ source, start, end }: Span): Range => ({ file: source.name, from: start, to: end });

function settingsOf(statements: readonly Statement[]): Setting[] {
  const studied = statements.flatMap((statement) => (statement.kind === "study" ? statement.options : []));
  const isPlain = ({ kind }: Syntax): boolean => kind === "number" || kind === "string";
  return statements.flatMap((statement) => {
    if (statement.kind !== "param" && !(statement.kind === "const" && isPlain(statement.value))) return [];
    const { name } = statement.name;
    const list = studied.find((option) => option.name.name === name && option.value.kind === "list")?.value.span;
    const span = list ? { ...list, start: list.start + 1, end: list.end - 1 } : statement.value.span;
    const text = textOf(span).replace(/\s*(#.*)?\n\s*/g, " ");
    return [{ ...rangeOf(span), name, text, swept: list !== undefined }];
  });
}

/** The whole program, with the colours of the file in view. */
export function inspect(shown: string): Inspection {
  const { main, texts } = files.project;
  const { documents, analysis } = workspace.context(main);
  const problems = diagnose(workspace, main).map(({ span, severity, message, fix, causes }) => ({
    ...{ ...rangeOf(span), severity, message, line: positionOf(span).line, repeated: causes !== undefined },
    fix: fix && { ...rangeOf(fix.span), text: fix.text },
  }));
  const included = documents.flatMap(({ name, includes }) => includes.map((path) => files.resolve(path, name)));
  const named = documents
    .flatMap(({ mentions }) => mentions.filter(({ role, callee }) => role === "string" && callee === "file"))
    .map(({ name, span }) => files.resolve(name, span.source.name));
  const coloured = highlights(workspace.document(shown), workspace.names(main));
  return {
    files: documents.map(({ name }) => name),
    meshes: named.filter((name) => texts.has(name)),
    missing: included.filter((name) => !texts.has(name)),
    problems,
    settings: settingsOf(analysis.statements),
    colours: coloured.map(({ span, colour }) => ({ ...rangeOf(span), colour })),
  };
}

/** Why a text cannot stand in a setting's place. It would break the statement, and the setting would be gone. */
export function faultIn({ name, swept }: Setting, text: string): string | undefined {
  return parseExpression({ name, text: swept ? `[${text}]` : text }).diagnostics[0]?.message;
}

export function hover(name: string, offset: number): (Range & Omit<hovering.Hover, "span">) | undefined {
  const found = hovering.hover(workspace, name, offset);
  return found && { ...rangeOf(found.span), code: found.code, paragraphs: found.paragraphs };
}

export function complete(name: string, offset: number): Range & Omit<completion.Completion, "span"> {
  const { span, proposals } = completion.complete(workspace, name, offset);
  return { ...rangeOf(span), proposals };
}

export function definition(name: string, offset: number): Range | undefined {
  return definitions(workspace, name, offset).map(rangeOf)[0];
}

/** What the reader of the dropped mesh has to say. It throws, as every request does, if the mesh cannot be read. */
export function meshWarnings(): readonly string[] {
  return files.dropped?.warnings ?? [];
}
