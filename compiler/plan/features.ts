// The places where an integrand's data may change too quickly for a quadrature rule, as cheap functions of position.
import type { Domain, Feature, IntegralKernel } from "../../runtime/contract.js";
import { isBessel } from "../../runtime/special/index.js";
import type { Graph } from "../graph/graph.js";
import {
  constantOf,
  Depends,
  dependsOn,
  type GraphFunction,
  isCondition,
  type Node,
  postorder,
} from "../graph/node.js";
import { atPoints, type Origin, type Planned } from "../lowered.js";

const MOST_FEATURES = 48;

// prettier-ignore
const FEATURES: Partial<Record<GraphFunction, Feature>> = {
  sin: "wave", cos: "wave", tan: "wave", exp: "layer", sinh: "layer", cosh: "layer", tanh: "layer", atan: "layer",
  log: "pole", abs: "switch", sign: "switch", min: "switch", max: "switch", floor: "steps", erf: "layer",
  asinh: "layer", bessel_j: "wave", bessel_y: "wave", bessel_i: "layer", bessel_k: "layer",
};

/** A function that is negative where the condition holds. Parts that are no comparisons of positions are left out. */
function levelSet(graph: Graph, condition: Node): Node | undefined {
  const known = graph.levelSets.get(condition);
  if (known || !["and", "or", "not"].includes(condition.op)) return known;
  const [first, second] = condition.operands.map((operand) => levelSet(graph, operand));
  if (condition.op === "not") return first && graph.negate(first);
  return first && second ? graph.apply(condition.op === "and" ? "max" : "min", first, second) : (first ?? second);
}

function featuresOf(graph: Graph, node: Node): [Feature | undefined, Node | undefined][] {
  const [first, second] = node.operands;
  if (isCondition(node)) return [["switch", levelSet(graph, node)]];
  if (node.op === "power" || node.op === "guardedPower") return [["pole", first]];
  if (node.op !== "function") return [];
  const { name } = node;
  if (name === "acosh" || name === "atanh") return [["pole", graph.subtract(graph.multiply(first, first), graph.one)]];
  if (!isBessel(name))
    return [[FEATURES[name], name === "min" || name === "max" ? graph.subtract(first, second) : first]];
  const isRegular = (name === "bessel_j" || name === "bessel_i") && Number.isInteger(constantOf(first));
  return [
    [FEATURES[name], name === "bessel_k" ? graph.negate(second) : second],
    [isRegular ? undefined : "pole", second],
  ];
}

/** Without `poles`, singular factors are passed over: in a matrix the basis functions may cancel them, as on an axis. */
export function findFeatures(
  graph: Graph,
  roots: readonly Node[],
  { domain, origins, poles }: { domain: Domain; origins: readonly Origin[]; poles: boolean },
): Planned<IntegralKernel["features"]> {
  const found = new Map<string, readonly [Feature, Node]>();
  for (const node of postorder(roots, (inner) => dependsOn(inner, Depends.data) && !isCondition(inner))) {
    for (const [kind, argument] of dependsOn(node, Depends.data) ? featuresOf(graph, node) : []) {
      if (!kind || !argument || (kind === "pole" && !poles)) continue;
      if (dependsOn(argument, Depends.position) && !dependsOn(argument, Depends.field))
        found.set(`${kind} ${argument.id}`, [kind, argument]);
    }
  }
  const features = [...found.values()].slice(0, MOST_FEATURES);
  if (features.length === 0) return undefined;
  return {
    kinds: features.map(([kind]) => kind),
    kernel: atPoints(
      domain,
      origins,
      features.map(([, node]) => node),
    ),
  };
}
