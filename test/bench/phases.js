// Times one case's phases on one thread, as the peer's script does: phases.js FILE. Prints one line of JSON.
import { FileHost } from "../../dist/cli/compilation/host.js";
import { loadProgram } from "../../dist/cli/compilation/program.js";
import { Assembler } from "../../dist/runtime/assembly/assembler.js";
import { Discretisation } from "../../dist/runtime/assembly/discretisation.js";
import { buildPattern } from "../../dist/runtime/assembly/pattern.js";
import { State } from "../../dist/runtime/assembly/state.js";
import { threadedSolver } from "../../dist/runtime/node/threaded-solver.js";
import { firstMesh } from "../../dist/runtime/study/first-mesh.js";
import { resolveParameters } from "../../dist/runtime/study/settings.js";
import { Stopwatch } from "../../dist/runtime/systems/stopwatch.js";
import { System } from "../../dist/runtime/systems/system.js";

// From the cache, as in any run but the first after an edit.
const { module } = await loadProgram(new FileHost(process.argv[2]), { with: [], set: new Map() });
const parameters = resolveParameters(module, new Map());
const solver = threadedSolver({ threads: 1 });
const clock = new Stopwatch();

// From nothing to the end of the first linear solve, with no code warmed up.
const mesh = await clock.time("mesh", () => firstMesh(module, parameters));
const state = await clock.time("setup", () => new State(new Discretisation(module, mesh), parameters));
const system = await clock.time("setup", () => new System(state, module.systems[0], solver, clock));
// The peer linearises about this state, so that no block of the Jacobian vanishes.
if (!system.affine) state.solution.forEach((_, index) => (state.solution[index] = 0.01 * Math.sin(index)));
await system.step(await system.residual(system.scratch));
await system.dispose();
await solver.close();

// The whole matrix into an existing pattern, best of three.
const { linear, jacobian } = module.systems[0];
const assembler = new Assembler(state, [...linear, ...jacobian], state.starts);
const values = new Float64Array(
  buildPattern(state.discretisation, state.discretisation.unknowns, assembler.bindings).columns.length,
);
let matrix = Infinity;
for (let round = 0; round < 3; round++) {
  values.fill(0);
  const start = performance.now();
  await assembler.addTo(values);
  matrix = Math.min(matrix, (performance.now() - start) / 1000);
}
console.log(JSON.stringify({ ...clock.seconds, matrix }));
