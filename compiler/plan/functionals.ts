// Fuses the integrals that give numbers, where they can share a quadrature loop.
import { groupBy } from "../group.js";
import { domainKey, type FunctionalPlan, type Lowered } from "../lowered.js";
import { splitByBend } from "./bends.js";
import { findFeatures } from "./features.js";
import { chooseRule, commonQuadrature } from "./quadrature.js";

export function planFunctionals({ algebra, functionals }: Lowered): FunctionalPlan[] {
  const all = splitByBend(algebra.geometry, functionals).map((functional) => ({
    ...functional,
    rule: chooseRule(algebra.geometry, [functional.node], functional),
  }));
  return groupBy(all, ({ timing, domain, rule }) => `${timing} ${domainKey(domain)} ${rule.group}`).map(
    (integrands) => {
      const [{ domain }] = integrands;
      const quadrature = commonQuadrature(integrands.map(({ rule }) => rule));
      const [nodes, origins] = [integrands.map(({ node }) => node), integrands.map(({ origin }) => origin)];
      const features =
        quadrature.kind === "data" ? findFeatures(algebra.graph, nodes, { domain, origins, poles: true }) : undefined;
      const outputs = integrands.map(({ output }) => output);
      return { plan: "functional", domain, integrands, members: { quadrature, features, outputs } };
    },
  );
}
