// The two parts of a complex value, and where a complex space keeps them.
import type { Expression } from "../../dsl/model.js";
import type { FieldEntry } from "../fields/basis.js";
import { rowsOf } from "../graph/matrix.js";
import type { Node } from "../graph/node.js";

export const bothParts = ["real", "imag"] as const;

export type ComplexPart = (typeof bothParts)[number];

/** The parts in which values are lowered: none to choose from if all are real. */
export const partsOf = (...values: readonly Expression[]): readonly (ComplexPart | undefined)[] =>
  values.some(({ complex }) => complex) ? bothParts : [undefined];

export const nameOfPart = (name: string, part?: ComplexPart): string => (part ? `${name}.${part}` : name);

export const isComplexEntry = ({ descriptor }: FieldEntry): boolean => descriptor.space.kind === "complex";

/** One part of a value that is laid out in the slots of a field. A test function has only the real one. */
export function slotsOfPart(field: FieldEntry, slots: readonly Node[], part: ComplexPart = "real"): readonly Node[] {
  if (!isComplexEntry(field)) return slots;
  return rowsOf(slots, slots.length / field.layout.embedding[0].length)
    .filter((_, slot) => bothParts[slot % 2] === part)
    .flat();
}

/** A system holds the imaginary part of each equation negated, so that a complex symmetric matrix stays symmetric. */
export const IMAGINARY_ROW_SIGN = -1;
