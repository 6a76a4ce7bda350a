// The loops of field-space.ts.
import type { Bytes, Doubles, DoublesOut, int, Ints, IntsOut } from "../../heap/types.js";

export function findFirstPlaces(count: int, nodes: Ints, places: IntsOut): void {
  for (let place = count - 1; place >= 0; place--) if (nodes[place] >= 0) places[nodes[place]] = place;
}

/**
 * Writes the rows of a range of nodes, and returns their entries' number. Both are counted from the range's first, but
 * `rowEnds` count the entries from `first`. Each basis function has a run of `corners` and `weights`, from its place in
 * `runs`. The rows of cells that are `reversed`, and of places whose `signs` are negative, change their sign.
 */
export function writeFromVertices(
  start: int,
  end: int,
  first: int,
  size: int,
  blocks: int,
  cornerCount: int,
  isSigned: boolean,
  places: Ints,
  runs: Ints,
  corners: Ints,
  weights: Doubles,
  vertices: Ints,
  reversed: Bytes,
  signs: Bytes,
  rowEnds: IntsOut,
  columns: IntsOut,
  values: DoublesOut,
): int {
  let at = 0;
  for (let node = start, row = 0; node < end; node++) {
    const cell = (places[node] / size) | 0;
    const basis = places[node] - cell * size;
    const sign: number = (1 - 2 * reversed[cell]) * (isSigned ? signs[places[node]] : 1);
    for (let block = 0; block < blocks; block++) {
      for (let k = runs[basis]; k < runs[basis + 1]; k++, at++) {
        columns[at] = vertices[cell * cornerCount + corners[k]] * blocks + block;
        values[at] = sign * weights[k];
      }
      rowEnds[row++] = first + at;
    }
  }
  return at;
}
