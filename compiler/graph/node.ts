// The nodes of the scalar graph. They are immutable, and equal ones are the same object.
import type { ScalarFunction } from "../../dsl/model.js";
import type { Operator } from "../../runtime/element/tables.js";

/** What a node depends on, as bits. */
export const Depends = {
  number: 1,
  /** Differs between cells or facets. */
  geometry: 2,
  /** Differs between the points of one cell or facet. */
  point: 4,
  position: 8,
  normal: 16,
  field: 32,
  unknown: 64,
  /** Changes with the solution, but is never differentiated: a lagged unknown, or a number made from unknowns. */
  iterate: 128,
  reference: 256,
  test: 512,
  trial: 1024,
  /** Is no polynomial in the point. */
  nonPolynomial: 2048,
  /** Holds a function of position that is no polynomial. */
  data: 4096,
  /** Holds random values, which no rule resolves. */
  noise: 8192,
  /** Reads how a cell is bent. */
  bend: 16384,
  /** Is yet to be differentiated in a perturbation, which is then set to 0. */
  perturbation: 65536,
} as const;

/** "solved" is an unknown of an earlier system, which is data. */
export type BasisRole = "value" | "solved" | "lagged" | "test" | "trial";

/** The cell or facet on which something is read, relative to the one that a kernel is on. */
export type Side =
  | { readonly kind: "cell" | "plus" | "minus" | "global" }
  /** Whichever cell of the facet lies where these parts meet. */
  | { readonly kind: "within"; readonly support: readonly number[] }
  /** The facet itself; with `field`, as one of that field's own entities. */
  | { readonly kind: "facet"; readonly field?: number };

export const sideKey = (side: Side): string => JSON.stringify(side);

export interface Basis {
  readonly kind: "basis";
  readonly field: number;
  readonly role: BasisRole;
  readonly side: Side;
  readonly block: number;
  readonly operator: Operator;
}

/** A derivative of one basis function of the coordinate map, where that is not constant. */
export interface MapBasis {
  readonly kind: "map";
  readonly side: Side;
  readonly order: number;
  readonly node: number;
  readonly derivative: readonly number[];
}

export type Terminal =
  | Basis
  | MapBasis
  | { readonly kind: "number"; readonly slot: number }
  | { readonly kind: "position"; readonly axis: number; readonly side?: Side }
  /** How far a node of the coordinate map is from where the affine map through the first vertices puts it. */
  | { readonly kind: "bend"; readonly side: Side; readonly node: number; readonly axis: number }
  | { readonly kind: "measure"; readonly side: Side }
  | { readonly kind: "vertex"; readonly side: Side; readonly vertex: number; readonly axis: number }
  | { readonly kind: "region"; readonly side: Side; readonly part: number }
  | { readonly kind: "perturbation"; readonly step: number; readonly component: number }
  | { readonly kind: "stored"; readonly column: number }
  | { readonly kind: "orientation" | "weight" };

export type GraphFunction = Exclude<ScalarFunction, "sqrt">;

export type Operation =
  | { readonly op: "constant"; readonly value: number }
  | { readonly op: "terminal"; readonly terminal: Terminal }
  /** abs, min and max may have one more operand, which says what their slope is at the kink; floor may have one
   * that is added to its argument, to settle a tie. */
  | { readonly op: "function"; readonly name: GraphFunction }
  /** A guarded power is 0, not infinite, where its base is 0. */
  | { readonly op: "add" | "multiply" | "power" | "guardedPower" | "select" | "<" | "<=" | "and" | "or" | "not" };

export interface Traits {
  readonly depends: number;
  /** The degree in the point; for a node that is no polynomial, a guess. */
  readonly degree: number;
  /** The same, with functions of position counted as constants. */
  readonly fieldDegree: number;
  /** How many rounds of integration must come before it can be evaluated. */
  readonly stage: number;
}

export type Node = Operation &
  Traits & {
    readonly id: number;
    readonly operands: readonly Node[];
    /** A sum of squares or an absolute value: not negative, and flat or kinked where it vanishes. */
    readonly square: boolean;
    /** How many exponentials it is a product of, counting those that it divides by as negative. */
    readonly growth: number;
  };

export const dependsOn = (node: Node, mask: number): boolean => (node.depends & mask) !== 0;

export const constantOf = (node: Node): number | undefined => (node.op === "constant" ? node.value : undefined);

export const isZero = (node: Node): boolean => constantOf(node) === 0;

export function isCondition(node: Node): boolean {
  return node.op === "terminal" ? node.terminal.kind === "region" : ["<", "<=", "and", "or", "not"].includes(node.op);
}

export function basisOf(node: Node): Basis | undefined {
  return node.op === "terminal" && node.terminal.kind === "basis" ? node.terminal : undefined;
}

/** Operands before their users, without recursion. The operands of a node that `enter` refuses are not visited. */
export function postorder(roots: readonly Node[], enter: (node: Node) => boolean = () => true): Node[] {
  const order: Node[] = [];
  const seen = new Set<Node>();
  const stack = roots.map((node) => ({ node, entered: false })).reverse();
  for (let top = stack.pop(); top; top = stack.pop()) {
    const { node } = top;
    if (top.entered) order.push(node);
    else if (!seen.has(node)) {
      seen.add(node);
      stack.push({ node, entered: true });
      if (!enter(node)) continue;
      for (let position = node.operands.length - 1; position >= 0; position--) {
        stack.push({ node: node.operands[position], entered: false });
      }
    }
  }
  return order;
}

/** A memoised pass from the leaves up. `known` answers for a node without looking at its operands, where it can. */
export function pass<Result>(
  known: (node: Node) => Result | undefined,
  combine: (node: Node, operands: Result[]) => Result,
): (root: Node) => Result {
  const results = new Map<Node, Result>();
  const isOpen = (node: Node): boolean => {
    if (results.has(node)) return false;
    const result = known(node);
    if (result !== undefined) results.set(node, result);
    return result === undefined;
  };
  return (root) => {
    for (const node of postorder([root], isOpen)) {
      if (!results.has(node))
        results.set(
          node,
          combine(
            node,
            node.operands.map((operand) => results.get(operand) as Result),
          ),
        );
    }
    return results.get(root) as Result;
  };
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
