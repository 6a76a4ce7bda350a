// `weakform/runtime`: what runs a generated module, in Node or in a browser.
export { WeakformError } from "./errors.js";
export { readGmsh } from "./io/gmsh/read.js";
export { createMesh } from "./mesh/build.js";
export { box, interval, rectangle, sector } from "./mesh/generate/generators.js";
export { refineKeepingOffers as refineUniformly } from "./mesh/refine/offered.js";
export { link } from "./study/problem.js";
export { study } from "./study/study.js";

export type { Location } from "./errors.js";
export type { LinearSolver } from "./linalg/solver.js";
export type { SparseMatrix } from "./linalg/sparse.js";
export type { Mesh } from "./mesh/mesh.js";
export type { CoefficientValue, Field } from "./study/field.js";
export type { LinkOptions, Problem } from "./study/problem.js";
export type { Solution } from "./study/solution.js";
export type { History, Level, Results, Run, Step } from "./study/results.js";
export type { StudyOptions } from "./study/study.js";

export type { FormModule } from "./formats.js";

// For generated modules: today's, and those of format 1.
export type * as Contract from "./contract.js";
export type { KernelInput } from "./contract.js";
export type {
  Format1Record as FunctionalKernel,
  Format1Record as MatrixKernel,
  Format1Record as PointKernel,
  Format1Record as VectorKernel,
} from "./formats.js";
