// The words of the language, gathered from the parser's and the checker's own tables, each with its meaning.
import { measureFunction } from "./check/builtins/forms.js";
import { builtinFunctions, defaultValues, reservedValues } from "./check/builtins/index.js";
import { spaceBuiltins, spaceValues } from "./check/builtins/spaces.js";
import { callOptionMeanings, choiceMeanings, functionMeanings, keywordMeanings } from "./meanings.js";
import { statementMeanings, statementOptionMeanings, valueMeanings } from "./meanings.js";
import { patterns } from "./syntax/heads.js";

export interface Word {
  readonly name: string;
  readonly kind: "statement" | "keyword" | "function" | "space" | "value" | "measure" | "option" | "choice";
  /** How it is written. */
  readonly usage: string;
  readonly meaning: string;
}

export type Words = ReadonlyMap<string, Word>;

const entry = <Entry>(table: Readonly<Record<string, Entry>>, name: string): Entry | undefined =>
  Object.hasOwn(table, name) ? table[name] : undefined;

function gather(
  meanings: Readonly<Record<string, string>>,
  describe: (name: string) => readonly [kind: Word["kind"], usage?: string],
  names: Iterable<string> = Object.keys(meanings),
): Words {
  return new Map(
    [...names].map((name) => {
      const [kind, usage = name] = describe(name);
      return [name, { name, kind, usage, meaning: entry(meanings, name) ?? "" }];
    }),
  );
}

export const statementWords = gather(
  statementMeanings,
  (name) => ["statement", entry(patterns, name)],
  Object.keys(patterns),
);

export const keywords = gather(keywordMeanings, () => ["keyword"]);

export const functionWords = gather(
  functionMeanings,
  (name) => [name in spaceBuiltins ? "space" : "function", builtinFunctions.get(name)?.usage],
  builtinFunctions.keys(),
);

/** The values that a statement brings with it. */
const impliedValues = { error: "total", time: "dt" };

export const valueWords = gather(
  valueMeanings,
  (name) => [spaceValues.some(([space]) => space === name) ? "space" : /^d[xsSK]$/.test(name) ? "measure" : "value"],
  [
    ...reservedValues.keys(),
    ...defaultValues.keys(),
    ...[...statementWords.keys()].flatMap((word) => entry(impliedValues, word) ?? []),
  ],
);

const option = (name: string): readonly [Word["kind"], string] => ["option", `${name}=`];

export const statementOptions = (word: string): Words => gather(entry(statementOptionMeanings, word) ?? {}, option);

/** Of a built-in function or a measure. */
export function callOptions(callee: string): Words {
  const type = valueWords.get(callee)?.kind === "measure" ? (callee as "dx") : undefined;
  const span = { source: { name: "", text: "" }, start: 0, end: 0 };
  const builtin = type ? measureFunction([{ type, span }]) : builtinFunctions.get(callee);
  return gather(callOptionMeanings, option, builtin?.options ?? []);
}

export const choicesOf = (name: string): Words => gather(entry(choiceMeanings, name) ?? {}, () => ["choice"]);
