// `weakform/runtime` as Node resolves it: the same exports, with heaps, and with OpenBLAS for a program that names no solver.
import { offerHeaps } from "../heap/heap.js";
import { offerBlas } from "../linalg/embedded.js";
import { nodeHeaps } from "./heaps.js";
import { openBlas } from "./openblas.js";

export * from "../index.js";

offerBlas(() => openBlas()?.bind);
offerHeaps(nodeHeaps);
