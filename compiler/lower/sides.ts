// Finds the facet terms that may hang on an arbitrary choice of side. Whether they do shows only on a mesh, since
// continuous fields and data agree on both sides, so each gets a kernel that takes it both ways.
import type { Term } from "../../dsl/model.js";
import type { SideCheck } from "../../runtime/contract.js";
import { basisOf, Depends, isZero } from "../graph/node.js";
import { roundingBound } from "../graph/rounding.js";
import { groupBy } from "../group.js";
import { atPoints, domainKey, type Planned } from "../lowered.js";
import type { Setting } from "./setting.js";
import type { Summand } from "./summands.js";
import type { Symbols } from "./symbols.js";

/** The two ways of reading a term, if the choice is open. */
function alternatives(symbols: Symbols, term: Term, setting: Setting, choice: SideCheck["choice"]): Setting[] {
  const { type, parts, side } = symbols.domain(term.measure, term.integrand);
  const named = parts.some((part) => symbols.parts[part].kind === "facets" && symbols.parts[part].op !== "facets");
  if (choice === "plus")
    return type === "dS" && !named && side === undefined ? [setting, { ...setting, swapped: true }] : [];
  const open =
    type === "dS" ||
    parts.some((part) => ["interface", "facets", "group", "union", "difference"].includes(symbols.parts[part].op));
  const settled = setting.ties?.kind === "within" && setting.ties.support.length > 0;
  const readsPosition = term.integrand.uses.some((use) => use.subject === "x" && !use.restricted && !use.nonlocal);
  if (!open || settled || !readsPosition) return [];
  return (["plus", "minus"] as const).map((kind) => ({ ...setting, ties: { kind } }));
}

export function sideChecks(
  symbols: Symbols,
  summands: readonly Summand[],
  settingOf: (term: Term) => Setting,
): Planned<SideCheck>[] {
  const { graph, bases } = symbols;
  const onFacets = summands.filter(({ term }) => term.measure.type === "ds" || term.measure.type === "dS");
  // A test function has no values, so it borrows those of the iterate before.
  const withValues = graph.substitution(Depends.test, (node) => {
    const basis = basisOf(node);
    return basis && bases.inRole(basis, "lagged");
  });
  const bound = roundingBound(graph, symbols.tolerance);
  return (["plus", "data"] as const).flatMap((choice) => {
    const changing = onFacets.flatMap((summand) => {
      const { term, integrand } = summand;
      const [one, other] = alternatives(symbols, term, settingOf(term), choice).map((setting) =>
        withValues(symbols.lower(integrand, setting)[0]),
      );
      return one === other
        ? []
        : [{ summand, one, change: graph.subtract(one, other), domain: symbols.domain(term.measure, term.integrand) }];
    });
    return groupBy(changing, ({ domain }) => domainKey(domain)).flatMap((group) => {
      const changes = group.map(({ change }) => change);
      if (isZero(graph.sum(changes))) return [];
      const terms = group.map(({ summand: { span, text, integrand } }) => ({
        ...symbols.quote(span, text),
        restrictsNormal: integrand.uses.some((use) => use.subject === "n" && use.restricted),
      }));
      const origins = group.map(({ summand: { integrand, span, text } }) => symbols.origin(integrand, span, text));
      const nodes = [...changes, graph.sum(group.map(({ one }) => bound(one)))];
      return [{ choice, terms, kernel: atPoints(group[0].domain, origins, nodes) }];
    });
  });
}
