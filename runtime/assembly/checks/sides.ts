// Warns of facet terms whose value hangs on an arbitrary choice of side. They are taken both ways for random fields.
import type { SideCheck } from "../../contract.js";
import { WeakformError } from "../../errors.js";
import { oppositeHalf } from "../../mesh/topology.js";
import { Binding, evaluatePoints, type Sources } from "../binding.js";
import { facetSet } from "../domain.js";

/** Which side is plus matters on most facets or on none. Data may jump on a single one. */
const SAMPLE = { plus: 500, data: Infinity };
/** Of the bound on the rounding, which is in units of the precision. */
const NOTICED = 1e-7;

function randomSources({ discretisation, numbers }: Sources): Sources {
  const arrays = new Map<string, Float64Array>();
  let seed = 1;
  const random = (): number => (seed = (seed * 48271) % 2147483647) / 2 ** 30 - 1;
  const isKnown = (slot: number): boolean =>
    ["parameter", "level", "tolerance"].includes(discretisation.module.numbers[slot].kind);
  return {
    discretisation,
    numbers: numbers.map((value, slot) => (isKnown(slot) ? value : 1)),
    values(field, lagged) {
      const key = `${field} ${lagged}`;
      if (!arrays.has(key)) arrays.set(key, new Float64Array(discretisation.space(field).size).map(random));
      return arrays.get(key) as Float64Array;
    },
  };
}

/** A term that changes where the sum does, and that no other term makes up for. */
function findCulprit(
  sources: Sources,
  { choice, terms, kernel }: SideCheck,
): { term: number; where: string } | undefined {
  const { mesh } = sources.discretisation;
  const all = sources.discretisation.domain(kernel.domain).halves as Int32Array;
  const stride = Math.max(1, Math.floor(all.length / SAMPLE[choice]));
  const halves = all.filter((half, index) => index % stride === 0 && oppositeHalf(mesh.facets, half) >= 0);
  // Off the centroid, where a symmetry could hide a change.
  const binding = new Binding(
    sources,
    kernel,
    facetSet(mesh, halves),
    mesh.cell.facet.centroid.map((value, axis) => value * (0.87 - axis / 7)),
  );
  const values = evaluatePoints(binding);
  const width = terms.length + 1;
  const bounds = values.filter((value, entry) => entry % width === terms.length && Number.isFinite(value));
  const typical = bounds.reduce((sum, bound) => sum + bound, 0) / bounds.length;
  for (let position = 0; position < halves.length; position++) {
    const changes = values.subarray(position * width, (position + 1) * width - 1);
    const noise = NOTICED * (values[(position + 1) * width - 1] + typical);
    if (!(Math.abs(changes.reduce((sum, change) => sum + change, 0)) > noise)) continue;
    const term = changes.findIndex((change) => changes.every((other) => Math.abs(change + other) > noise / width));
    return { term: Math.max(0, term), where: binding.describe(position) };
  }
  return undefined;
}

function advice({ choice, terms, kernel }: SideCheck, term: number, where: string): string {
  const { text, restrictsNormal } = terms[term];
  if (choice === "data") {
    const remedy = kernel.domain.type === "ds" ? "choose a side with side=REGION, or put" : "put";
    return `the data in '${text}' jump across ${where}, and have two values there; ${remedy} them inside avg(), plus() or minus()`;
  }
  const remedy = restrictsNormal
    ? "n does not turn round inside minus() or avg(), so write -n for the normal that points out of the minus cell"
    : "pair each jump(e) with n or another jump, use avg(e) for plus(e), or name the sides with dS(interface(A, B))";
  return `'${text}' depends on which side of a facet happens to be plus, and so on how the mesh is numbered; ${remedy}`;
}

export function checkSides(given: Sources): void {
  const { module, options } = given.discretisation;
  const sources = randomSources(given);
  for (const check of options.warn ? module.sideChecks : []) {
    try {
      const found = findCulprit(sources, check);
      if (found) options.warn?.(advice(check, found.term, found.where), check.terms[found.term].location);
    } catch (error) {
      // A term that cannot be bound is refused when it is used.
      if (!(error instanceof WeakformError)) throw error;
    }
  }
}
