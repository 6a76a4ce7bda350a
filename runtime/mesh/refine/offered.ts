import type { Mesh } from "../mesh.js";
import { refineUniformly } from "./uniform.js";

/** Refines for a program. What a file offers to the options of `file(...)` stays within reach, on the coarser mesh. */
export function refineKeepingOffers(mesh: Mesh): Mesh {
  const { offers, order, seams, preimage, uncut } = mesh.data;
  const finer = refineUniformly(mesh);
  const isAsRead = offers && !(order || seams || preimage || uncut);
  return isAsRead ? finer.with({ offers: { notices: {}, coarser: mesh } }) : finer;
}
