// The values of expressions, as the outputs of a file's last row.
import { expect } from "vitest";
import { runWarned } from "./forms.js";

/** `cases` gives each expression's value. The file must raise no warning. */
export async function expectValues(head, cases, digits = 11, options = {}) {
  const texts = Object.keys(cases);
  const source = [head, ...texts.map((text, index) => `output o${index} = ${text}`)].join("\n");
  const { outputs, warnings } = await runWarned(source, options);
  expect(warnings).toEqual([]);
  texts.forEach((text, index) => expect(outputs[`o${index}`], text).toBeCloseTo(cases[text], digits));
}

/** Expects an error whose message matches, on the file's last line. */
export async function expectRefusal(source, message, options = {}) {
  const error = await runWarned(source, options).then(
    () => new Error("it ran"),
    (thrown) => thrown,
  );
  expect(error.message).toMatch(message);
  expect((error.location ?? error.diagnostics?.[0].location)?.line, error.message).toBe(source.split("\n").length);
}
