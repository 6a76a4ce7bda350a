import type { Mapping } from "../element/element.js";
import type { Effort } from "../linalg/solver.js";
import type { Mesh } from "../mesh/mesh.js";
import type { Warning } from "./warnings.js";

export interface Seconds {
  mesh: number;
  setup: number;
  assemble: number;
  solve: number;
  evaluate: number;
}

/** The outputs at the end of each time step. One that is not finite there is null. */
export interface History {
  readonly t: readonly number[];
  readonly outputs: Readonly<Record<string, readonly (number | null)[]>>;
}

/** A time step that has been taken. */
export interface Step<Output extends string = string> {
  /** From 1 to `steps`. */
  readonly step: number;
  readonly steps: number;
  /** The time at its end. */
  readonly t: number;
  readonly dt: number;
  readonly iterations: number;
  readonly outputs: Readonly<Record<Output, number | null>>;
}

/** One row of a table, exactly as results JSON 1 stores it. Keys keep the order of the file's statements. */
export interface Level {
  readonly cells: number;
  readonly unknowns: number;
  readonly h: number;
  /** The time step, if the file has one. */
  readonly dt?: number;
  readonly iterations: number;
  /** Absent from the results of release 0.1. */
  readonly linear?: Effort;
  /** With `total` last, unless the file has no errors. */
  readonly errors: Readonly<Record<string, number>>;
  readonly rates: Readonly<Record<string, number | null>>;
  readonly estimators: Readonly<Record<string, number>>;
  /** Empty without errors; null where the estimator is zero. */
  readonly effectivity: Readonly<Record<string, number | null>>;
  readonly outputs: Readonly<Record<string, number>>;
  /** If the file has constraints, the multiplier of each: `constraint_1`, `constraint_2` and so on. */
  readonly multipliers?: Readonly<Record<string, number>>;
  /** In a test of stability, whose one error is `constant`: the dimension of the kernel. */
  readonly kernel?: number;
  /** If the file has eigenvalues, the spectrum of each. A complex one is `NAME.real` and `NAME.imag`. */
  readonly eigenvalues?: Readonly<Record<string, readonly number[]>>;
  readonly seconds: Readonly<Seconds>;
  /** In a study over a param, its value on this row. */
  readonly settings?: Readonly<Record<string, number>>;
  readonly history?: History;
}

export interface Run {
  readonly name: string;
  /** The file's consts and params. A const that is no number or switch is given as its text. */
  readonly settings: Readonly<Record<string, number | boolean | string>>;
  readonly levels: readonly Level[];
  /** Why the run stopped early. Its finished levels are kept. */
  readonly error?: string;
  /** The time steps of a level that did not reach its end. */
  readonly history?: History;
  /** Absent if there are none. */
  readonly warnings?: readonly Warning[];
}

export interface Results {
  readonly format: 1;
  readonly runs: readonly Run[];
}

/** One term of an estimator. Its value is what the estimator would be with that term alone. */
export interface EstimatorTerm {
  readonly estimator: string;
  /** The estimator is no sum of squares, so the squares of the values need not add up to its square. */
  readonly combined?: true;
  /** As written in the file. */
  readonly text: string;
  readonly file: string;
  readonly line: number;
  readonly value: number;
}

/** A field that can be drawn or exported. */
export interface SampledField {
  readonly name: string;
  /** [] for a scalar, [n] for a vector, [n, m] for a tensor. */
  readonly shape: readonly number[];
  /** The polynomial degree that represents it on an entity. */
  readonly degree: number;
  readonly continuous: boolean;
  readonly on: "cells" | "facets";
  /** For an unknown that is no `Real`, how its element is mapped. */
  readonly mapping?: Mapping;
  /** If it is an unknown in one of several modes: that unknown's name, and the eigenvalue. */
  readonly mode?: { readonly of: string; readonly index: number; readonly eigenvalue: string; readonly value: string };
  /** The cells or facets where it lives, increasing. */
  readonly entities: Int32Array;
  /**
   * Physical values `[entity][point][component]` on some of its entities. `points` are reference coordinates, with
   * the entity's vertices in increasing order. A value is NaN where an output expression is undefined.
   */
  sample(entities: Int32Array, points: Float64Array): Float64Array;
}

/** What one level leaves to look at, beside its row. */
export interface Snapshot {
  readonly mesh: Mesh;
  readonly fields: readonly SampledField[];
  readonly regions: readonly { readonly name: string; readonly cells: Uint8Array }[];
  /** The indicator (not squared) of each cell. */
  readonly indicators: readonly { readonly name: string; readonly values: Float64Array }[];
  readonly terms: readonly EstimatorTerm[];
}
