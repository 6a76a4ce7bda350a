// What the extension tells VS Code of the language: the TextMate grammar, whose words are the language's own, and the rest.
import { namePart, nameStart } from "../../dsl/lexer.js";
import { choiceMeanings } from "../../dsl/meanings.js";
import { functionWords, keywords, statementWords, valueWords, type Word, type Words } from "../../dsl/vocabulary.js";

const name = `${nameStart}(?:${namePart})*`;
/** No match starts inside a name, since the rule for names has taken it whole by then. */
const whole = (pattern: string): string => `(?:${pattern})(?!${namePart})`;
const anyOf = (words: Words, kind: Word["kind"]): string =>
  whole([...words.values()].flatMap((word) => (word.kind === kind ? [word.name] : [])).join("|"));

const called = "(?=\\s*\\()";
const assigned = "\\s*=(?!=)";
const parameters = `\\((?:${namePart}|[\\s,])*\\)`;

const rule = (scope: string, match: string): object => ({ name: `${scope}.weakform`, match });
const groups = (match: string, ...scopes: string[]): object => ({
  match,
  captures: Object.fromEntries(scopes.map((scope, index) => [index + 1, { name: `${scope}.weakform` }])),
});

const grammar = {
  name: "weakform",
  scopeName: "source.weakform",
  fileTypes: ["form"],
  patterns: [
    rule("comment.line.number-sign", "#.*"),
    rule("string.quoted", `"[^"]*"|'[^']*'|“[^”]*”|‘[^’]*’`),
    // A statement's word is a plain name in a statement that defines it.
    groups(`^(${name})(?=\\s*${parameters}${assigned})`, "entity.name.function"),
    groups(`^(${name})(?=${assigned})`, "variable.other.definition"),
    groups(`^(${anyOf(statementWords, "statement")})`, "keyword.control"),
    groups(`^\\s+(${anyOf(statementWords, "statement")})(?=\\s+[\\p{L}_"'])`, "keyword.control"),
    rule("keyword.other", anyOf(keywords, "keyword")),
    ...Object.entries(choiceMeanings).map(([option, choices]) =>
      rule(
        "constant.other",
        `(?<=${option}=|${option} = ${option === "cell" ? "|cell " : ""})${whole(Object.keys(choices).join("|"))}`,
      ),
    ),
    rule("variable.parameter", `${name}(?==(?!=))`),
    rule("support.type", `${anyOf(functionWords, "space")}${called}|${anyOf(valueWords, "space")}`),
    rule("support.function", anyOf(functionWords, "function") + called),
    rule("keyword.other.unit", anyOf(valueWords, "measure")),
    rule("constant.language", anyOf(valueWords, "value")),
    rule("entity.name.function", name + called),
    rule("variable.other", name),
    rule("constant.numeric", "(?:\\d+\\.?\\d*|\\.\\d+)(?:[eE][-+]?\\d+)?j?"),
    rule("keyword.operator", "\\*\\*|[<>=!]=|[-+*/^<>=−×≤≥≠]"),
  ],
};

const brackets = [
  ["(", ")"],
  ["[", "]"],
];

const configuration = {
  comments: { lineComment: "#" },
  brackets,
  autoClosingPairs: [...brackets, ['"', '"']].map(([open, close]) => ({ open, close, notIn: ["string", "comment"] })),
  surroundingPairs: [...brackets, ['"', '"']],
  // With its backslash, \sigma is one word to complete.
  wordPattern: { pattern: `\\\\[A-Za-z]*|\\d+\\.?\\d*(?:[eE][-+]?\\d+)?|${name}`, flags: "u" },
};

/** The extension's JSON files, by name. */
export function contributions(version: string): Record<string, object> {
  const manifest = {
    name: "weakform",
    displayName: "weakform",
    description: "Highlighting, diagnostics, hover, completion and rename for the .form files of weakform",
    version,
    publisher: "weakform",
    license: "MIT",
    engines: { vscode: "^1.91.0" },
    categories: ["Programming Languages"],
    main: "./client.js",
    activationEvents: ["onLanguage:weakform"],
    contributes: {
      languages: [
        {
          id: "weakform",
          aliases: ["weakform"],
          extensions: [".form"],
          configuration: "./language-configuration.json",
        },
      ],
      grammars: [{ language: "weakform", scopeName: grammar.scopeName, path: "./weakform.tmLanguage.json" }],
      // Greek letters are meant, and are no look-alikes of Latin ones.
      configurationDefaults: { "[weakform]": { "editor.unicodeHighlight.ambiguousCharacters": false } },
    },
  };
  return {
    "package.json": manifest,
    "language-configuration.json": configuration,
    "weakform.tmLanguage.json": grammar,
  };
}
