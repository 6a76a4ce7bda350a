// The service's results in the protocol's terms. Both count UTF-16 units, so a position is only ever a line and an offset.
import * as lsp from "vscode-languageserver";
import { TextDocument } from "vscode-languageserver-textdocument";
import type { Span } from "../../dsl/source.js";
import type { Completion, Proposal } from "../service/completion.js";
import type { Edit, Finding } from "../service/diagnostics.js";
import type { Document } from "../service/document.js";
import type { Hover } from "../service/hover.js";
import type { Colour, Heading } from "../service/outline.js";
import type { Workspace } from "../service/workspace.js";

const { CompletionItemKind: Item, SymbolKind } = lsp;

const itemKinds: Record<Proposal["kind"], lsp.CompletionItemKind> = {
  ...{ statement: Item.Keyword, keyword: Item.Keyword, function: Item.Function, space: Item.Class },
  ...{ value: Item.Constant, measure: Item.Unit, option: Item.Property, choice: Item.EnumMember },
  ...{ variable: Item.Variable, letter: Item.Text },
};

const symbolKinds: Record<string, lsp.SymbolKind> = {
  ...{ definition: SymbolKind.Variable, function: SymbolKind.Function, include: SymbolKind.File },
  ...{ const: SymbolKind.Constant, param: SymbolKind.Constant, equation: SymbolKind.Operator },
  ...{ unknown: SymbolKind.Field, test: SymbolKind.Field, coefficient: SymbolKind.Field },
};

const tokenTypes: Record<Colour, string> = {
  ...{ statement: "keyword", keyword: "keyword", function: "function", space: "type", value: "enumMember" },
  ...{ measure: "macro", option: "property", choice: "enumMember", comment: "comment", number: "number" },
  ...{ string: "string", field: "variable", setting: "variable", parameter: "parameter", name: "variable" },
};

export const legend: lsp.SemanticTokensLegend = {
  tokenTypes: [...new Set(Object.values(tokenTypes))],
  tokenModifiers: [],
};

/** Users' text stays text. */
function markdownOf({ code, paragraphs }: Hover): string {
  const fence = "`".repeat((code.match(/`+/g) ?? []).reduce((most, run) => Math.max(most, run.length + 1), 3));
  const escaped = paragraphs.map((text) => text.replace(/[\\`*[\]<>&~]|\b_|_\b|^[#+-]/g, "\\$&"));
  return [`${fence}weakform\n${code}\n${fence}`, ...escaped].join("\n\n");
}

export class Translator {
  private readonly texts = new WeakMap<Document, TextDocument>();

  constructor(
    private readonly workspace: Workspace,
    private readonly uriOf: (name: string) => string,
  ) {}

  private text(name: string): TextDocument {
    const document = this.workspace.document(name);
    if (!this.texts.has(document)) this.texts.set(document, TextDocument.create(name, "weakform", 0, document.text));
    return this.texts.get(document) as TextDocument;
  }

  offset(name: string, position: lsp.Position): number {
    return this.text(name).offsetAt(position);
  }

  range({ source, start, end }: Span): lsp.Range {
    const text = this.text(source.name);
    return { start: text.positionAt(start), end: text.positionAt(end) };
  }

  location(span: Span): lsp.Location {
    return { uri: this.uriOf(span.source.name), range: this.range(span) };
  }

  diagnostic({ severity, message, span, causes }: Finding): lsp.Diagnostic {
    return {
      range: this.range(span),
      severity: severity === "error" ? lsp.DiagnosticSeverity.Error : lsp.DiagnosticSeverity.Warning,
      source: "weakform",
      message,
      relatedInformation: causes?.map((cause) => ({ location: this.location(cause.span), message: cause.message })),
    };
  }

  edit(edits: readonly Edit[]): lsp.WorkspaceEdit {
    const changes: Record<string, lsp.TextEdit[]> = {};
    for (const { span, text } of edits)
      (changes[this.uriOf(span.source.name)] ??= []).push({ range: this.range(span), newText: text });
    return { changes };
  }

  hover(hover: Hover, markdown: boolean): lsp.Hover {
    const value = markdown ? markdownOf(hover) : [hover.code, ...hover.paragraphs].join("\n\n");
    return { range: this.range(hover.span), contents: { kind: markdown ? "markdown" : "plaintext", value } };
  }

  completion({ span, proposals }: Completion): lsp.CompletionItem[] {
    const range = this.range(span);
    return proposals.map(({ label, text, kind, detail, meaning }, index) => ({
      ...{ label, detail, filterText: label, kind: itemKinds[kind], documentation: meaning },
      sortText: String(index).padStart(5, "0"),
      textEdit: { range, newText: text },
    }));
  }

  symbol({ name, kind, detail, span, selection }: Heading): lsp.DocumentSymbol {
    const ranges = { range: this.range(span), selectionRange: this.range(selection) };
    return { name, detail, kind: symbolKinds[kind] ?? SymbolKind.Property, ...ranges };
  }

  tokens(highlights: readonly { span: Span; colour: Colour }[]): lsp.SemanticTokens {
    const builder = new lsp.SemanticTokensBuilder();
    for (const { span, colour } of highlights) {
      const { line, character } = this.text(span.source.name).positionAt(span.start);
      builder.push(line, character, span.end - span.start, legend.tokenTypes.indexOf(tokenTypes[colour]), 0);
    }
    return builder.build();
  }
}
