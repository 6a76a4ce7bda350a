// `npm run bench:sizes [-- WORD...]`: the sizes that papers publish, how time and memory grow with size, and what the
// choice of solver costs where multigrid is in trouble.
// A run is made if its title holds every word. The largest needs 24 GiB.
import { readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { cases } from "./cases.js";
import { emptyFolder, figure, local, median, printMachine, printTable, weakform } from "./processes.js";

const words = process.argv.slice(2).map((word) => word.toLowerCase());
const wanted = (title) => words.every((word) => title.toLowerCase().includes(word));
const phases = ["mesh", "setup", "assemble", "solve", "evaluate"];
const once = (...settings) => ["--levels", "1", ...settings.flatMap((setting) => ["--set", setting])];
const fileOf = (name) => cases.find((entry) => entry.name === name).file;
const example = (name) => local(`../../forms/${name}.form`);

function written(text) {
  const file = join(emptyFolder(), "problem.form");
  writeFileSync(file, text);
  return file;
}

const poisson = (degree) => `unknown u in P(${degree}) test v
equation dot(grad(u), grad(v))*dx == x[0]*v*dx
dirichlet u = 0 on boundary()`;
const equations = {
  P1: poisson(1),
  P2: poisson(2),
  elasticity: `unknown u in vector(P(2)) test v
equation (2*inner(sym(grad(u)), sym(grad(v))) + 1.5*div(u)*div(v))*dx == -v[1]*dx
dirichlet u = 0*x on boundary(x[0] == 0)`,
  "mixed Poisson": `unknown u in RT(0) test v
unknown p in DG(0) test q
equation (dot(u, v) + p*div(v) + q*div(u))*dx == x[0]*q*dx`,
};
const meshes = { "2D": "rectangle([0, 0], [1, 1], cells=m)", "3D": "box([0, 0, 0], [1, 1, 1], cells=m)" };
const model = (name, space) => written(`param m = 2\nmesh ${meshes[space]}\n${equations[name]}\noutput size = L2(u)\n`);

/** A run that fails leaves its message in the table. */
function table(title, headings, entries, measure) {
  const rows = entries.map(([name, ...rest]) => {
    console.error(`${name} ...`);
    try {
      return [name, ...measure(...rest)];
    } catch (error) {
      process.exitCode = 1;
      return [name, error.message.split("\n")[1]];
    }
  });
  if (rows.length > 0) printTable(title, headings, rows);
}

printMachine();
table(
  "Seconds on the last mesh, on all cores",
  ["problem", "unknowns", "solves", ...phases, "whole run", "peak GiB"],
  [
    ["2D Darcy, n = 512", example("darcy-porosity/square"), once("m=512")],
    ["2D Darcy by Picard, n = 512", example("darcy-porosity/square"), once("m=512", "picard=true")],
    ["2D Brinkman RT1, n = 326", example("brinkman/square"), once("m=326", "k=1")],
    ["2D Navier-Stokes, n = 256", example("navier-stokes/square"), once("m=256")],
    ["2D Navier-Stokes, adaptive", example("navier-stokes/l-shape-adaptive"), ["--max-unknowns", "1500000"]],
    ["2D Darcy, adaptive", example("darcy-porosity/disc-adaptive"), ["--max-unknowns", "1500000"]],
    ["3D Darcy, n = 64", example("darcy-porosity/cube"), once("m=64")],
    ["3D Navier-Stokes, n = 28", example("navier-stokes/cube"), once("m=28")],
    ["3D Poisson, P2, n = 136", model("P2", "3D"), once("m=136"), cases.find(({ name }) => name === "rt0-3d").size],
  ].filter(([title]) => wanted(`large ${title}`)),
  (file, options, size) => {
    const { unknowns, iterations, seconds, process: whole, peak, outputs } = weakform(file, options);
    if (size && !(Math.abs(outputs.size / size - 1) < 1e-6)) throw new Error(`\nsize is ${outputs.size}, not ${size}`);
    const times = [...phases.map((phase) => seconds[phase]), whole].map(figure);
    return [unknowns.toLocaleString("en"), iterations, ...times, peak.toFixed(1)];
  },
);

table(
  "Growth with ten times the unknowns, on one thread",
  ["problem", "unknowns", "all but the solve", "solve", "all", "peak GiB"],
  [
    ["P1", "2D", 512, 1620],
    ["P1", "3D", 60, 130],
    ["P2", "2D", 256, 810],
    ["P2", "3D", 30, 65],
    ["elasticity", "2D", 160, 506],
    ["elasticity", "3D", 16, 35],
    ["mixed Poisson", "2D", 256, 810],
    ["mixed Poisson", "3D", 24, 52],
  ]
    .map((entry) => [`${entry[0]}, ${entry[1]}`, ...entry])
    .filter(([title]) => wanted(`growth ${title}`)),
  (name, space, few, many) => {
    const file = model(name, space);
    const run = (cells) => weakform(file, ["--threads", "1", "--set", `m=${cells}`]);
    const [, ...small] = [2, few, few, few].map(run);
    const large = run(many);
    const growth = (pick, format = figure) => {
      const [from, to] = [median(small.map(pick)), pick(large)];
      return `${format(from)} to ${format(to)}: **x ${(to / from).toFixed(1)}**`;
    };
    const all = ({ whole, seconds }) => whole + seconds.evaluate;
    return [
      growth(
        ({ unknowns }) => unknowns,
        (count) => count.toLocaleString("en"),
      ),
      growth((level) => all(level) - level.seconds.solve),
      growth(({ seconds }) => seconds.solve),
      growth(all),
      growth(({ peak }) => peak),
    ];
  },
);

table(
  "Solve seconds with a mean-value constraint, on one thread, best of three",
  ["case", "without", "with", "change"],
  [
    ["rt0-2d", fileOf("rt0-2d"), "p"],
    ["p2-3d", fileOf("p2-3d"), "u"],
  ].filter(([title]) => wanted(`constraint ${title}`)),
  (file, field) => {
    const [plain, withMean] = [file, written(`${readFileSync(file, "utf8")}constraint ${field}*dx == 0\n`)].map(
      (each) => Math.min(...[1, 2, 3].map(() => weakform(each, ["--threads", "1"]).seconds.solve)),
    );
    return [figure(plain), figure(withMean), `${(100 * (withMean / plain - 1)).toFixed(0)}%`];
  },
);

const inclusion = (value) => `a = conditional(max(abs(x[0] - 0.5), abs(x[1] - 0.5)) < 0.25, ${value}, 1)\n`;
const withTerm = (term) => poisson(2).replace("*dx ==", `*dx + ${term}*v*dx ==`);
const diffusion = (value) =>
  inclusion(value) + poisson(2).replace("equation ", "equation a*").replace("*dx", "*dx(degree=2)");
const darcy = (value) =>
  inclusion(value) + equations["mixed Poisson"].replace("(dot", "(a*dot").replace("*dx", "*dx(degree=2)");
const graded = (mesh) =>
  `mapped(${mesh}, grade)\ngrade(y) = [y[0]^4, y[1]^4${mesh === meshes["3D"] ? ", y[2]^4" : ""}]`;
const curlCurl = "unknown u in Nedelec(0) test v\nequation (dot(curl(u), curl(v)) + dot(u, v))*dx == x[0]*v[1]*dx";

table(
  "Solve seconds of the default / of the direct solver, on one thread, best of three",
  ["problem", "smaller", "larger"],
  [
    ["a contrast of 1e8", meshes["3D"], diffusion(1e8), 12, 20],
    ["a contrast of 1e-8", meshes["3D"], diffusion(1e-8), 12, 20],
    ["a contrast of 1e8, 2D", meshes["2D"], diffusion(1e8), 200, 400],
    ["Darcy flow at 1e8", meshes["3D"], darcy(1e8), 16, 28],
    ["Darcy flow at 1e8, 2D", meshes["2D"], darcy(1e8), 200, 400],
    ["a graded mesh", graded(meshes["3D"]), poisson(2), 12, 20],
    ["a graded mesh, 2D", graded(meshes["2D"]), poisson(2), 200, 400],
    ["Darcy flow on a graded mesh", graded(meshes["3D"]), equations["mixed Poisson"], 16, 28],
    ["Darcy flow on a graded mesh, 2D", graded(meshes["2D"]), equations["mixed Poisson"], 200, 400],
    ["Poisson's ratio 0.4999", meshes["3D"], equations.elasticity.replace("1.5", "9998"), 10, 14],
    ["convection", meshes["3D"], withTerm("1000*grad(u)[0]"), 12, 18],
    ["Helmholtz", meshes["3D"], withTerm("(-900*u)"), 12, 20],
    ["Helmholtz, 2D", meshes["2D"], withTerm("(-900*u)"), 200, 400],
    ["curl-curl", meshes["3D"], curlCurl, 12, 20],
  ].filter(([title]) => wanted(`choice ${title}`)),
  (mesh, equation, ...sizes) => {
    const file = written(`param m = 2\nmesh ${mesh}\n${equation}\noutput size = L2(u)\n`);
    return sizes.map((cells) => {
      const run = (solver) => weakform(file, ["--threads", "1", "--solver", solver, "--set", `m=${cells}`]);
      const rounds = [1, 2, 3].map(() => [run("embedded"), run("direct")]);
      const [[chosen, direct]] = rounds;
      if (!(Math.abs(chosen.outputs.size / direct.outputs.size - 1) < 1e-7)) throw new Error("\nthe solvers disagree");
      const [own, other] = [0, 1].map((side) => Math.min(...rounds.map((both) => both[side].seconds.solve)));
      return `${chosen.linear.method}: ${figure(own)} / ${figure(other)} = **${(own / other).toFixed(2)}**`;
    });
  },
);
