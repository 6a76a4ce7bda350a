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
    if (distance < bestDistance) [best, bestDistance] = [candidate, distance];
  }
  return best;
}

function fold(name: string): string[] {
  return [...name.normalize("NFKC").toLowerCase()];
}

/** Counts insertions, deletions, replacements and swaps of neighbours, up to `limit`; any more gives a larger count. */
function editDistance(a: readonly string[], b: readonly string[], limit: number, i = 0, j = 0): number {
  for (; i < a.length && a[i] === b[j]; i++) j++;
  if (i === a.length || j === b.length) return a.length - i + b.length - j;
  if (limit === 0) return 1;
  const after = (skipA: number, skipB: number): number => 1 + editDistance(a, b, limit - 1, i + skipA, j + skipB);
  const swapped = a[i] === b[j + 1] && a[i + 1] === b[j];
  return Math.min(after(1, 1), after(1, 0), after(0, 1), swapped ? after(2, 2) : Infinity);
}
