// `weakform/node`: the parts of the runtime that need Node.
export { petscSolver } from "./petsc/solver.js";
export { readMeshFile } from "./read-mesh.js";
export { threadedSolver } from "./threaded-solver.js";
