import { expect, test } from "vitest";
import { runSource } from "../../support/forms.js";

const problem = (lines) =>
  `unknown u in P(1) test v\nequation u*v*dx == level*v*dx\noutput mean = assemble(u*dx)\n${lines}`;
const square = (cells) => `mesh rectangle([0, 0], [1, 1], cells=${cells})\n`;
const column = (levels, read) => levels.map((level) => Number(read(level).toFixed(9)));

test("level counts the rows of a study, of either kind", async () => {
  for (const study of ["study levels=3", "param a = 1\nstudy a=[5, 6, 7]"])
    expect(column(await runSource(problem(square(1) + study)), ({ outputs }) => outputs.mean)).toEqual([0, 1, 2]);
});

test("a mesh that reads level, through a param too, is made afresh for each row", async () => {
  const source = problem(`param m = level + 1\n${square("m")}study levels=3`);
  expect(column(await runSource(source), ({ cells }) => cells)).toEqual([2, 8, 18]);
  expect(column(await runSource(source, { parameters: { m: 1 } }), ({ cells }) => cells)).toEqual([2, 8, 32]);
});

test("a file's own level wins", async () => {
  const levels = await runSource(problem(`level = 7\n${square(1)}study levels=2`));
  expect(column(levels, ({ outputs }) => outputs.mean)).toEqual([7, 7]);
});
