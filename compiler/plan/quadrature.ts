// The choice of a quadrature degree.
import type { Quadrature } from "../../runtime/contract.js";
import type { Geometry } from "../fields/geometry.js";
import { Depends, dependsOn, type Node } from "../graph/node.js";
import type { Integrand, Rule } from "../lowered.js";

const LARGEST_EXACT_DEGREE = 60;
const LARGEST_ESTIMATED_DEGREE = 24;

type Term = Pick<Integrand, "degree" | "order" | "domain">;

/**
 * `factors` multiply to the integrand, and `order` is the highest k of the spaces in use. Smooth data are resolved one
 * order better than the solution is, so a load needs degree 2k + 3 and a squared error 2k + 5.
 */
function straightRule(factors: readonly Node[], { degree: written, order, domain }: Term): Rule {
  if (domain.point !== undefined) return { kind: "fixed", degree: 0, group: "point" };
  if (written === "vertices") return { kind: "fixed", degree: 1, atVertices: true, group: written };
  const total = (trait: "degree" | "fieldDegree"): number => factors.reduce((sum, factor) => sum + factor[trait], 0);
  const has = (mask: number): boolean => factors.some((factor) => dependsOn(factor, mask));
  const polynomial = !has(Depends.nonPolynomial);
  if (polynomial && total("degree") <= (written ?? LARGEST_EXACT_DEGREE))
    return { kind: "fixed", degree: total("degree"), group: "exact" };
  if (written !== undefined) return { kind: "fixed", degree: written, group: `degree ${written}` };
  const kind = polynomial || has(Depends.data) ? "data" : "nonlinear";
  const floor = has(Depends.test) ? 2 * order + 3 : 2 * order + 5;
  const degree = polynomial ? LARGEST_ESTIMATED_DEGREE : Math.max(total("fieldDegree") + 2, floor);
  const estimate = Math.min(degree, Math.max(LARGEST_ESTIMATED_DEGREE, floor));
  return has(Depends.noise)
    ? { kind: "fixed", degree: estimate, group: "noise" }
    : { kind, degree: estimate, group: "estimated" };
}

/**
 * On a bent cell the degree is that of a straight one, with what the map adds to the position and to the determinant.
 * So what is a polynomial there is still exact, and the rest, which is rational, errs less than the method does.
 */
export function chooseRule(geometry: Geometry, factors: readonly Node[], term: Term): Rule {
  if (!term.domain.bent) return straightRule(factors, term);
  const straight = factors.map((factor) => geometry.straighten(factor));
  const rule = straightRule(straight, { ...term, degree: undefined });
  if (term.degree !== undefined)
    return term.degree === "vertices"
      ? straightRule(straight, term)
      : { kind: "fixed", degree: term.degree, group: `degree ${term.degree}` };
  const { cell, order } = geometry;
  const ofDeterminant = cell.isProduct ? cell.dimension * order - 1 : cell.dimension * (order - 1);
  if (rule.group !== "exact") return { ...rule, degree: rule.degree + ofDeterminant };
  const ofPosition = straight.reduce((sum, { degree, fieldDegree }) => sum + degree - fieldDegree, 0);
  const degree = rule.degree + ofPosition * (order - 1) + ofDeterminant + (order > 1 ? 2 : 0);
  return { kind: "bent", degree: Math.min(degree, Math.max(rule.degree, LARGEST_ESTIMATED_DEGREE)), group: "bent" };
}

export function commonQuadrature(rules: readonly Rule[]): Quadrature {
  if (rules[0]?.atVertices) return { kind: "fixed", degree: 1, atVertices: true };
  const kind = rules.some((rule) => rule.kind === "data") ? "data" : (rules[0]?.kind ?? "fixed");
  return { kind, degree: rules.reduce((highest, rule) => Math.max(highest, rule.degree), 0) };
}
