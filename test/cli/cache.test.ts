// Whatever state the cache is in, it changes no result.
import { readdirSync, readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { describe, expect, it } from "vitest";
import { workspace } from "../support/command.js";

const { folder, runs } = workspace();
const cwd = folder({
  "a.form": 'mesh rectangle([0, 0], [1, 1], cells=1)\ninclude "data.form"\noutput o = f',
  "data.form": "f = 0.8125",
});
const cache = folder();

async function result(WEAKFORM_CACHE = cache) {
  return (await runs(["run", "a.form"], { cwd, env: { WEAKFORM_CACHE } }))[0].levels[0].outputs.o;
}

describe("the cache", () => {
  it("serves two runs at once, and holds only whole entries after them", async () => {
    expect(await Promise.all([result(), result()])).toEqual([0.8125, 0.8125]);
    expect(readdirSync(cache).filter((name) => !name.endsWith(".entry"))).toEqual([]);
  });

  it("is not used when it is damaged, even if its code would still run", async () => {
    const entries = readdirSync(cache).map((name) => join(cache, name));
    const texts = entries.map((path) => readFileSync(path, "utf8"));
    expect(texts.join()).toContain("0.8125");
    texts.forEach((text, index) =>
      writeFileSync(entries[index], text.includes("0.8125") ? text.replaceAll("0.8125", "0.8126") : text.slice(0, 30)),
    );
    expect(await result()).toBe(0.8125);
  });

  it("notices a changed include", async () => {
    folder({ "data.form": "f = 0.4375" }, cwd);
    expect(await result()).toBe(0.4375);
  });

  it("may be impossible to write", async () => {
    folder({ "data.form": "f = 0.25" }, cwd);
    expect(await result(join(cwd, "a.form", "cache"))).toBe(0.25);
  });
});
