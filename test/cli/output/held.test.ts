// A file that another program holds, as on Windows: the command runs with a file system that refuses to change it.
import { readdirSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import { workspace } from "../../support/command.js";

const { folder, weakform } = workspace();

function run(call, code, refusals, cwd = folder()) {
  const hold = `const fs = require("node:fs"), real = fs.${call};
    let left = ${refusals};
    fs.${call} = (...given) => {
      const dest = given.find((path) => String(path).endsWith("table.csv"));
      if (dest && left-- > 0) throw Object.assign(new Error("held"), { code: "${code}", syscall: "rename", dest });
      return real(...given);
    };
    require("node:module").syncBuiltinESMExports();`;
  const form = "mesh rectangle([0, 0], [20, 1], cells=1)\nunknown u in P(1) test v\nequation u*v*dx == v*dx";
  folder({ "hold.cjs": hold, "a.form": form }, cwd);
  return weakform(["run", "a.form", "--out", "out"], { cwd, node: ["--require", "./hold.cjs"] });
}

test("a file that is held for a moment is replaced after it", async () => {
  const cwd = folder();
  for (const [call, code] of [
    ["renameSync", "EPERM"],
    ["renameSync", "EBUSY"],
    ["rmSync", "EBUSY"],
  ]) {
    expect(await run(call, code, 3, cwd)).toMatchObject({ status: 0, stderr: "" });
    expect(readFileSync(join(cwd, "out/table.csv"), "utf8")).toMatch(/^\ufeffrun,cells/);
  }
});

test("one that stays held is named, and no temporary file is left", async () => {
  const cwd = folder();
  const { status, stderr } = await run("renameSync", "EBUSY", Infinity, cwd);
  expect([status, stderr]).toEqual([
    1,
    expect.stringMatching(/cannot replace .*table\.csv: another program has it open/),
  ]);
  expect(readdirSync(join(cwd, "out")).filter((name) => name.includes("tmp"))).toEqual([]);
});
