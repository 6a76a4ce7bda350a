// Regions and sets of facets, as the runtime is told of them.
import type { Expression, Measure, Part } from "../../dsl/model.js";
import { isSkeleton, supportOf } from "../../dsl/uses.js";
import type { Domain, PartDescriptor } from "../../runtime/contract.js";
import { Depends, dependsOn, isZero } from "../graph/node.js";
import { atPoints, type Planned } from "../lowered.js";
import { choose } from "./conditions.js";
import type { Symbols } from "./symbols.js";

const MOST_ALTERNATIVES = 64;

/** The operands of each `or` that is reached through `and` and `or` alone. */
function alternativesOf(condition: Expression): Expression[] {
  const reached = new Set([condition]);
  const alternatives: Expression[] = [];
  for (const { op, operands } of reached) {
    if ((op !== "or" && op !== "and") || reached.size > 4 * MOST_ALTERNATIVES) continue;
    for (const operand of operands) reached.add(operand);
    if (op === "or") alternatives.push(...operands.filter((operand) => operand.op !== "or"));
  }
  return alternatives.slice(0, MOST_ALTERNATIVES);
}

/** Where the integrand's fields live. On `facets(...)`, ds is still the outer facets, and dS and dK are a region's own. */
export function impliedParts({ type, written, span }: Measure, integrand: Expression): Part[] {
  const support = supportOf(integrand);
  if (type === "dx") return support.filter(({ kind }) => kind === "cells");
  if (!written) return support;
  const parts = support.flatMap((part) => (part.op !== "facets" ? [part] : part.of.op === "all" ? [] : [part.of]));
  const ofFacets = parts.filter(({ kind }) => kind === "facets");
  const outer = type === "ds" && ofFacets.length > 0 && ofFacets.every(isSkeleton);
  return outer ? [...parts, { kind: "facets", op: "all", span }] : parts;
}

/** Parts with the same key are the same. */
export function describePart(symbols: Symbols, part: Part): { key: unknown; descriptor: Planned<PartDescriptor> } {
  const { graph, model } = symbols;
  const { kind, span } = part;
  const source = symbols.quote(span, model.parts.find(({ value }) => value === part)?.name);
  if (part.op === "coordinates") {
    const position = symbols.formula(part.position);
    return { key: position.nodes.map(({ id }) => id), descriptor: { kind, source, op: part.op, position } };
  }
  if (part.op !== "condition") {
    const key =
      "of" in part
        ? { op: part.op, of: symbols.part(part.of) }
        : "left" in part
          ? { op: part.op, left: symbols.part(part.left), right: symbols.part(part.right) }
          : part.op === "group"
            ? { op: part.op, group: part.group }
            : part.op === "figure"
              ? { op: part.op, figure: symbols.figures.index(part.figure) }
              : { op: part.op };
    return { key, descriptor: { kind, source, ...key } };
  }
  const setting = { place: kind === "cells" ? "cells" : "facets" } as const;
  const meets = choose(graph, symbols.lower(part.condition, setting), graph.one, graph.zero);
  if (isZero(meets) || meets === graph.one)
    return { key: meets.id, descriptor: { kind, source, op: isZero(meets) ? "none" : "all" } };
  const alternatives = alternativesOf(part.condition)
    .map((alternative) => ({ span: alternative.span, holds: symbols.lower(alternative, setting)[0] }))
    .filter(({ holds }) => dependsOn(holds, Depends.geometry));
  const domain: Domain = { type: kind === "cells" ? "dx" : "ds", parts: [], source };
  const nodes = [meets, ...alternatives.map(({ holds }) => graph.select(holds, meets, graph.zero))];
  const kernel = atPoints(domain, [symbols.origin(part.condition, span, source.text)], nodes);
  return {
    key: meets.id,
    descriptor: {
      kind,
      source,
      op: "condition",
      kernel,
      alternatives: alternatives.map((each) => symbols.quote(each.span)),
    },
  };
}
