// Expressions that are evaluated at points: Dirichlet data, first iterates and fields for output.
import type { Assignment as ModelAssignment, Expression, Named } from "../dsl/model.js";
import { isFacetExpression, livesOnFacets } from "../dsl/uses.js";
import type { Assignment, Domain, FieldOutput } from "../runtime/contract.js";
import type { Catalogue } from "./catalogue.js";
import { writePointKernel } from "./emit/values.js";
import { Depends, dependsOn } from "./graph/node.js";

const HIGHEST_DRAWN_DEGREE = 6;

export function assignmentKernel(
  catalogue: Catalogue,
  { field, value, component, part, span }: ModelAssignment,
): Assignment {
  const index = catalogue.field(field);
  const onFacets = part ? part.kind !== "cells" : livesOnFacets(field);
  const values = catalogue.bases.extract(index, catalogue.lower(value, { place: onFacets ? "facets" : "cells" }));
  // Only the layouts whose blocks are their entries, or rows, can be set in part.
  const count = values.length / component.reduce((product, _, depth) => product * field.space.shape[depth], 1);
  const first = component.reduce((position, entry, depth) => position * field.space.shape[depth] + entry, 0) * count;
  const blocks = values.map((_, block) => block).slice(first, first + count);
  const source = catalogue.quote(span);
  const side = onFacets ? field.homes.find((home) => home.kind === "cells") : undefined;
  const domain: Domain = { type: onFacets ? "ds" : "dx", parts: [], side: side && catalogue.part(side), source };
  const kernel = writePointKernel(
    catalogue,
    domain,
    [{ integrand: value, text: source.text, span }],
    blocks.flatMap((block) => values[block]),
  );
  return { field: index, blocks, part: part && catalogue.part(part), kernel, source };
}

export function fieldOutput(catalogue: Catalogue, { name, value, span }: Named<Expression>): FieldOutput {
  const onFacets = isFacetExpression(value);
  const isInterior = value.uses.some((use) => use.subject === "jump" && !use.nonlocal);
  const nodes = catalogue.lower(value, { place: onFacets ? "facets" : "cells" });
  const domain = catalogue.domain({ type: !onFacets ? "dx" : isInterior ? "dS" : "ds", span }, value);
  const degrees = nodes.map((node) =>
    dependsOn(node, Depends.data) ? Math.max(node.fieldDegree, catalogue.order(onFacets), 2) : node.degree,
  );
  const jumps = value.uses.some(
    (use) => !use.nonlocal && (use.twoValued || use.subject === "n" || use.subject === "hE"),
  );
  return {
    name,
    shape: value.shape,
    degree: Math.min(Math.max(...degrees), HIGHEST_DRAWN_DEGREE),
    continuous: !jumps && !onFacets && value.uses.every((use) => use.subject !== "x" || use.nonlocal),
    kernel: writePointKernel(catalogue, domain, [{ integrand: value, text: name, span }], nodes),
  };
}
