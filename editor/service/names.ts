// What each word of a program refers to. This follows the checker's scopes, and needs no check to have passed.
import { callOptions, choicesOf, functionWords, keywords, statementOptions } from "../../dsl/vocabulary.js";
import { statementWords, valueWords, type Word } from "../../dsl/vocabulary.js";
import type { Document, Line, Mention } from "./document.js";

/** The mention that defines a name, or a word of the language. */
export type Meaning = Mention | Word;

export const isDefined = (meaning: Meaning | undefined): meaning is Mention =>
  meaning !== undefined && "line" in meaning;

export const parametersOf = (line: Line): Mention[] => line.mentions.filter(({ defines }) => defines === "parameter");

export class Names {
  /** Functions and values have separate names. Of two definitions, the first counts. */
  readonly values = new Map<string, Mention>();
  readonly functions = new Map<string, Mention>();
  readonly mentions: readonly Mention[];
  /** The definitions whose strings name the estimator to adapt by. */
  private readonly adaptedBy = new Set<Line>();

  constructor(documents: readonly Document[]) {
    this.mentions = documents.flatMap((document) => document.mentions);
    for (const mention of this.mentions) {
      if (mention.defines === undefined || mention.defines === "parameter") continue;
      const names = mention.role === "function" ? this.functions : this.values;
      if (!names.has(mention.name)) names.set(mention.name, mention);
    }
    for (const { option, role, name } of this.mentions) {
      const definition = option === "adapt" && role === "value" ? this.values.get(name) : undefined;
      if (definition && definition.defines !== "estimator") this.adaptedBy.add(definition.line);
    }
  }

  meaningOf(mention: Mention): Meaning | undefined {
    const { name, line } = mention;
    switch (mention.role) {
      case "statement":
        return statementWords.get(name);
      case "keyword":
        return keywords.get(name);
      case "choice":
        return choicesOf(mention.option ?? "").get(name);
      case "option":
        return this.option(mention);
      case "string": {
        const own = mention.option === "adapt" || this.adaptedBy.has(line) ? this.values.get(name) : undefined;
        return own?.defines === "estimator" ? own : undefined;
      }
      case "function":
        // A measure is a value that can be called.
        return this.functions.get(name) ?? functionWords.get(name) ?? this.value(mention);
      case "value":
        return this.value(mention) ?? this.passedFunction(mention);
    }
  }

  private value({ name, line }: Mention): Meaning | undefined {
    const parameters = line.mentions[0].defines === "function" ? parametersOf(line) : [];
    return parameters.find((parameter) => parameter.name === name) ?? this.values.get(name) ?? valueWords.get(name);
  }

  /** Some built-ins take a function of the file by its name. */
  private passedFunction({ name, callee }: Mention): Mention | undefined {
    return callee ? this.functions.get(name) : undefined;
  }

  private option({ name, callee, listed, line }: Mention): Meaning | undefined {
    if (callee !== undefined) return callOptions(callee).get(name);
    const word = statementOptions(line.word ?? "").get(name);
    const swept = line.word === "study" && (listed || !word) ? this.values.get(name) : undefined;
    return swept ?? word;
  }
}
