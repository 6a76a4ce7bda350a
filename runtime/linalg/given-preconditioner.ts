// A matrix from which the user wants the preconditioner built.
import { WeakformError } from "../errors.js";
import { type ScaledMatrix, scaleMatrix } from "./check/scaling.js";
import { type FieldRange, SingularMatrixError, type SystemStructure } from "./solver.js";
import type { SparseMatrix } from "./sparse.js";

/** No form can name a constraint's multiplier, so a global unknown that it leaves out gets the system's row and column. */
function addGlobalUnknowns(system: SparseMatrix, fields: readonly FieldRange[], values: Float64Array): void {
  const { size, rowStarts, columns } = system;
  for (const { start, end, space } of fields) {
    if (space?.kind !== "global" || values.subarray(rowStarts[start], rowStarts[end]).some((value) => value !== 0))
      continue;
    for (let entry = 0; entry < rowStarts[size]; entry++) {
      const inRow = entry >= rowStarts[start] && entry < rowStarts[end];
      if (inRow || (columns[entry] >= start && columns[entry] < end)) values[entry] = system.values[entry];
    }
  }
}

/** The one that goes with the system's present matrix, if there is one. */
export async function givenPreconditioner(
  { fields, preconditioner }: Pick<SystemStructure, "fields" | "preconditioner">,
  system: SparseMatrix,
): Promise<ScaledMatrix | undefined> {
  if (!preconditioner) return undefined;
  const values = await preconditioner();
  addGlobalUnknowns(system, fields, values);
  try {
    return scaleMatrix(system, values, fields);
  } catch (error) {
    if (!(error instanceof SingularMatrixError)) throw error;
    const { name } = fields.find(({ end }) => error.unknown! < end)!;
    throw new WeakformError(
      `the preconditioner's form is singular: it needs a term in '${name}' and its test function`,
    );
  }
}
