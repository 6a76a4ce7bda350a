// What the WebAssembly module exports; ../memory/kernels.ts declares the same functions for TypeScript.
export * from "../../../heap/wasm/pages";
export * from "./aggregation";
export * from "./blocks";
export * from "./cells";
export * from "./dense";
export * from "./dominance";
export * from "./incomplete";
export * from "./products";
export * from "./triangle";
export * from "./vectors";
