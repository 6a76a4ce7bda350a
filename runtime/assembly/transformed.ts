// Gives a kernel the tables of each entity's own basis, for elements with a transformation.
import type { Kernel, KernelInput } from "../contract.js";
import { spanOf } from "../element/tables.js";
import { basisOn } from "../space/transformed.js";
import type { Discretisation } from "./discretisation.js";

/** `target[to][point][basis]` from `source[from][point][function]`. Most entries of `basis` are 0. */
function combine(
  basis: Float64Array,
  span: number,
  points: number,
  source: Float64Array,
  from: number,
  target: Float64Array,
  to: number,
): void {
  const size = basis.length / span;
  for (let entry = 0; entry < basis.length; entry++) {
    const weight = basis[entry];
    if (weight === 0) continue;
    let [read, write] = [from * points * span + (entry % span), to * points * size + ((entry / span) | 0)];
    for (let point = 0; point < points; point++, read += span, write += size) target[write] += weight * source[read];
  }
}

/** A kernel that takes the tables of the elements' spans, like any other. `adjust` may then change the tables. */
export function withTransformations<K extends Kernel>(
  discretisation: Discretisation,
  kernel: K,
  adjust: () => ((table: Float64Array) => void) | undefined,
): K {
  const transformed = kernel.accesses.flatMap(({ field, side }, access) => {
    const space = discretisation.space(field);
    const tables = kernel.tables.flatMap((table, index) =>
      "access" in table && table.access === access ? [index] : [],
    );
    return space.element.transformation && tables.length > 0 ? [{ space, side, tables }] : [];
  });
  if (transformed.length === 0) return kernel;
  const buffers: Float64Array[] = [];
  const run = (input: KernelInput, start: number, end: number): void => {
    const tables = [...input.tables];
    for (const { space, side, tables: indices } of transformed) {
      const length = (end - start) * input.pointCount * space.element.size;
      for (const index of indices) {
        if (!(buffers[index]?.length >= length)) buffers[index] = new Float64Array(length);
        tables[index] = buffers[index].fill(0, 0, length);
      }
      for (let entity = start; entity < end; entity++) {
        const basis = basisOn(space, input.cells[side][entity]);
        const variant =
          kernel.domain.type === "dx" && kernel.domain.point === undefined ? 0 : input.variants[side][entity];
        for (const index of indices)
          combine(
            basis,
            spanOf(space.element).size,
            input.pointCount,
            input.tables[index],
            variant,
            tables[index],
            entity - start,
          );
      }
    }
    const change = adjust();
    if (change) for (const index of transformed.flatMap((each) => each.tables)) change(tables[index]);
    kernel.run({ ...input, tables }, start, end);
  };
  return { ...kernel, run };
}
