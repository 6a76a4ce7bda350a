// The types of the files named *.loops.ts, which are both TypeScript and AssemblyScript. The build compiles them with
// wasm/types.ts in the place of this file. There an array has no length and no bounds, and a literal without a type is an int.

export type int = number;

/** A loop may write only to the kinds named Out. */
export type Bytes = Readonly<Int8Array | Uint8Array>;
export type Ints = Readonly<Int32Array>;
export type Doubles = Readonly<Float64Array>;
export type BytesOut = Uint8Array;
export type IntsOut = Int32Array;
export type DoublesOut = Float64Array;

/** Whole numbers of any width. A loop takes at most one such array, and is compiled for each width. */
export type Steps = Readonly<StepsOut>;
export type StepsOut = Uint8Array | Uint16Array | Int32Array;
