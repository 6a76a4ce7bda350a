import { expect, test } from "vitest";
import { decodeSource } from "../../dsl/decode.js";
import { parse, parseExpression } from "../../dsl/parser.js";
import type { Source } from "../../dsl/source.js";
import { seededRandom } from "../support/meshes.js";
import { sample } from "./parser-support.js";

const count = Math.max(2000, Number(process.env.WEAKFORM_FUZZ) || 0);

/** The first promise of the parser that this source breaks, if any. */
function violation(source: Source): string | undefined {
  const { statements, diagnostics } = parse(source);
  const lone = parseExpression(source);
  if (statements.filter(({ kind }) => kind === "broken").length !== diagnostics.length)
    return "one error per broken statement";
  if (lone.diagnostics.length !== (lone.expression ? 0 : 1)) return "an expression or an error";
  if (statements.some(({ span }, index) => index > 0 && span.start < statements[index - 1].span.end)) return "order";
  if (diagnostics.some(({ span }) => span.start === span.end)) return "an error underlines something";
  for (const { message } of [...diagnostics, ...lone.diagnostics]) {
    if (/undefined|NaN|\[object|\n|^[A-Z]/.test(message)) return message;
  }
  const nested = (node, outer): boolean => {
    if (typeof node !== "object") return node !== undefined && !Number.isNaN(node);
    const span = node.span ?? outer;
    if (!(outer.start <= span.start && span.start <= span.end && span.end <= outer.end)) return false;
    return Object.entries(node).every(([key, child]) => key === "span" || nested(child, span));
  };
  const whole = { start: 0, end: source.text.length };
  return nested([statements, diagnostics, lone], whole) ? undefined : "spans nest";
}

function check(content: string | Uint8Array): void {
  const source = decodeSource("fuzz.form", content);
  expect(violation(source), JSON.stringify(source.text)).toBeUndefined();
}

test("the sample cut off at every place", () => {
  for (let end = 0; end <= sample.length; end++) check(sample.slice(0, end));
});

test(`${count} mutations of the sample`, { timeout: 0 }, () => {
  const random = seededRandom(1);
  const below = (limit: number) => Math.floor(random() * limit);
  const pieces = sample.match(/[\p{L}\d]+|[^]/gu)!;
  const odd = [
    ..."()[],=.;'\"\\!&|²·\t\n\0\u200b\u0301\ud800😀",
    "\n  ",
    "//",
    "==",
    "1e999",
    ".dx",
    ".T",
    "('+')",
    " on ",
    " test ",
  ];
  const piece = () => (random() < 0.5 ? odd[below(odd.length)] : pieces[below(pieces.length)]);
  const lines = sample.split("\n");
  for (let run = 0; run < count; run++) {
    // A few lines at a time, so that mutations meet each other and the ends of the text.
    const first = below(lines.length);
    const text = lines.slice(first, first + 1 + below(4)).join("\n");
    const mutant: string[] = text.match(/[\p{L}\d]+|[^]/gu) ?? [];
    for (let edits = 1 + below(5); edits > 0; edits--) {
      mutant.splice(
        below(mutant.length + 1),
        below(random() < 0.1 ? 20 : 3),
        ...Array.from({ length: below(3) }, piece),
      );
    }
    const bytes = Buffer.from(mutant.join(""), random() < 0.5 ? "utf8" : "utf16le");
    bytes[below(bytes.length)] = below(256);
    check(run % 10 === 0 ? bytes : mutant.join(""));
  }
});
