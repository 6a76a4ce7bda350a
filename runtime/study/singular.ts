// Words a singular system for the user.
import { WeakformError } from "../errors.js";
import type { SingularMatrixError } from "../linalg/solver.js";
import type { System } from "./system.js";

export function explainSingular(
  { state, fields }: System,
  { unknown }: SingularMatrixError,
  advice = "",
): WeakformError {
  const { module, unknowns } = state.discretisation;
  const position =
    unknown === undefined ? (fields.length === 1 ? 0 : -1) : fields.findIndex(({ end }) => unknown < end);
  const field = module.fields[unknowns[position]];
  if (field?.kind === "multiplier") {
    return new WeakformError(
      "the system is singular: this constraint repeats another, or says nothing about the free unknowns; remove it",
      field.location,
    );
  }
  const name = field?.name ?? "p";
  const mean =
    field && field.space.shape.length > 0 ? (field.space.shape.length > 1 ? `tr(${name})` : `${name}[0]`) : name;
  return new WeakformError(
    `the system is singular: the equations leave ${field ? `'${name}'` : "a field"} undetermined; ${advice}` +
      `it may need a boundary condition, a constraint such as 'constraint ${mean}*dx == 0', or a stable pair of spaces`,
    field?.location,
  );
}
