// Vector and tensor spaces are several copies, or blocks, of one element.

export type Layout = "vector" | "tensor" | "symmetric" | "skew" | "traceless";

/**
 * A value is made of slots: its entries, or its rows if the element is a vector. Both matrices are `[block][slot]`.
 * `extraction` undoes `embedding`, and projects any other value orthogonally onto the space.
 */
export interface BlockLayout {
  readonly embedding: readonly (readonly number[])[];
  readonly extraction: readonly (readonly number[])[];
}

export function blockLayout(layout: Layout | undefined, shape: readonly number[], valueSize: number): BlockLayout {
  const slots = shape.reduce((product, extent) => product * extent, 1) / valueSize;
  const order = shape[0];
  const embedding: number[][] = [];
  const extraction: number[][] = [];
  for (let slot = 0; slot < slots; slot++) {
    const [row, column] = [Math.floor(slot / order), slot % order];
    const embedded = Array.from({ length: slots }, (_, other) => Number(other === slot));
    let extracted = [...embedded];
    if (layout === "symmetric" || layout === "skew") {
      if (row > column || (row === column && layout === "skew")) continue;
      embedded[column * order + row] = layout === "skew" ? -1 : 1;
      extracted = embedded.map((entry) => (row === column ? entry : entry / 2));
    } else if (layout === "traceless" && row === column) {
      if (row === order - 1) continue;
      extracted = embedded.map((entry, other) => entry - (other % (order + 1) === 0 ? 1 / order : 0));
      embedded[slots - 1] = -1;
    }
    embedding.push(embedded);
    extraction.push(extracted);
  }
  return { embedding, extraction };
}

/** Each block and each slot becomes two in a row, so that coefficients are stored as complex numbers are. */
export function complexLayout({ embedding, extraction }: BlockLayout): BlockLayout {
  const doubled = (matrix: BlockLayout["embedding"]): number[][] =>
    matrix.flatMap((row) => [row.flatMap((entry) => [entry, 0]), row.flatMap((entry) => [0, entry])]);
  return { embedding: doubled(embedding), extraction: doubled(extraction) };
}
