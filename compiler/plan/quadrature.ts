// The choice of a quadrature degree.
import type { Quadrature } from "../../runtime/contract.js";
import { Depends, dependsOn, type Node } from "../graph/node.js";
import type { Integrand, Rule } from "../lowered.js";

const LARGEST_EXACT_DEGREE = 60;
const LARGEST_ESTIMATED_DEGREE = 24;

/**
 * `factors` multiply to the integrand, and `order` is the highest k of the spaces in use. Smooth data are resolved one
 * order better than the solution is, so a load needs degree 2k + 3 and a squared error 2k + 5.
 */
export function chooseRule(
  factors: readonly Node[],
  { degree: written, order, domain }: Pick<Integrand, "degree" | "order" | "domain">,
): Rule {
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

export function commonQuadrature(rules: readonly Rule[]): Quadrature {
  if (rules[0]?.atVertices) return { kind: "fixed", degree: 1, atVertices: true };
  const kind = rules.some((rule) => rule.kind === "data") ? "data" : (rules[0]?.kind ?? "fixed");
  return { kind, degree: rules.reduce((highest, rule) => Math.max(highest, rule.degree), 0) };
}
