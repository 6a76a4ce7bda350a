import { existsSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { describe, expect, it, onTestFinished } from "vitest";
import { workspace } from "../support/command.js";

const { folder, start, weakform } = workspace();
const program = "cell triangle\nunknown u in P(1) test v\nequation u*v*dx == f*v*dx\n";

describe("weakform compile", () => {
  it("writes a module for each good file, and leaves a file of the user's alone", async () => {
    const good = `${program}f = 1`;
    const cwd = folder({ "a b.form": good, "bad.form": program, "mine.form": good, "out/mine.ts": "// mine" });
    const words = ["compile", "bad.form", "mine.form", "a b.form", "--out", "out"];
    const { status, stdout, stderr } = await weakform(words, { cwd });
    expect([status, stdout]).toEqual([1, `${join("out", "a b.ts")}\n`]);
    expect(stderr).toMatch(/bad\.form:3:20: error: unknown name 'f'[^]*mine\.ts exists and was not generated/);
    expect(readFileSync(join(cwd, "out/a b.ts"), "utf8").match(/from ".*"/g)).toEqual(['from "weakform/runtime"']);
    expect(readFileSync(join(cwd, "out/mine.ts"), "utf8")).toBe("// mine");
    expect(existsSync(join(cwd, "out/bad.ts"))).toBe(false);
  });

  it("refuses two files of one name", async () => {
    const { status, stderr } = await weakform(["compile", "a/p.form", "b/p.form", "--out", "out"]);
    expect([status, stderr]).toEqual([2, expect.stringContaining("would both be written to p.ts")]);
  });

  it("watches an include that is missing, then there, then changed", async () => {
    const cwd = folder({ "a.form": `${program}include "data.form"` });
    const { child, output } = start(["compile", "a.form", "--out", ".", "--watch"], { cwd });
    onTestFinished(() => void child.kill());
    const patience = { timeout: 100_000 };
    await expect.poll(() => output.stderr, patience).toContain("data.form does not exist");
    for (const value of ["0.8125", "0.4375"]) {
      folder({ "data.form": `param f = ${value}` }, cwd);
      await expect.poll(() => readFileSync(join(cwd, "a.ts"), "utf8"), patience).toContain(value);
    }
  });
});
