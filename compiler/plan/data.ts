// Separates the costly functions of position from the rest of an integrand. The runtime stores them between
// iterations, and measures how well a rule integrates them.
import type { Graph } from "../graph/graph.js";
import { Depends, dependsOn, isCondition, type Node } from "../graph/node.js";
import type { Origin, Piece } from "../lowered.js";

/** Swaps the largest subexpressions that no iteration changes for terminals, and lists them with a term that has each. */
export function separateData(graph: Graph, pieces: readonly Piece[]): { pieces: Piece[]; stored: Map<Node, Origin> } {
  const stored = new Map<Node, Origin>();
  const columns = new Map<Node, number>();
  let origin: Origin;
  const store = (node: Node): Node => {
    if (!stored.has(node)) columns.set(node, stored.set(node, origin).size - 1);
    const depends = Depends.point | Depends.geometry | Depends.nonPolynomial;
    return graph.terminal({ kind: "stored", column: columns.get(node) as number }, { depends });
  };
  const replace = graph.substitution(Depends.data, (node) => {
    if (dependsOn(node, Depends.unknown | Depends.iterate)) return undefined;
    if (isCondition(node)) return graph.compare("<", graph.zero, store(graph.select(node, graph.one, graph.zero)));
    const [factor, rest] = graph.splitFactor(node);
    return graph.scale(factor, store(rest));
  });
  const replaced = pieces.map((piece) => {
    ({ origin } = piece);
    return { ...piece, coefficient: replace(piece.coefficient) };
  });
  return { pieces: replaced, stored };
}
