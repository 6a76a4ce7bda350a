// The loop of executor.ts.
import type { int, Ints, IntsOut } from "../heap/types.js";

const COLOURS = 31;

/**
 * Gives each range of entities the first colour that none of its cells' vertices has yet, or -1. With a `facetCount` they
 * are facets, and `halves` name their cells. `taken` are zeros, one for each vertex.
 */
export function colourRanges(
  count: int,
  ranges: Ints,
  entities: Ints,
  facetCount: int,
  halves: Ints,
  cells: Ints,
  corners: int,
  taken: IntsOut,
  colours: IntsOut,
): void {
  for (let range = 0; range < count; range++) {
    // The first visit only looks, and the second adds the colour.
    for (let visit = 0, added = 0; visit < 2; visit++) {
      let seen = 0;
      for (let position = ranges[2 * range]; position < ranges[2 * range + 1]; position++) {
        for (let side = 0; side < (facetCount > 0 ? 2 : 1); side++) {
          let cell = entities[position];
          if (facetCount > 0 && halves[2 * cell + side] < 0) continue;
          if (facetCount > 0) cell = (halves[2 * cell + side] / facetCount) | 0;
          for (let slot = cell * corners; slot < (cell + 1) * corners; slot++) {
            seen |= taken[cells[slot]];
            taken[cells[slot]] |= added;
          }
        }
      }
      if (visit === 1) break;
      let colour = 0;
      while (colour < COLOURS && ((seen >> colour) & 1) === 1) colour++;
      colours[range] = colour < COLOURS ? colour : -1;
      added = colour < COLOURS ? 1 << colour : 0;
    }
  }
}
