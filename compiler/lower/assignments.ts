// Expressions that are evaluated at points: Dirichlet data, first iterates and fields for output.
import type { Assignment as ModelAssignment, Expression, Named } from "../../dsl/model.js";
import { isFacetExpression, livesOnFacets } from "../../dsl/uses.js";
import type { Assignment, Domain, FieldOutput } from "../../runtime/contract.js";
import { type ComplexPart, nameOfPart } from "../complex/parts.js";
import { Depends, dependsOn } from "../graph/node.js";
import { atPoints, type Planned } from "../lowered.js";
import type { Setting } from "./setting.js";
import type { Symbols } from "./symbols.js";

const HIGHEST_DRAWN_DEGREE = 6;

export function lowerAssignment(
  symbols: Symbols,
  { field, value, component, part, span }: ModelAssignment,
): Planned<Assignment> {
  const index = symbols.field(field);
  const onFacets = part ? part.kind !== "cells" : livesOnFacets(field);
  const side = onFacets ? field.support.find(({ kind }) => kind === "cells") : undefined;
  // A node that cells share takes what is written; one that a cell has to itself takes that cell's limit.
  const { continuity, mapping } = symbols.fields[index].element;
  const setting: Setting = onFacets
    ? { place: "facets", ties: { kind: "within", support: side ? [side] : [], always: false } }
    : { place: "cells", ties: continuity === "value" ? undefined : { kind: "cell" } };
  const values = symbols.bases.extract(index, symbols.complex.slots(field.space, value, setting));
  // Only the layouts whose blocks are their entries, or rows, can be set in part.
  const count = values.length / component.reduce((product, _, depth) => product * field.space.shape[depth], 1);
  const first = component.reduce((position, entry, depth) => position * field.space.shape[depth] + entry, 0) * count;
  const blocks = values.map((_, block) => block).slice(first, first + count);
  const source = symbols.quote(span);
  const domain: Domain = { type: onFacets ? "ds" : "dx", parts: [], side: side && symbols.part(side), source };
  const kernel = atPoints(
    domain,
    [symbols.origin(value, span)],
    blocks.flatMap((block) => values[block]),
  );
  const readsNormal =
    (mapping === "identity" && value.uses.some((use) => use.subject === "n" && !use.nonlocal)) || undefined;
  return { field: index, blocks, part: part && symbols.part(part), kernel, readsNormal, source };
}

export function lowerFieldOutput(
  symbols: Symbols,
  { name, value, span }: Named<Expression>,
  part?: ComplexPart,
): Planned<FieldOutput> {
  const onFacets = isFacetExpression(value);
  const isInterior = value.uses.some((use) => use.subject === "jump" && !use.nonlocal);
  const nodes = symbols.lower(
    value,
    onFacets ? { place: "facets", part } : { place: "cells", ties: { kind: "cell" }, part },
  );
  const domain = symbols.domain({ type: !onFacets ? "dx" : isInterior ? "dS" : "ds", span }, value);
  const degrees = nodes.map((node) =>
    dependsOn(node, Depends.data) ? Math.max(node.fieldDegree, symbols.order(onFacets), 2) : node.degree,
  );
  const jumps = value.uses.some(
    (use) => !use.nonlocal && (use.twoValued || use.subject === "n" || use.subject === "hE"),
  );
  return {
    name: nameOfPart(name, part),
    shape: value.shape,
    degree: Math.min(Math.max(...degrees), HIGHEST_DRAWN_DEGREE),
    continuous: !jumps && !onFacets && value.uses.every((use) => use.subject !== "x" || use.nonlocal),
    kernel: atPoints(domain, [symbols.origin(value, span, name)], nodes),
  };
}
