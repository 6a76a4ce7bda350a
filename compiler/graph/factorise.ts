// Argument factorisation, and the split of a residual by how it depends on the unknowns.
import type { Graph } from "./graph.js";
import { Depends, dependsOn, isZero, type Node, pass } from "./node.js";

/** The coefficient of each argument terminal. */
export type Factors = ReadonlyMap<Node, Node>;

/** Writes an expression that is linear in the test (or trial) functions as a sum of coefficient times terminal. */
export function factorisation(graph: Graph, argument: number): (node: Node) => Factors {
  const none: Factors = new Map();
  const merge = (first: Factors, second: Factors, combine: (a: Node, b: Node) => Node): Factors => {
    const merged = new Map<Node, Node>();
    for (const terminal of new Set([...first.keys(), ...second.keys()])) {
      const coefficient = combine(first.get(terminal) ?? graph.zero, second.get(terminal) ?? graph.zero);
      if (!isZero(coefficient)) merged.set(terminal, coefficient);
    }
    return merged;
  };
  return pass<Factors>(
    (node) => (!dependsOn(node, argument) ? none : node.op === "terminal" ? new Map([[node, graph.one]]) : undefined),
    (node, factors) => {
      const [first, second] = node.operands;
      if (node.op === "add") return merge(factors[0], factors[1], (a, b) => graph.add(a, b));
      if (node.op === "select") return merge(factors[1], factors[2], (a, b) => graph.select(first, a, b));
      if (node.op !== "multiply") throw new Error(`a checked form is not linear in its argument: ${node.op}`);
      return merge(factors[0], factors[1], (a, b) => graph.add(graph.multiply(a, second), graph.multiply(first, b)));
    },
  );
}

/** Adds up to the expression: a part without unknowns, a part linear in them with fixed coefficients, and the rest. */
export type Split = readonly [load: Node, linear: Node, rest: Node];

/** `changing` are the bits that a fixed coefficient must not have. */
export function splitting(graph: Graph, changing: number): (node: Node) => Split {
  const { zero } = graph;
  const isFixed = (node: Node): boolean => !dependsOn(node, changing);
  const each = (part: (position: 0 | 1 | 2) => Node): Split => [part(0), part(1), part(2)];
  return pass<Split>(
    (node) => {
      if (isFixed(node)) return [node, zero, zero];
      if (node.op === "terminal" && dependsOn(node, Depends.unknown)) return [zero, node, zero];
      const distributes =
        node.op === "add" ||
        (node.op === "multiply" && node.operands.some(isFixed)) ||
        (node.op === "select" && isFixed(node.operands[0]));
      return distributes ? undefined : [zero, zero, node];
    },
    (node, splits) => {
      const [first, second] = node.operands;
      if (node.op === "add") return each((part) => graph.add(splits[0][part], splits[1][part]));
      if (node.op === "select") return each((part) => graph.select(first, splits[1][part], splits[2][part]));
      return each((part) =>
        isFixed(first) ? graph.multiply(first, splits[1][part]) : graph.multiply(splits[0][part], second),
      );
    },
  );
}
