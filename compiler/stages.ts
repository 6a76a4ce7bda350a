// Finds the parts of an integrand that need care at run time: costly data, and values that may not be finite.
import { isCondition } from "./emit/expression.js";
import type { Graph } from "./graph/graph.js";
import { Depends, dependsOn, type Node, postorder } from "./graph/node.js";

/** `replace` swaps the largest costly subexpressions that no iteration changes for terminals, and lists them in `stored`. */
export function separateData(graph: Graph): { replace: (node: Node) => Node; stored: Node[] } {
  const stored: Node[] = [];
  const replace = graph.substitution(Depends.data, (node) => {
    if (dependsOn(node, Depends.unknown | Depends.iterate) || isCondition(node)) return undefined;
    const [factor, rest] = graph.splitFactor(node);
    const column = stored.includes(rest) ? stored.indexOf(rest) : stored.push(rest) - 1;
    const depends = Depends.point | Depends.geometry | Depends.nonPolynomial;
    return graph.scale(factor, graph.terminal({ kind: "stored", column }, { depends }));
  });
  return { replace, stored };
}

/** The outermost operations that can turn finite numbers into others. The geometry of a valid mesh cannot. */
export function riskyNodes(roots: readonly Node[]): Node[] {
  const isArithmetic = (node: Node): boolean => node.op === "add" || node.op === "multiply";
  return postorder(roots, isArithmetic).filter((node) => {
    if (node.op === "constant") return !Number.isFinite(node.value);
    if (node.op === "terminal") return node.terminal.kind === "stored";
    return !isArithmetic(node) && (node.depends & ~Depends.normal) !== Depends.geometry;
  });
}
