// Runs `weakform verify`, estimator rates included, on every example that stands alone and is consistent.
import { spawnSync } from "node:child_process";
import { readdirSync } from "node:fs";

const examples = readdirSync("forms", { recursive: true }).filter(
  (name) => /\.form$/.test(name) && !/parts|formulation|heat|cylinder|crouzeix|morley/.test(name),
);
for (const name of examples.sort()) {
  const { status, stdout, stderr } = spawnSync(process.execPath, ["dist/cli/main.js", "verify", `forms/${name}`], {
    encoding: "utf8",
  });
  console.log(`${name}: ${stdout.trim().split("\n").at(-1)}${stderr && `\n${stderr}`}`);
  if (status !== 0) process.exitCode = 1;
}
