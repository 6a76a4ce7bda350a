// The two sides of an L2 projection. The blocks of a space are projected one by one, each onto the same element.
import type { Expression, Field } from "../../dsl/model.js";
import type { BasisRole, Node } from "../graph/node.js";
import type { Integrand } from "../lowered.js";
import type { Symbols } from "./symbols.js";

export function lowerProjection(
  symbols: Symbols,
  field: Field,
  index: number,
  value: readonly Node[],
): { mass: Integrand; load: Integrand } {
  const { graph, bases } = symbols;
  const { span, name, onFacets } = field;
  const projected = field.projected as Expression;
  const side = symbols.ownSide(index) ?? { kind: "cell" };
  const blocks = bases.extract(index, value);
  const basis = (role: BasisRole): Node[] =>
    blocks.flatMap((_, block) => bases.blockValue({ field: index, role, side }, block));
  const against = (values: readonly Node[]): Integrand => ({
    node: graph.dot(values, basis("test")),
    domain: symbols.domain({ type: onFacets ? "ds" : "dx", span }, projected),
    origin: symbols.origin(projected, span, name),
    // The target space may be of a higher order than any other in the file.
    order: Math.max(bases.fields[index].element.degree, symbols.order(onFacets)),
  });
  return { mass: against(basis("trial")), load: against(blocks.flat()) };
}
