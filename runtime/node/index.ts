// `weakform/node`: the parts of the runtime that need Node.
import "./runtime.js";

export { petscSolver } from "./petsc/solver.js";
export { readMeshFile } from "./read-mesh.js";
export { threadedSolver } from "./threaded-solver.js";
