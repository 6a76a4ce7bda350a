// Products in derivatives that stay finite where an exponential inside a tame function overflows, as in 1/(1 + exp(a)).
import type { Graph } from "./graph.js";
import { constantOf, type Node } from "./node.js";

const isReciprocal = (node: Node): boolean => node.op === "power" && (constantOf(node.operands[1]) ?? 0) < 0;

/** Whether it can overflow at an argument of modest size. */
export const grows = (node: Node): boolean => node.growth > 0;

/** Whether it is a negative power of something that can. */
export const decays = (node: Node): boolean => isReciprocal(node) && grows(node.operands[0]);

/** Multiplies each exponential in `change` by the small factor first, before anything else can make it larger. */
function absorb(graph: Graph, small: Node, change: Node, known = new Map<Node, Node>()): Node {
  if (!grows(change) || (change.op !== "add" && change.op !== "multiply")) return graph.multiply(small, change);
  let product = known.get(change);
  if (product === undefined) {
    const [first, second] = change.operands.toSorted((a, b) => b.growth - a.growth);
    const absorbed = absorb(graph, small, first, known);
    product =
      change.op === "add" ? graph.add(absorbed, absorb(graph, small, second, known)) : graph.multiply(absorbed, second);
    known.set(change, product);
  }
  return product;
}

export function damped(graph: Graph, factor: Node, change: Node): Node {
  return grows(change) && factor.growth < 0 ? absorb(graph, factor, change) : graph.multiply(factor, change);
}

/** `slope * change`, where the slope falls faster than the change grows, and is 0 by the time that overflows. */
export function saturating(graph: Graph, slope: Node, change: Node): Node {
  const saturated = graph.compare("<=", graph.apply("abs", slope), graph.zero);
  return graph.select(saturated, graph.zero, absorb(graph, slope, change));
}
