// Checks programs in memory, without compiling them.
import { expect } from "vitest";
import { analyse } from "../../dist/dsl/analyse.js";
import { positionOf, textOf } from "../../dist/dsl/source.js";

export const square = "mesh rectangle([0, 0], [1, 1], cells=2)\n";
export const primal = `${square}unknown u in P(1) test v\n`;
export const solved = `${primal}equation u*v*dx == v*dx\n`;
export const mixed = `${square}unknown u in RT(0) test v
unknown p in DG(0) test q
equation (dot(u, v) - p*div(v) + div(u)*q)*dx == q*dx
`;

export function check(text, { files = {}, set = {} } = {}) {
  const host = {
    resolve: (path) => path,
    read(name) {
      if (!Object.hasOwn(files, name)) throw new Error(`${name} does not exist`);
      return { name, text: files[name] };
    },
    meshCell: () => "triangle",
  };
  const { model, diagnostics } = analyse({ name: "main.form", text }, host, { set: new Map(Object.entries(set)) });
  const errors = diagnostics.map(({ span, message }) => ({
    file: span.source.name,
    ...positionOf(span),
    start: span.start,
    text: textOf(span),
    message,
  }));
  return { model, errors };
}

export function accepted(text, options = {}) {
  const { model, errors } = check(text, options);
  expect(errors).toEqual([]);
  expect(model).toBeDefined();
  return model;
}

/** The program has exactly the errors that «guillemets» mark, each with a message that holds the given words. */
export function rejected(marked, ...messages) {
  const expected = [...marked.matchAll(/«(.*?)»/gs)].map((match, position) => ({
    start: match.index - 2 * position,
    text: match[1],
    message: expect.stringContaining(messages[position]),
  }));
  expect(expected).toHaveLength(messages.length);
  const { model, errors } = check(marked.replace(/[«»]/g, ""));
  expect(errors.map(({ start, text, message }) => ({ start, text, message }))).toEqual(expected);
  expect(model).toBeUndefined();
}
