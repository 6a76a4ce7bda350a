// `weakform/runtime`: what runs a generated module, in Node or in a browser.
export { WeakformError } from "./errors.js";
export { readGmsh } from "./io/gmsh/read.js";
export { createMesh } from "./mesh/build.js";
export { box, rectangle, sector } from "./mesh/generate/generators.js";
export { refineUniformly } from "./mesh/refine/uniform.js";
export { link } from "./study/problem.js";
export { study } from "./study/study.js";

export type { Location } from "./errors.js";
export type { LinearSolver } from "./linalg/solver.js";
export type { SparseMatrix } from "./linalg/sparse.js";
export type { Mesh } from "./mesh/mesh.js";
export type { CoefficientValue, Field } from "./study/field.js";
export type { LinkOptions, Problem, Solution } from "./study/problem.js";
export type { Level, Results, Run } from "./study/results.js";
export type { StudyOptions } from "./study/study.js";

// For generated modules.
export type { FormModule, FunctionalKernel, KernelInput, MatrixKernel, PointKernel, VectorKernel } from "./contract.js";
