// A program written against release 0.1.0. It uses each export and each documented member, and prints what it finds.
import { readFileSync } from "node:fs";
import * as everything from "weakform";
import { compile, CompileError, compileFile, type CompileOptions, generate } from "weakform";
import { petscSolver, readMeshFile, threadedSolver } from "weakform/node";
import { box, createMesh, link, readGmsh, rectangle, refineUniformly, sector, study, WeakformError } from "weakform/runtime";
import type { CoefficientValue, Field, FormModule, Level, LinearSolver, LinkOptions, Location, Mesh } from "weakform/runtime";
import type { Problem, Results, Run, Solution, SparseMatrix, StudyOptions } from "weakform/runtime";
import type { FunctionalKernel, KernelInput, MatrixKernel, PointKernel, VectorKernel } from "weakform/runtime";
import plugin, { type Plugin, type PluginOptions } from "weakform/vite";
import adaptive from "./adaptive.js";
import groups from "./groups.js";
import linear from "./linear.js";
import newton from "./newton.js";

export type Types = [LinkOptions, Problem, Solution, StudyOptions, FunctionalKernel, KernelInput, MatrixKernel, PointKernel, VectorKernel];

const found: Record<string, unknown> = {};
const sum = (values: ArrayLike<number>): number => Array.from(values).reduce((total, value) => total + value, 0);
const measures = (mesh: Mesh): number[] => [mesh.dimension, mesh.vertexCount, mesh.cellCount, sum(mesh.coordinates), mesh.cells.length];
const points = [[0.3, 0.4], [0.8, 0.35]];

const { link: a, study: b, rectangle: c, box: d, sector: e, createMesh: f, readGmsh: g, refineUniformly: h } = everything;
const { WeakformError: i, readMeshFile: j, threadedSolver: k, petscSolver: l } = everything;
const parts = [link, study, rectangle, box, sector, createMesh, readGmsh, refineUniformly, WeakformError, readMeshFile, threadedSolver, petscSolver];
found.sameExports = [a, b, c, d, e, f, g, h, i, j, k, l].map((part, index) => part === parts[index]);

const warnings: string[] = [];
const onWarning = (message: string): void => void warnings.push(message);
found.meshes = [
  rectangle([0, 0], [2, 1], [3, 2], "crossed"),
  rectangle([0, 0], [1, 1], 2),
  box([0, 0, 0], [1, 2, 3], 2),
  sector(2, 0, Math.PI, 2),
  refineUniformly(createMesh(2, [0, 0, 1, 0, 0, 1], [0, 1, 2])),
  readGmsh(readFileSync("square.msh"), { name: "square.msh", onWarning }),
  readMeshFile("square.msh", { onWarning }),
].map(measures);
found.meshWarnings = warnings;

const solver: LinearSolver = threadedSolver({ threads: 2 });
const problem = link(linear, { mesh: rectangle([0, 0], [1, 1], 4), parameters: { load: 1 }, coefficients: { source: 3 }, solver, quadrature: 6 });
const { iterations } = await problem.solve();
const u: Field = problem.field("u");
found.field = [iterations, u.name, u.shape, measures(u.mesh), u.values.length, sum(u.values), Array.from(u.evaluate(points))];
problem.setParameters({ load: 4 });
found.parameters = problem.parameters;
const sources: CoefficientValue[] = [2, ([x, y]) => x - y, u, new Float64Array(25).fill(0.5)];
const volumes: number[] = [];
for (const source of sources) {
  problem.setCoefficient("source", source);
  await problem.solve();
  volumes.push(await problem.assemble("volume"));
}
found.volumes = [volumes, await problem.assemble("mean"), sum(problem.field("source").values)];
const mass: SparseMatrix = await problem.assemble("mass");
const weights: Float64Array = await problem.assemble("weights");
found.exports = [mass.size, mass.rowStarts.length, mass.columns.length, sum(mass.values), weights.length, sum(weights)];
found.flux = Array.from(await problem.evaluate("flux", points));
found.layout = [problem.part("Stiff").length, problem.part("Ends").length, problem.range("u"), problem.unknowns, measures(problem.mesh)];
await problem.close();
await solver.close();

// Its ranks start with the first system, so this needs no PETSc.
await petscSolver({ ranks: 1, options: "-ksp_type cg" }).close();
export const onCluster = (): LinearSolver => petscSolver({ launcher: "srun", library: "libpetsc.so" });

const seen: unknown[] = [];
const adapted: Run = await study(adaptive, {
  levels: 2,
  adapt: "theta",
  async onLevel(level: Level, solution) {
    const values = [...solution.field("u").evaluate(points), ...(await solution.evaluate("p", points)), await solution.assemble("theta")];
    seen.push([level.cells, values, solution.range("p"), solution.unknowns, solution.mesh.cellCount]);
  },
});
found.seen = seen;
const runs = [
  adapted,
  await study(adaptive, { adapt: false, maxUnknowns: 300 }),
  await study(newton, { levels: 1, quadrature: 2 }),
  await study(groups, { mesh: readMeshFile("square.msh") }),
  await study(linear, { parameters: { m: 4 }, coefficients: { source: 1 }, onLevel: (_, solution) => void (found.part = solution.part("Stiff").length) }),
];

const options: CompileOptions = { path: "linear.form", set: { k: 1, load: "1 + 2" } };
const text = readFileSync("linear.form", "utf8");
const compiled: FormModule = await compile(text, options);
runs.push(await study(compiled, { levels: 1, coefficients: { source: 0 } }), await study(await compileFile("groups.form", { set: {} })));
found.results = { format: 1, runs } satisfies Results;
found.generated = (await generate(text, options)).includes("export default");

const place = (location?: Location): unknown => location && [location.file, location.line, location.column, location.length];
const faulty = await compile(text.replace("(load +", "(laod +"), { path: "faulty.form" }).catch((error: unknown) => error);
if (faulty instanceof CompileError) {
  found.faulty = [faulty instanceof WeakformError, faulty.name, faulty.diagnostics.map(({ message, location }) => [message.includes("laod"), place(location)])];
}
try {
  rectangle([0, 0], [1, 1], -1);
} catch (error) {
  found.refused = error instanceof WeakformError && error.name;
}
const own = new WeakformError("mine", { file: "a.form", line: 1, column: 2, length: 3 });
found.own = [own.message, place(own.location)];

const quiet: PluginOptions = { declarations: false };
const vite: Plugin = plugin(quiet);
const { build } = await import("vite");
const built = await build({
  configFile: false,
  logLevel: "silent",
  plugins: [vite],
  build: { write: false, lib: { entry: "projection.form", formats: ["es"], fileName: "projection" } },
});
const [{ output }] = built as { output: { code: string }[] }[];
const bundled: FormModule = (await import(`data:text/javascript,${encodeURIComponent(output[0].code)}`)).default;
found.vite = [vite.name, (await study(bundled, { levels: 1 })).levels[0].outputs];

console.log(JSON.stringify(found));
