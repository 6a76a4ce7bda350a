// `npm run bench:sizes [-- WORD...]`: the sizes that papers publish, and how time and memory grow with size.
// A word selects the runs whose title holds it. All of them take about an hour and 24 GiB.
import { readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { cases } from "./cases.js";
import { emptyFolder, figure, local, printMachine, printTable, weakform } from "./processes.js";

const words = process.argv.slice(2);
const wanted = (title) => words.length === 0 || words.some((word) => title.includes(word));
const phases = ["mesh", "setup", "assemble", "solve", "evaluate"];
const once = (...settings) => ["--levels", "1", ...settings.flatMap((setting) => ["--set", setting])];
const fileOf = (name) => cases.find((entry) => entry.name === name).file;

const published = [
  ["2D Darcy, n = 512", "darcy-porosity/square", once("m=512")],
  ["2D Darcy by Picard, n = 512", "darcy-porosity/square", once("m=512", "picard=true")],
  ["2D Brinkman RT1, n = 326", "brinkman/square", once("m=326", "k=1")],
  ["2D Navier-Stokes, n = 256", "navier-stokes/square", once("m=256")],
  ["2D Navier-Stokes, adaptive", "navier-stokes/l-shape-adaptive", ["--max-unknowns", "1500000"]],
  ["2D Darcy, adaptive", "darcy-porosity/disc-adaptive", ["--max-unknowns", "1500000"]],
  ["3D Darcy, n = 64", "darcy-porosity/cube", once("m=64")],
  ["3D Navier-Stokes, n = 28", "navier-stokes/cube", once("m=28")],
].filter(([title]) => wanted(title));

printMachine();
if (published.length > 0) {
  printTable(
    "Seconds on the last mesh, on all cores",
    ["problem", "unknowns", "solves", ...phases, "whole run", "peak GiB"],
    published.map(([title, name, options]) => {
      console.error(`${title} ...`);
      try {
        const {
          unknowns,
          iterations,
          seconds,
          process: whole,
          peak,
        } = weakform(local(`../../forms/${name}.form`), options);
        return [
          title,
          unknowns.toLocaleString("en"),
          iterations,
          ...phases.map((phase) => figure(seconds[phase])),
          figure(whole),
          peak.toFixed(1),
        ];
      } catch (error) {
        process.exitCode = 1;
        return [title, error.message.split("\n")[1]];
      }
    }),
  );
}

if (wanted("growth")) {
  const pairs = [
    ["rt0-2d", 228, 721, 1.5],
    ["brinkman-k1", 81, 256, 1.5],
    ["rt0-3d", 20, 43, 2],
  ];
  printTable(
    "Growth with ten times the unknowns, on one thread",
    ["case", "unknowns", "all but the solve", "solve", "nested dissection allows", "peak memory"],
    pairs.map(([name, few, many, exponent]) => {
      const [, small, large] = [4, few, many].map((cells) =>
        weakform(fileOf(name), ["--threads", "1", "--set", `m=${cells}`]),
      );
      const growth = (pick) => `x ${(pick(large) / pick(small)).toFixed(1)}`;
      const rest = ({ seconds }) => seconds.mesh + seconds.setup + seconds.assemble + seconds.evaluate;
      const columns = [
        ({ unknowns }) => unknowns,
        rest,
        ({ seconds }) => seconds.solve,
        ({ unknowns }) => unknowns ** exponent,
        ({ peak }) => peak,
      ];
      return [name, ...columns.map(growth)];
    }),
  );
}

if (wanted("constraint")) {
  printTable(
    "Solve seconds with a mean-value constraint, on one thread, best of three",
    ["case", "without", "with", "change"],
    [
      ["rt0-2d", "p"],
      ["p2-3d", "u"],
    ].map(([name, field]) => {
      const constrained = join(emptyFolder(), "constrained.form");
      writeFileSync(constrained, `${readFileSync(fileOf(name), "utf8")}constraint ${field}*dx == 0\n`);
      const [plain, withMean] = [fileOf(name), constrained].map((file) =>
        Math.min(...[1, 2, 3].map(() => weakform(file, ["--threads", "1"]).seconds.solve)),
      );
      return [name, figure(plain), figure(withMean), `${(100 * (withMean / plain - 1)).toFixed(0)}%`];
    }),
  );
}
