import { execFileSync } from "node:child_process";
import { mkdirSync, mkdtempSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { dirname, join } from "node:path";
import { buildSync } from "esbuild";
import { afterAll, expect, test } from "vitest";
import { availableMemory } from "../../../runtime/node/available-memory.js";

const folder = mkdtempSync(join(tmpdir(), "weakform-threads-"));
afterAll(() => rmSync(folder, { recursive: true }));

// Workers need JavaScript files, and only a process of its own shows that they let it end.
const program = `
  import { box } from "./runtime/mesh/generate/generators.js";
  import { threadedSolver } from "./runtime/node/threaded-solver.js";
  import { darcy, product, random, relativeError, solve } from "./test/runtime/linalg/systems.js";

  let [workers, subtrees] = [0, 0];
  process.on("worker", (worker) => { workers++; worker.once("message", () => subtrees++); });
  const [serial, parallel] = [1, 2].map((threads) => threadedSolver({ threads }));
  const cube = (cells) => darcy(box([0, 0, 0], [1, 1, 1], cells), { boundary: () => 0 });
  await solve(parallel, cube(4));
  await new Promise(setImmediate);
  const workersWhenSmall = workers;

  const next = random(1);
  const symmetric = cube(16);
  const unsymmetric = { ...symmetric, values: symmetric.values.map((value) => value * (1 + 0.001 * next())) };
  const expected = Float64Array.from(symmetric.rightHandSide, next);
  let [error, difference] = [0, 0];
  for (const system of [unsymmetric, symmetric].slice(0, Number(process.argv[2]))) {
    const x = await solve(parallel, system, product(system, expected));
    error = Math.max(error, relativeError(x, expected));
    difference = Math.max(difference, relativeError(x, await solve(serial, system, product(system, expected))));
  }
  console.log(JSON.stringify({ workersWhenSmall, workers, subtrees, error, difference }));
`;

function run(name: string, withWorker: boolean) {
  const options = { bundle: true, format: "esm", platform: "node" } as const;
  const main = join(folder, name, "main.js");
  buildSync({ ...options, stdin: { contents: program, resolveDir: "." }, outfile: main });
  if (withWorker) buildSync({ ...options, entryPoints: ["runtime/node/threads-worker.ts"], outdir: dirname(main) });
  writeFileSync(join(folder, name, "package.json"), '{ "type": "module" }');
  return JSON.parse(
    execFileSync(process.execPath, [main, withWorker ? "2" : "1"], { encoding: "utf8", timeout: 100_000 }),
  );
}

test("a worker starts only for a large system, changes no digit, and lets the process end", () => {
  const { error, ...counts } = run("whole", true);
  expect(counts).toEqual({ workersWhenSmall: 0, workers: 1, subtrees: 1, difference: 0 });
  expect(error).toBeLessThan(1e-9);
});

test("the calling thread does all the work if workers cannot start", () => {
  expect(run("broken", false)).toMatchObject({ subtrees: 0, difference: 0 });
});

test.each([
  ["0::/a/b", "sys/fs/cgroup/a", "memory.max", "memory.current"],
  ["4:memory:/a/b", "sys/fs/cgroup/memory/a", "memory.limit_in_bytes", "memory.usage_in_bytes"],
])("the available memory respects the limit on a parent of the control group %s", (group, parent, limit, usage) => {
  const root = mkdtempSync(join(folder, "root-"));
  const files = {
    "proc/self/cgroup": `${group}\n`,
    [`${parent}/b/${limit}`]: "max\n",
    [`${parent}/${limit}`]: "5000\n",
    [`${parent}/${usage}`]: "3000\n",
    [`${parent}/memory.stat`]: group.startsWith("0")
      ? "anon 2500\ninactive_file 400\nactive_file 100\n"
      : "inactive_file 7\nactive_file 9\ntotal_inactive_file 500\n",
  };
  for (const [path, text] of Object.entries(files)) {
    mkdirSync(dirname(join(root, path)), { recursive: true });
    writeFileSync(join(root, path), text);
  }
  expect(availableMemory(root)).toBe(2500);
});
