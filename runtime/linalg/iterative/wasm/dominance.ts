// A symmetric matrix whose diagonal is nowhere below the sum of the rest of its row is regular, if it is above that sum
// somewhere in each connected part (Taussky).
import { Doubles, Ints } from "../../direct/wasm/arrays";
import { Rows } from "./rows";

const ROUNDING = 1e-13;

function rootOf(parents: Ints, node: i32): i32 {
  while (parents[node] != node) {
    parents[node] = parents[parents[node]];
    node = parents[node];
  }
  return node;
}

/**
 * For a triangle. Each part's diagonal must have an excess of `margin` on average, and no diagonal entry be `spread` times
 * another, which together bound the condition. `excess` and `parents` are scratch.
 */
export function isDominant(lower: Rows, count: i32, margin: f64, spread: f64, excess: Doubles, parents: Ints): bool {
  const starts = lower.starts;
  const columns = lower.columns;
  const values = lower.values;
  for (let row = 0; row < count; row++) {
    const last = starts[row + 1] - 1;
    let own = 2 * values[last];
    let root = row;
    parents[row] = row;
    for (let entry = starts[row]; entry < last; entry++) {
      const column = columns[entry];
      const size = abs(values[entry]);
      own -= size;
      excess.add(column, -size);
      if (excess[column] < -ROUNDING * values[starts[column + 1] - 1]) return false;
      if (parents[column] == root || size * spread < values[last]) continue;
      const other = rootOf(parents, column);
      parents[max(root, other)] = min(root, other);
      root = min(root, other);
    }
    if (own < -ROUNDING * values[last]) return false;
    excess[row] = own;
  }
  // Parents come before their children. A row that is a part of its own has whatever diagonal it was given.
  let least: f64 = Infinity;
  let largest: f64 = 0;
  for (let row = count - 1; row >= 0; row--) {
    const diagonal = 2 * values[starts[row + 1] - 1];
    const left = excess[row] - margin * diagonal;
    if (parents[row] == row) {
      if (!(left > 0)) return false;
      continue;
    }
    excess.add(parents[row], left);
    if (diagonal < least) least = diagonal;
    if (diagonal > largest) largest = diagonal;
  }
  return largest <= spread * least;
}
