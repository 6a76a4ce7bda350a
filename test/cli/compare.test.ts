import { describe, expect, it } from "vitest";
import { splitValues } from "../../dist/cli/commands/options.js";
import { workspace } from "../support/command.js";

const { folder, weakform } = workspace();
const cwd = folder({
  "a.form": `const corner = [1, 1]
const V = P(1)
param c = 1
mesh rectangle([0, 0], corner, cells=1)
unknown u in V test v
equation c*u*v*dx == v*dx
output mass = assemble(u*dx)`,
  "broken.form": "cell triangle\nparam c = 1\noutput o = missing",
});

describe("weakform compare", () => {
  it("splits values at the commas outside brackets and quotes", () => {
    expect(splitValues('[1, 2], max(1,[2,3][0]) ,"a,(b",P(1)')).toEqual([
      "[1, 2]",
      "max(1,[2,3][0])",
      '"a,(b"',
      "P(1)",
    ]);
  });

  it("runs every combination, and goes on after one that fails", async () => {
    const words = [
      "compare",
      "a.form",
      "--vary",
      "corner=[1, 2],[3,4]",
      "--vary",
      "c=0,2",
      "--set",
      "V=DG(1)",
      "--json",
    ];
    const { status, stdout, stderr } = await weakform(words, { cwd });
    const { runs } = JSON.parse(stdout);
    expect(status).toBe(1);
    expect(runs.map(({ settings }) => settings)).toEqual(
      ["[1, 2]", "[3,4]"].flatMap((corner) => [0, 2].map((c) => ({ corner, V: "DG(1)", c }))),
    );
    expect(runs.map(({ levels }) => levels.map(({ unknowns, outputs }) => [unknowns, outputs.mass]))).toEqual([
      [],
      [[6, expect.closeTo(1, 12)]],
      [],
      [[6, expect.closeTo(6, 12)]],
    ]);
    expect(runs.map(({ error }) => /singular/.test(error))).toEqual([true, false, true, false]);
    expect(stderr).toMatch(/^a\.form:5:9: error: the system is singular/);
  });

  it("shows a file with errors as failed, beside the others", async () => {
    const { status, stdout } = await weakform(["compare", "broken.form", "a.form", "--vary", "c=4"], { cwd });
    expect(status).toBe(1);
    expect(stdout).toMatch(
      /broken.*\n +failed: broken\.form:3:12: error: unknown name 'missing'\n\na.*\n +2 +4 .* 2\.50000e-01/,
    );
  });
});
