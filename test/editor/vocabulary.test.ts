// The meanings that an editor shows must keep up with the parser's and the checker's tables.
import { expect, test } from "vitest";
import { callOptions, functionWords, keywords, statementWords, valueWords } from "../../dist/dsl/vocabulary.js";

test("every word of the language has a meaning", () => {
  const options = [...functionWords.keys(), ...valueWords.keys()].map(callOptions);
  const words = [statementWords, keywords, functionWords, valueWords, ...options].flatMap((each) => [...each.values()]);
  expect(words.filter(({ meaning }) => meaning === "").map(({ name }) => name)).toEqual([]);
});
