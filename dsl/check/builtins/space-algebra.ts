// Spaces made from others: sums, curls of bubbles, and broken spaces.
import type { ReferenceCell } from "../../../runtime/element/cell.js";
import { remainders } from "../../../runtime/element/enrichment.js";
import { blockOf, definitionOf, elementOf, traitsOf } from "../../../runtime/element/space-tree.js";
import type { Space } from "../../model.js";
import type { Span } from "../../source.js";
import { fail } from "../failure.js";

const MAPPED = {
  identity: "value by value",
  contravariant: "as a flux",
  covariant: "as a gradient",
  doubleContravariant: "as a stress",
  doubleCovariant: "as a metric",
};

/** Whether every member of `inner`, on any mesh, is one of `outer`. */
function holds(outer: Space, inner: Space, cell: ReferenceCell): boolean {
  const [large, small] = [outer, inner].map(traitsOf);
  const free = large.continuity === "none" && large.trace === "none";
  if (!free && small.continuity !== large.continuity && small.continuity !== "value") return false;
  if (!free && small.continuity === "none" && small.trace !== large.trace) return false;
  return !large.bubble && remainders(elementOf(outer, cell), definitionOf(inner, cell).space).functions.length === 0;
}

export function addSpaces(left: Space, right: Space, cell: ReferenceCell, span: Span): Space {
  const [one, other] = [left, right].map(traitsOf);
  const both = `${one.name} and ${other.name}`;
  if (one.name === other.name) return left;
  if (left.kind === "complex" && right.kind === "complex")
    return { ...left, of: addSpaces(left.of, right.of, cell, span) };
  if (left.kind === "blocks" && right.kind === "blocks" && left.layout === right.layout)
    return { ...left, of: addSpaces(left.of, right.of, cell, span) };
  if (one.mapping !== other.mapping) {
    fail(
      span,
      `${both} are mapped differently, ${MAPPED[one.mapping]} and ${MAPPED[other.mapping]}, so they have no sum; give each an unknown`,
    );
  }
  const rigid = [one, other].find((traits) => traits.global || traits.physicalOrder !== undefined);
  if (rigid) fail(span, `${rigid.name} cannot be a summand; give each an unknown`);
  if (blockOf(left) !== left || blockOf(right) !== right || left.shape.length !== right.shape.length)
    fail(span, `${both} do not have the same kind of values; for a product of spaces, give each an unknown`);
  if (one.bubble && other.bubble) return one.degree < other.degree ? right : left;
  if (one.bubble) return addSpaces(right, left, cell, span);
  if (holds(left, right, cell)) return left;
  if (other.bubble) return { kind: "sum", of: left, bubbles: right, shape: left.shape };
  if (right.kind === "sum") return addSpaces(addSpaces(left, right.of, cell, span), right.bubbles, cell, span);
  if (left.kind === "sum") return addSpaces(addSpaces(left.of, right, cell, span), left.bubbles, cell, span);
  if (holds(right, left, cell)) return right;
  return fail(
    span,
    `${both} share functions on each cell, and their sum has no basis cell by cell; give each an unknown, and fix what they share with a constraint`,
  );
}

export function curlOfSpace(of: Space, dimension: number, span: Span): Space {
  if (of.kind !== "element" || !traitsOf(of).bubble)
    fail(span, `of all spaces only Bubble(k) has a curl, not ${traitsOf(of).name}`);
  if (dimension === 1) fail(span, "curl exists in 2D and 3D");
  return { kind: "curl", of, shape: [dimension] };
}

export function breakSpace(space: Space, span: Span): Space {
  if (space.kind === "blocks" || space.kind === "complex") return { ...space, of: breakSpace(space.of, span) };
  const { global, continuity, trace } = traitsOf(space);
  if (global) fail(span, "Real is one number for all cells; one for each cell is DG(0)");
  return continuity === "none" && trace === "none" ? space : { kind: "broken", of: space, shape: space.shape };
}

/** The one family that a space is made of, if there is one. */
export function leafOf(space: Space): Extract<Space, { kind: "element" }> | undefined {
  return space.kind === "element"
    ? space
    : space.kind === "sum" || space.kind === "curl"
      ? undefined
      : leafOf(space.of);
}
