// Splits the load of a system that is solved at every time step, so that a step assembles as little as it can. A field
// of an earlier step or system meets a matrix, and a number that changes meets a vector. Both are assembled once.
import { type Node, basisOf, Depends, dependsOn, isZero, pass } from "../graph/node.js";
import type { Lowered, Piece } from "../lowered.js";

/** Beyond these, the vectors would cost more than they save. */
const MOST_FACTORS = 12;

/** An expression as a sum of a changing factor times a constant coefficient, and a rest. */
interface Separated {
  readonly terms: ReadonlyMap<Node, Node>;
  readonly rest: Node;
}

function separation({ algebra: { graph, bases }, finished }: Lowered): (node: Node) => Separated {
  const { one, zero } = graph;
  const changes = pass<boolean>(
    (node) => {
      if (!dependsOn(node, Depends.number | Depends.field)) return false;
      if (node.op !== "terminal") return undefined;
      const { terminal } = node;
      return (
        terminal.kind !== "number" ||
        !["parameter", "level", "tolerance", "step"].includes(finished.numbers[terminal.slot].kind)
      );
    },
    (_, operands) => operands.includes(true),
  );
  const isNumber = (node: Node): boolean => (node.depends & ~(Depends.number | Depends.nonPolynomial)) === 0;
  const isColumn = (node: Node): boolean =>
    ["rate", "past", "unknown"].includes(bases.fields[basisOf(node)?.field ?? -1]?.descriptor.kind);
  const single = (factor: Node, coefficient: Node): Separated => ({
    terms: new Map([[factor, coefficient]]),
    rest: zero,
  });
  const whole = (rest: Node): Separated => ({ terms: new Map(), rest });
  const gather = (entries: readonly (readonly [Node, Node])[]): Map<Node, Node> => {
    const terms = new Map<Node, Node>();
    for (const [factor, coefficient] of entries) terms.set(factor, graph.add(terms.get(factor) ?? zero, coefficient));
    return terms;
  };
  return pass<Separated>(
    (node) => {
      if (!changes(node)) return single(one, node);
      if (isColumn(node)) return single(node, one);
      if (isNumber(node)) {
        const [constant, factor] = graph.splitFactor(node);
        return single(factor, graph.constant(constant));
      }
      return node.op === "add" || node.op === "multiply" ? undefined : whole(node);
    },
    (node, [first, second]) => {
      if (node.op === "add")
        return { terms: gather([...first.terms, ...second.terms]), rest: graph.add(first.rest, second.rest) };
      const pairs = [...first.terms].flatMap((left) => [...second.terms].map((right) => [left, right]));
      const isLinear = pairs.every(([[a], [b]]) => a === one || b === one || (isNumber(a) && isNumber(b)));
      const isBounded = Math.min(first.terms.size, second.terms.size) <= 1 || pairs.length <= MOST_FACTORS;
      if (!isZero(first.rest) || !isZero(second.rest) || !isLinear || !isBounded) return whole(node);
      return {
        terms: gather(pairs.map(([[a, f], [b, g]]) => [graph.multiply(a, b), graph.multiply(f, g)])),
        rest: zero,
      };
    },
  );
}

export interface SplitLoad {
  /** By the number that multiplies them. */
  readonly scaled: ReadonlyMap<Node, Piece[]>;
  /** Their trial functions are those of the known fields. */
  readonly recalled: Piece[];
  readonly rest: Piece[];
}

export function splitLoad(lowered: Lowered, load: readonly Piece[]): SplitLoad {
  const { graph, bases } = lowered.algebra;
  const separate = separation(lowered);
  const scaled = new Map<Node, Piece[]>();
  const [recalled, rest]: Piece[][] = [[], []];
  for (const piece of load) {
    // A point may move.
    const parts =
      piece.domain.point === undefined ? separate(piece.coefficient) : { terms: [], rest: piece.coefficient };
    let left = parts.rest;
    for (const [factor, coefficient] of parts.terms) {
      const basis = basisOf(factor);
      if (isZero(coefficient)) continue;
      if (basis) recalled.push({ ...piece, coefficient, trial: bases.inRole(basis, "trial") });
      else if (scaled.has(factor) || scaled.size < MOST_FACTORS)
        scaled.set(factor, [...(scaled.get(factor) ?? []), { ...piece, coefficient }]);
      else left = graph.add(left, graph.multiply(factor, coefficient));
    }
    if (!isZero(left)) rest.push({ ...piece, coefficient: left });
  }
  return { scaled, recalled, rest };
}
