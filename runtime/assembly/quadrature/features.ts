// Judges a piece of a cell by the features of an integrand at its vertices and its centroid. That costs far less than
// a second rule, and also sees a peak or a jump that falls between the points of every rule.
import type { Feature } from "../../contract.js";
import { insetVertices, type ReferenceCell } from "../../element/cell.js";

export const Verdict = {
  smooth: 0,
  /** Worth measuring. */
  rough: 1,
  /** A measurement may miss a jump or a kink. */
  hiddenSwitch: 2,
  /** A measurement may miss a peak or a layer. */
  hiddenLayer: 3,
  /** A jump or a kink runs straight across. */
  straightSwitch: 4,
} as const;

/** Off the border, where a feature may jump, and a switch that follows the mesh does not count. */
const INSET = 1e-7;
/** Beyond these arguments a layer has no peak to hide, and is negligible. */
const LAYER = { core: 8, reach: 30 };

export const featurePoints = (cell: ReferenceCell): Float64Array =>
  Float64Array.from([...insetVertices(cell, INSET), ...cell.centroid]);

const nearestStep = (low: number, high: number): number => Math.round((low + high) / 2);

/** The feature lies in [low, high] at the points, and its `bend` bounds how far it strays between them. */
function judge(kind: Feature, low: number, high: number, bend: number, degree: number): number {
  const range = high - low;
  switch (kind) {
    case "wave":
      return Number(range + 2 * bend > degree / 10);
    case "layer":
      if (range + 2 * bend <= degree / 10) return Verdict.smooth;
      if (high + 2 * bend < -LAYER.reach) return Verdict.smooth;
      if (high + 2 * bend < -LAYER.core || low - 2 * bend > LAYER.core) return Verdict.rough;
      return range + 4 * bend > 3 * degree ? Verdict.hiddenLayer : Verdict.rough;
    case "pole":
      return Number(range + 2 * bend > 0.4 * Math.max(-low, high));
    case "steps": {
      const step = nearestStep(low, high);
      return judge("switch", low - step, high - step, bend, degree);
    }
    case "switch": {
      const nearest = Math.min(Math.abs(low), Math.abs(high));
      const crosses = low < 0 && high > 0 && nearest > 10 * INSET * range;
      if (!crosses && (nearest > 4 * bend || bend <= INSET * range)) return Verdict.smooth;
      if (crosses && bend <= INSET * range) return Verdict.straightSwitch;
      // A switch that bends little, and cuts off more than a sliver, shows in a measurement.
      return bend > 0.05 * range || (crosses && nearest < 0.1 * range) ? Verdict.hiddenSwitch : Verdict.rough;
    }
  }
}

/** The worst verdict on one entity, from `values[first + point * kinds.length + feature]`, for a rule of this degree. */
export function verdictOf(
  kinds: readonly Feature[],
  values: Float64Array,
  first: number,
  corners: number,
  degree: number,
): number {
  let worst = 0;
  for (let feature = 0; feature < kinds.length; feature++) {
    const middle = values[first + corners * kinds.length + feature];
    let low = middle;
    let high = middle;
    let sum = 0;
    for (let corner = 0; corner < corners; corner++) {
      const value = values[first + corner * kinds.length + feature];
      if (value < low) low = value;
      if (value > high) high = value;
      sum += value;
    }
    const bend = Math.abs(sum / corners - middle);
    // A feature that is not finite belongs to a branch that is not taken here, or fails in the kernel itself.
    if (bend < Infinity) worst = Math.max(worst, judge(kinds[feature], low, high, bend, degree));
  }
  return worst;
}

/** The values at the vertices of a switch that runs straight across an entity that has this verdict. */
export function straightSwitch(kinds: readonly Feature[], values: Float64Array, corners: number): number[] {
  const columns = kinds.map((_, feature) => values.filter((_, entry) => entry % kinds.length === feature));
  const found = columns.findIndex(
    (own, feature) => verdictOf([kinds[feature]], own, 0, corners, 0) === Verdict.straightSwitch,
  );
  const column = [...columns[found]];
  const step = kinds[found] === "steps" ? nearestStep(Math.min(...column), Math.max(...column)) : 0;
  return column.slice(0, corners).map((value) => (value - INSET * column[corners]) / (1 - INSET) - step);
}
