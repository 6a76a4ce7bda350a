// `name=value` options, in calls and in statements.
import type { Call, Option, Syntax } from "../ast.js";
import { nearest } from "../spelling.js";
import { quote, valueOf } from "./expression.js";
import { fail, listWords } from "./failure.js";
import { asCondition, type Context } from "./value.js";

export function suggest(name: string, candidates: Iterable<string>): string {
  const near = nearest(name, candidates);
  return near === undefined ? "" : `; did you mean '${near}'?`;
}

export function checkOptionNames(options: readonly Option[], known: readonly string[], owner: string): void {
  options.forEach(({ name }, position) => {
    if (!known.includes(name.name)) {
      const help = suggest(name.name, known) || (known.length > 0 ? `; it takes ${listWords(known, "and")}` : "");
      fail(name.span, `${owner} has no option '${name.name}'${help}`);
    }
    if (options.findIndex((other) => other.name.name === name.name) < position) {
      fail(name.span, `the option '${name.name}' is given twice`);
    }
  });
}

export function optionOf(call: Pick<Call, "options">, name: string): Syntax | undefined {
  return call.options.find((option) => option.name.name === name)?.value;
}

/** Follows compile-time conditionals without evaluating the branch, which may be an option word. */
export function chosenBranch(syntax: Syntax, context: Context): Syntax {
  if (syntax.kind !== "call" || syntax.callee.name !== "conditional" || syntax.operands.length !== 3) return syntax;
  const condition = valueOf(asCondition(context.evaluate(syntax.operands[0])));
  return condition === undefined ? syntax : chosenBranch(syntax.operands[condition ? 1 : 2], context);
}

/** One of a few words, written bare or as a string, so that a const can hold it. */
export function optionWord<Word extends string>(
  written: Syntax,
  words: readonly Word[],
  context: Context,
  expected = listWords(words),
): NoInfer<Word> {
  const syntax = chosenBranch(written, context);
  const bare = syntax.kind === "name" ? syntax.name : undefined;
  const text = words.includes(bare as Word) ? bare : context.stringOf(syntax);
  if (words.includes(text as Word)) return text as Word;
  return fail(syntax.span, `expected ${expected}, not ${quote(syntax.span)}${suggest(text ?? bare ?? "", words)}`);
}
