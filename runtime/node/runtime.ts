// `weakform/runtime` as Node resolves it: the same exports, with OpenBLAS for a program that names no solver.
import { offerBlas } from "../linalg/embedded.js";
import { openBlas } from "./openblas.js";

export * from "../index.js";

offerBlas(() => openBlas()?.bind);
