// Comparisons, with a tolerance for the rounding of coordinates, and without letting a NaN pass for false.
import type { Comparison } from "../dsl/ast.js";
import { derivative } from "./graph/derivative.js";
import type { Graph } from "./graph/graph.js";
import { Depends, dependsOn, type Node } from "./graph/node.js";
import type { Registry } from "./lower.js";
import { riskyNodes } from "./stages.js";

/** Whether it holds and, if it might compare a NaN, whether it is decided. */
export type Condition = readonly Node[];

const NORMAL_TOLERANCE = 1e-9;

/** Two functions of position, or of the normal, are equal within the tolerance of where they meet. */
function slackOf(registry: Registry, difference: Node): Node {
  const { graph, geometry, bases } = registry;
  if (dependsOn(difference, Depends.field)) return graph.zero;
  const steepness = (slopes: readonly Node[]): Node => {
    const total = graph.sum(slopes.map((entry) => graph.apply("abs", entry)));
    return graph.select(graph.compare("<", total, graph.constant(Infinity)), total, graph.zero);
  };
  const normal = dependsOn(difference, Depends.normal) ? geometry.normal() : [];
  const entries = normal.map((entry) => graph.splitFactor(entry)[1]);
  const turns = entries.map((entry) =>
    derivative(graph, Depends.normal, (node) => graph.constant(Number(node === entry)), { variables: entries })(
      difference,
    ),
  );
  const byTurning = graph.scale(NORMAL_TOLERANCE, steepness(turns));
  if (!dependsOn(difference, Depends.position)) return byTurning;
  return graph.add(
    byTurning,
    graph.multiply(registry.tolerance(), steepness(bases.partials.map((partial) => partial(difference)))),
  );
}

export function compare(registry: Registry, comparison: Comparison, left: Node, right: Node): Condition {
  const { graph } = registry;
  const difference = comparison.startsWith(">") ? graph.subtract(right, left) : graph.subtract(left, right);
  const slack = slackOf(registry, difference);
  const decided = riskyNodes([difference]).length > 0 ? graph.compare("<=", difference, difference) : graph.one;
  if (comparison === "<" || comparison === ">") return [graph.compare("<", difference, graph.negate(slack)), decided];
  if (comparison === "<=" || comparison === ">=") return [graph.compare("<=", difference, slack), decided];
  const equal = graph.compare("<=", graph.apply("abs", difference), slack);
  return [comparison === "==" ? equal : graph.not(equal), decided];
}

/** Either side may settle the answer alone, so `a > 0 and log(a) > 1` is always decided. */
export function connect(graph: Graph, op: "and" | "or", ...sides: [Condition, Condition]): Condition {
  const [left, right] = sides.map(([holds, decided = graph.one]) => ({
    decided,
    settles: graph.logic("and", decided, op === "or" ? holds : graph.not(holds)),
  }));
  const decided = graph.logic(
    "or",
    graph.logic("and", left.decided, right.decided),
    graph.logic("or", left.settles, right.settles),
  );
  return [graph.logic(op, sides[0][0], sides[1][0]), decided];
}

/** NaN where the condition is not decided. That is a factor, which keeps a form linear in its test function. */
export function choose(graph: Graph, [holds, decided = graph.one]: Condition, first: Node, second: Node): Node {
  return graph.multiply(graph.select(decided, graph.one, graph.constant(NaN)), graph.select(holds, first, second));
}
