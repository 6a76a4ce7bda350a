// Words a system that cannot be solved, with advice that fits what it leaves free.
import { WeakformError } from "../../errors.js";
import type { FieldRange, Kernel, SingularMatrixError } from "../../linalg/solver.js";
import { cellDiameter, cellMeasure } from "../../mesh/geometry.js";
import type { Mesh } from "../../mesh/mesh.js";
import type { Space } from "../../space/space.js";
import type { System } from "../system.js";
import { ILL_CONDITIONED_ADVICE } from "./conditioning.js";
import { inspectNullFunction, type NullFunction } from "./null-functions.js";

/** Constants and rigid motions span no more. */
const LARGEST_SIMPLE_KERNEL = 6;
/** Ratios of length to thickness, at which a cell's bending and its stretching are lost in the rounding of the rest. */
const THIN = 1e3;
const DEGENERATE = 1e6;

function largestAspect(mesh: Mesh): number {
  let largest = 0;
  for (let cell = 0; cell < mesh.cellCount; cell++) {
    largest = Math.max(largest, cellDiameter(mesh, cell) ** mesh.dimension / cellMeasure(mesh, cell));
  }
  return largest;
}

/** Whether the field is absent from its own equations, as a pressure is. */
function actsAsMultiplier(
  { pattern: { rowStarts, columns }, matrix, fixed, fields }: System,
  range: FieldRange,
): boolean {
  for (let row = range.start; row < range.end; row++) {
    for (let entry = rowStarts[row]; !fixed[row] && entry < rowStarts[row + 1]; entry++) {
      if (matrix[entry] !== 0 && columns[entry] >= range.start && columns[entry] < range.end) return false;
    }
  }
  return fields.length > 1;
}

/** The constraint that removes a null function, if one on its mean does. */
function meanConstraint({ descriptor: { name, space }, facets }: Space, { means }: NullFunction): string | undefined {
  const [rows, columns] = space.shape;
  const candidates = means.map((mean, k) => {
    const index = columns ? `[${Math.floor(k / columns)}, ${k % columns}]` : rows ? `[${k}]` : "";
    return { text: name + index, mean };
  });
  if (columns && rows === columns) {
    const trace = means.reduce((sum, mean, k) => (k % (rows + 1) === 0 ? sum + mean : sum), 0);
    candidates.unshift({ text: `tr(${name})`, mean: trace });
  }
  const { text, mean } = candidates.reduce((best, next) => (Math.abs(next.mean) > Math.abs(best.mean) ? next : best));
  if (!(Math.abs(mean) > 0.01)) return undefined;
  return facets ? `a constraint on the mean of ${text}` : `a constraint such as 'constraint ${text}*dx == 0'`;
}

function describeSize({ dimension, vectors }: Kernel): string {
  if (dimension === undefined || dimension === 1) return "";
  const count = dimension === Infinity ? "many" : dimension > vectors.length ? `about ${dimension}` : dimension;
  return ` (${count} independent solutions of the homogeneous system)`;
}

/** For a kernel of constants or rigid motions. */
function simpleAdvice(space: Space, { dimension }: Kernel, functions: readonly NullFunction[]): string | undefined {
  if (functions.length === 0 || functions.some(({ shape }) => shape === "other")) return undefined;
  const { name, space: descriptor } = space.descriptor;
  const piece = functions.every(({ partial }) => partial);
  if (functions.some(({ shape }) => shape === "rigid") || (descriptor.shape.length === 1 && dimension === undefined)) {
    return `${piece ? "a piece of the body" : "the body"} can move rigidly, so it needs supports: Dirichlet conditions that stop each translation and rotation`;
  }
  const constraint =
    functions.length > 1
      ? `a constraint on the mean of each free component of ${name}`
      : meanConstraint(space, functions[0]);
  const where = piece ? " on a piece of the domain" : "";
  return `a constant can be added to it${where}, so it needs a boundary condition${piece ? " there" : ""}, or ${constraint ?? "a constraint"}`;
}

function generalAdvice(space: Space, multiplier: boolean, kernel?: Kernel, only?: NullFunction): string {
  const { name } = space.descriptor;
  if (space.element.mapping === "covariant") {
    return (
      `curl(${name}) leaves gradients free, so it needs a gauge: a multiplier in P(${space.element.degree + 1}) ` +
      `that makes ${name} free of divergence, or a mass term, which also fixes the fields that circle a hole`
    );
  }
  const constraint = only && meanConstraint(space, only);
  if (constraint) return `it may need a boundary condition, or ${constraint}`;
  const few = (kernel?.dimension ?? Infinity) <= LARGEST_SIMPLE_KERNEL;
  if (multiplier) {
    const other = space.facets ? ", or a Dirichlet condition sets what it is to impose" : "";
    return (
      `its space and that of the field it constrains are not a stable pair${other}; ` +
      `take a smaller space for ${name} or a richer one for that field, or stabilise them` +
      (few ? ", unless the domain is in pieces that each need a constraint" : "")
    );
  }
  if (few)
    return "look for a missing boundary condition, or for pieces of the mesh that are loose or meet only in points";
  return space.element.mapping === "contravariant"
    ? `div(${name}) leaves the fields without divergence free, so it needs a mass term`
    : "they do not control all of its space: look for a missing term, a coefficient that vanishes, or too low a quadrature degree";
}

export function explainSingular(system: System, { unknown, kernel }: SingularMatrixError, advice = ""): WeakformError {
  const { fields, state } = system;
  const { mesh } = state.discretisation;
  const position =
    unknown === undefined ? (fields.length === 1 ? 0 : -1) : fields.findIndex(({ end }) => unknown < end);
  if (position < 0) {
    return new WeakformError(
      `the system is singular: the equations leave a field undetermined; ${advice}a coarser mesh may show which`,
    );
  }
  const range = fields[position];
  const space = state.discretisation.space(system.unknowns.fields[position]);
  const { kind, name, location } = space.descriptor;
  if (kind === "multiplier") {
    return new WeakformError(
      "the system is singular: this constraint repeats another, or says nothing about the free unknowns; remove it",
      location,
    );
  }
  const vectors = kernel && (kernel.dimension ?? 1) <= LARGEST_SIMPLE_KERNEL ? kernel.vectors : [];
  const functions = vectors.map((vector) => inspectNullFunction(space, vector.subarray(range.start, range.end)));
  const aspect = largestAspect(mesh);
  const simple = kernel && aspect < DEGENERATE ? simpleAdvice(space, kernel, functions) : undefined;
  const multiplier = actsAsMultiplier(system, range);
  const gauge = space.element.mapping === "covariant";
  const remedy = generalAdvice(space, multiplier, kernel, kernel?.dimension === 1 ? functions[0] : undefined);
  // Where stiffnesses differ by the whole precision, a regular system looks like a singular one with a clean kernel.
  const stiff = !multiplier && space.element.mapping === "identity" && (kernel?.contrast || aspect > THIN);
  if (kernel && !simple && (!kernel.certain || stiff)) {
    return new WeakformError(
      `the system is too ill-conditioned for double precision: rounding could change '${name}' entirely; ` +
        `${advice}${gauge ? remedy : `${ILL_CONDITIONED_ADVICE}, and check that every part is held`}`,
      location,
    );
  }
  return new WeakformError(
    `the system is singular: the equations leave '${name}' undetermined${kernel ? describeSize(kernel) : ""}; ` +
      `${advice}${simple ?? remedy}`,
    location,
  );
}
