// A complex field as two real ones, which is how it is drawn, written and given its values.
import { layoutOf, realSpaceOf } from "../element/space-tree.js";
import type { DiscreteField } from "./evaluate.js";
import type { Space } from "./space.js";

export const isComplex = ({ descriptor }: Space): boolean => descriptor.space.kind === "complex";

/** A complex coefficient counts once. */
export const coefficientCount = (space: Space): number => space.size / (isComplex(space) ? 2 : 1);

/** The space of one part of a complex field. */
export function spaceOfPart(space: Space, part: "real" | "imag"): Space {
  const { name, space: tree } = space.descriptor;
  const descriptor = { ...space.descriptor, name: `${name}.${part}`, space: realSpaceOf(tree) };
  return { ...space, descriptor, layout: layoutOf(descriptor.space), blocks: space.blocks / 2, size: space.size / 2 };
}

/** Copies of the two parts of a complex field, or a real field itself. */
export function realFields(field: DiscreteField): DiscreteField[] {
  if (!isComplex(field.space)) return [field];
  return (["real", "imag"] as const).map((part, offset) => ({
    space: spaceOfPart(field.space, part),
    values: new Float64Array(field.values.length / 2).map((_, index) => field.values[2 * index + offset]),
  }));
}

/** An entry of each list in turn. */
export function interleave(lists: readonly Float64Array[]): Float64Array {
  const { length } = lists;
  if (length === 1) return lists[0];
  return new Float64Array(length * lists[0].length).map(
    (_, index) => lists[index % length][Math.floor(index / length)],
  );
}
