import type { Graph } from "./graph.js";
import { Depends, isCondition, type Node, pass } from "./node.js";

/** A first-order bound on the rounding error of an expression, in units of the machine's precision. */
export function roundingBound(graph: Graph, tolerance: Node): (node: Node) => Node {
  const size = (node: Node): Node => graph.apply("abs", node);
  const bounded = ["sin", "cos", "tan", "log"];
  return pass<Node>(
    (node) => {
      // A coordinate that should be 0 is so only relative to the domain, whose size the tolerance carries.
      if (node.op === "terminal" && node.terminal.kind === "position")
        return graph.add(size(node), graph.scale(1e7, tolerance));
      const propagates =
        ["add", "multiply", "select"].includes(node.op) || (node.op === "function" && bounded.includes(node.name));
      if (isCondition(node)) return node;
      return propagates && (node.depends & ~Depends.normal) !== Depends.geometry ? undefined : size(node);
    },
    (node, [first, second, third]) => {
      const [left, right] = node.operands;
      if (node.op === "select") return graph.select(first, second, third);
      if (node.op === "add") return graph.add(first, second);
      return node.op === "multiply"
        ? graph.dot([first, size(left)], [size(right), second])
        : graph.add(size(node), first);
    },
  );
}
