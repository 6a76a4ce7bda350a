// Expressions that are evaluated at points: Dirichlet data, first iterates and fields for output.
import type { Assignment as ModelAssignment, Expression, Named } from "../../dsl/model.js";
import { isFacetExpression, livesOnFacets } from "../../dsl/uses.js";
import type { Assignment, Domain, FieldOutput } from "../../runtime/contract.js";
import { type ComplexPart, nameOfPart } from "../complex/parts.js";
import { Depends, dependsOn, type Node } from "../graph/node.js";
import { atPoints, type Planned } from "../lowered.js";
import { inherited, type Setting } from "./setting.js";
import type { Symbols } from "./symbols.js";

const HIGHEST_DRAWN_DEGREE = 6;

/** A value with its derivatives up to an order, in the plane. A `slope` is that of a function that is 0 on the facet. */
function jet({ graph, bases, geometry }: Symbols, node: Node, order: number, slope: boolean): Node[] {
  const gradient = bases.partials.map((partial) => partial(node));
  const pairs =
    order > 1
      ? [
          [0, 0],
          [0, 1],
          [1, 1],
        ]
      : [];
  if (!slope) return [node, ...gradient, ...pairs.map(([i, j]) => bases.partials[i](gradient[j]))];
  const normal = geometry.normal();
  const seconds = pairs.map(([i, j]) => graph.dot([normal[i], normal[j]], [gradient[j], gradient[i]]));
  return [graph.zero, ...normal.map((entry) => graph.multiply(entry, node)), ...seconds];
}

export function lowerAssignment(
  symbols: Symbols,
  { field, value, component, along, slope, part, span }: ModelAssignment,
  outer: Partial<Setting> = {},
): Planned<Assignment> {
  const index = symbols.field(field, outer);
  const onFacets = part && part.kind !== "points" ? part.kind !== "cells" : livesOnFacets(field);
  const side = onFacets ? field.support.find(({ kind }) => kind === "cells") : undefined;
  // A node that cells share takes what is written; one that a cell has to itself takes that cell's limit.
  const { continuity, mapping, transformation, physicalOrder = 0 } = symbols.fields[index].element;
  const setting: Setting = onFacets
    ? { place: "facets", ties: { kind: "within", support: side ? [side] : [], always: false } }
    : { place: "cells", ties: continuity === "value" ? undefined : { kind: "cell" } };
  const values = symbols.bases
    .extract(index, symbols.complex.slots(field.space, slope ?? value, { ...setting, ...inherited(outer) }))
    .map((block) => (physicalOrder > 0 ? jet(symbols, block[0], physicalOrder, slope !== undefined) : block));
  // Only the layouts whose blocks are their entries, or rows, can be set in part.
  const entries = transformation ? [] : component;
  const count = values.length / entries.reduce((product, _, depth) => product * field.space.shape[depth], 1);
  const first = entries.reduce((position, entry, depth) => position * field.space.shape[depth] + entry, 0) * count;
  const blocks = values.map((_, block) => block).slice(first, first + count);
  const source = symbols.quote(span);
  const domain: Domain = { type: onFacets ? "ds" : "dx", parts: [], side: side && symbols.part(side), source };
  const kernel = atPoints(
    domain,
    [symbols.origin(slope ?? value, span)],
    blocks.flatMap((block) => values[block]),
  );
  const readsNormal =
    (mapping === "identity" && !transformation && value.uses.some((use) => use.subject === "n" && !use.nonlocal)) ||
    undefined;
  return {
    field: index,
    blocks,
    part: part && symbols.part(part),
    kernel,
    sets: transformation && (along ?? component[0]),
    readsNormal,
    source,
  };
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
  // On a curved cell, x itself has the degree of the map.
  const stretch = (node: Node): number => (dependsOn(node, Depends.position) ? symbols.geometry.order : 1);
  const degrees = nodes.map(
    (node) =>
      stretch(node) *
      (dependsOn(node, Depends.data) ? Math.max(node.fieldDegree, symbols.order(onFacets), 2) : node.degree),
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
