// The chain rule. What a terminal's derivative is, in space or with respect to an unknown, is the caller's choice.
import { isBessel } from "../../runtime/special/index.js";
import type { Graph } from "./graph.js";
import { constantOf, dependsOn, type GraphFunction, isZero, type Node, pass } from "./node.js";
import { damped, decays, grows, saturating } from "./overflow.js";

function slopeOf(graph: Graph, name: GraphFunction, node: Node): Node {
  const [argument] = node.operands;
  const square = graph.multiply(argument, argument);
  const inverseRoot = (): Node => graph.power(graph.subtract(graph.one, square), graph.constant(-0.5));
  switch (name) {
    case "exp":
      return node;
    case "log":
      return graph.reciprocal(argument);
    case "sin":
      return graph.apply("cos", argument);
    case "cos":
      return graph.negate(graph.apply("sin", argument));
    case "tan":
      return graph.add(graph.one, graph.multiply(node, node));
    case "asin":
      return inverseRoot();
    case "acos":
      return graph.negate(inverseRoot());
    case "atan":
      return graph.reciprocal(graph.add(graph.one, square));
    case "sinh":
      return graph.apply("cosh", argument);
    case "cosh":
      return graph.apply("sinh", argument);
    case "tanh":
      return graph.subtract(graph.one, graph.multiply(node, node));
    case "asinh":
      return graph.power(graph.add(square, graph.one), graph.constant(-0.5));
    case "acosh":
      return graph.power(graph.subtract(square, graph.one), graph.constant(-0.5));
    case "atanh":
      return graph.reciprocal(graph.subtract(graph.one, square));
    case "erf":
      return graph.scale(2 / Math.sqrt(Math.PI), graph.apply("exp", graph.negate(square)));
    case "abs":
      return node.operands[1] ?? graph.apply("sign", argument);
    default:
      return graph.zero;
  }
}

/** Where a branch is constant the change is zero, even if the slope is infinite there, as in sqrt(max(u, 0)). */
function chain(graph: Graph, slope: Node, change: Node): Node {
  const [factor, rest] = graph.splitFactor(change);
  if (rest.op !== "select" || !rest.operands.some(isZero)) return graph.multiply(slope, change);
  const [condition, first, second] = rest.operands;
  return graph.scale(factor, graph.select(condition, chain(graph, slope, first), chain(graph, slope, second)));
}

/** The mean of its neighbours in order, with signs (DLMF 10.6.1, 10.29.1), which is finite at 0 wherever the slope is. */
function besselSlope(graph: Graph, name: GraphFunction, [order, argument]: readonly Node[]): Node {
  const neighbour = (shift: number): Node => {
    const shifted = graph.add(order, graph.constant(shift));
    const value = constantOf(shifted) ?? NaN;
    if (!(Number.isInteger(value) && value < 0)) return graph.apply(name, shifted, argument);
    const sign = name === "bessel_j" || name === "bessel_y" ? (-1) ** value : 1;
    return graph.scale(sign, graph.apply(name, graph.negate(shifted), argument));
  };
  const [below, above] = [name === "bessel_k" ? -0.5 : 0.5, name === "bessel_i" ? 0.5 : -0.5];
  return graph.add(graph.scale(below, neighbour(-1)), graph.scale(above, neighbour(1)));
}

function differentiateFunction(graph: Graph, name: GraphFunction, node: Node, [da, db]: Node[], finite: boolean): Node {
  const [a, b, takesFirst] = node.operands;
  if (isBessel(name)) return chain(graph, besselSlope(graph, name, node.operands), db);
  if (name === "min") return graph.select(takesFirst ?? graph.compare("<=", a, b), da, db);
  if (name === "max") return graph.select(takesFirst ?? graph.compare("<=", b, a), da, db);
  if (["exp", "tanh", "atan", "erf"].includes(name) && grows(a))
    return saturating(graph, slopeOf(graph, name, node), da);
  if (name !== "atan2") return chain(graph, slopeOf(graph, name, node), da);
  const turn = graph.subtract(graph.multiply(b, da), graph.multiply(a, db));
  return graph.multiply(turn, graph.power(graph.dot([a, b], [a, b]), graph.constant(-1), finite));
}

function differentiatePower(graph: Graph, node: Node, [baseChange, exponentChange]: Node[], finite: boolean): Node {
  const [base, exponent] = node.operands;
  if (decays(node))
    return graph.multiply(graph.multiply(exponent, node), saturating(graph, graph.reciprocal(base), baseChange));
  if (node.op === "power" && constantOf(exponent) === -1)
    return graph.negate(graph.multiply(graph.multiply(node, node), baseChange));
  // Where a sum of squares vanishes so does its derivative, and the guard keeps 0 times infinity out.
  const guarded = finite || base.square || node.op === "guardedPower";
  const lowered = graph.multiply(exponent, graph.power(base, graph.subtract(exponent, graph.one), guarded));
  const fromBase = chain(graph, lowered, baseChange);
  if (isZero(exponentChange)) return fromBase;
  return graph.add(fromBase, graph.multiply(graph.multiply(node, graph.apply("log", base)), exponentChange));
}

export interface DerivativeOptions {
  /** Nodes that count as terminals. */
  readonly variables?: readonly Node[];
  /** Takes the slope of every root, and of atan2, as 0 at 0. That suits a Jacobian, which steers an iteration but decides no result. */
  readonly finite?: boolean;
}

/** Nodes without any of the `relevant` bits are constants. */
export function derivative(
  graph: Graph,
  relevant: number,
  ofTerminal: (node: Node) => Node,
  { variables = [], finite = false }: DerivativeOptions = {},
): (node: Node) => Node {
  return pass<Node>(
    (node) => {
      if (!dependsOn(node, relevant) || ["<", "<=", "and", "or", "not"].includes(node.op)) return graph.zero;
      return node.op === "terminal" || variables.includes(node) ? ofTerminal(node) : undefined;
    },
    (node, changes) => {
      const [first, second] = node.operands;
      switch (node.op) {
        case "add":
          return graph.add(changes[0], changes[1]);
        case "multiply":
          return graph.add(damped(graph, second, changes[0]), damped(graph, first, changes[1]));
        case "select":
          return graph.select(first, changes[1], changes[2]);
        case "function":
          return differentiateFunction(graph, node.name, node, changes, finite);
        default:
          return differentiatePower(graph, node, changes, finite);
      }
    },
  );
}
