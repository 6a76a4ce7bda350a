import type { Handle, Petsc } from "./library.js";
import { PETSC_DETERMINE } from "./matrix.js";
import type { FieldPart } from "./protocol.js";

/** Lends `attach` the rigid motions of a field, if it has any, as a null space. Collective. */
export function withRigidMotions(petsc: Petsc, field: FieldPart, attach: (motions: Handle) => void): void {
  const { coordinates, count, blockSize } = field;
  if (!coordinates) return;
  const vector = petsc.handle("VecCreateMPI", petsc.world, count, PETSC_DETERMINE);
  petsc.call("VecSetBlockSize", vector, blockSize);
  petsc.withEntries(vector, count, (entries) => entries.set(coordinates));
  const motions = petsc.handle("MatNullSpaceCreateRigidBody", vector);
  attach(motions);
  petsc.destroy("MatNullSpaceDestroy", motions);
  petsc.destroy("VecDestroy", vector);
}
