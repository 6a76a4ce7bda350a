/** The candidate that `name` is most likely a slip for, if any is close. The first wins a tie. */
export function nearest(name: string, candidates: Iterable<string>): string | undefined {
  const letters = fold(name);
  // One edit turns any short name into many others, so those must agree but for case and look-alike letters.
  const allowed = letters.length < 3 ? 0 : letters.length < 6 ? 1 : 2;
  let best: string | undefined;
  let bestDistance = allowed + 1;
  for (const candidate of candidates) {
    if (candidate === name) continue;
    const other = fold(candidate);
    if (Math.abs(other.length - letters.length) >= bestDistance) continue;
    const distance = editDistance(letters, other, allowed);
    if (distance < bestDistance && (distance < 2 || other.length > 5)) [best, bestDistance] = [candidate, distance];
  }
  return best;
}

function fold(name: string): string[] {
  return [...name.normalize("NFKC").toLowerCase()];
}

const keyboard = ["qwertyuiop", "asdfghjkl", "zxcvbnm"];

/** In a short word, any other letter in the place of one makes another word: `coth` is no slip for `cosh`. */
function isSlip(typed: string, meant: string): boolean {
  const pair = typed + meant;
  const areNeighbours = keyboard.some((row) => row.includes(pair) || row.includes(meant + typed));
  return areNeighbours || /^([aeiouy]{2}|[ck]{2}|[sz]{2})$/.test(pair) || /[^a-z]/.test(pair);
}

/** Counts insertions, deletions, replacements and swaps of neighbours, up to `limit`; any more gives a larger count. */
function editDistance(a: readonly string[], b: readonly string[], limit: number, i = 0, j = 0): number {
  for (; i < a.length && a[i] === b[j]; i++) j++;
  if (i === a.length || j === b.length) return a.length - i + b.length - j;
  if (limit === 0) return 1;
  const after = (skipA: number, skipB: number): number => 1 + editDistance(a, b, limit - 1, i + skipA, j + skipB);
  const swapped = a[i] === b[j + 1] && a[i + 1] === b[j];
  const replaced = a.length > 5 || isSlip(a[i], b[j]) ? after(1, 1) : Infinity;
  return Math.min(replaced, after(1, 0), after(0, 1), swapped ? after(2, 2) : Infinity);
}
