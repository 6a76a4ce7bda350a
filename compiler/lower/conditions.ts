// Comparisons and kinks. Those of positions allow for rounding, and have a value on each side of a facet that they
// switch at. A NaN never passes for false.
import type { Expression } from "../../dsl/model.js";
import { derivative } from "../graph/derivative.js";
import type { Graph } from "../graph/graph.js";
import { transpose } from "../graph/matrix.js";
import { Depends, dependsOn, type Node, riskyNodes, type Side } from "../graph/node.js";
import type { Setting } from "./setting.js";
import type { Symbols } from "./symbols.js";

/** Whether it holds and, if it might compare a NaN, whether it is decided. */
export type Condition = readonly Node[];

const NORMAL_TOLERANCE = 1e-9;
/** The domain's tolerance never covers more than this share of a cell. */
const SHARE_OF_CELL = 1e-4;
const ROUNDING = 16 * Number.EPSILON;
/** A level set follows a facet if the squared sine of the angle between them is below this. */
const ALIGNED = 1e-8;

const isOfPosition = (node: Node): boolean => dependsOn(node, Depends.position) && !dependsOn(node, Depends.field);

/** Where `tied` holds, the sign of a function gives way to that of `slope`. */
interface Limit {
  readonly tied: Node;
  readonly slope: Node;
}

export class Comparisons {
  /** While this is set, the comparisons in cell integrals are noted as data of the cells. */
  notingCellData = false;
  private readonly cellData = new Set<string>();

  constructor(private readonly symbols: Symbols) {}

  /** The sum of the sizes, or 0 where that is not finite. */
  private steepness(slopes: readonly Node[]): Node {
    const { graph } = this.symbols;
    const total = graph.sum(slopes.map((entry) => graph.apply("abs", entry)));
    return graph.select(graph.compare("<", total, graph.constant(Infinity)), total, graph.zero);
  }

  private gradient(node: Node): Node[] {
    return this.symbols.bases.partials.map((partial) => partial(node));
  }

  /** Two functions of position, or of the normal, are equal within the tolerance of where they meet. */
  private slack(difference: Node, { place, ties }: Setting): Node {
    const { graph, geometry, tolerance } = this.symbols;
    if (dependsOn(difference, Depends.field)) return graph.zero;
    const normal = dependsOn(difference, Depends.normal) ? geometry.normal() : [];
    const variables = normal.map((entry) => graph.splitFactor(entry)[1]);
    const turns = variables.map((entry) =>
      derivative(graph, Depends.normal, (node) => graph.constant(Number(node === entry)), { variables })(difference),
    );
    const byTurning = graph.scale(NORMAL_TOLERANCE, this.steepness(turns));
    if (!dependsOn(difference, Depends.position) || place === "global") return byTurning;

    const gradient = this.gradient(difference);
    const { jacobian } = geometry.frame(place === "cells" ? { kind: "cell" } : this.symbols.sideWithin([]));
    const acrossCell = this.steepness(
      transpose(jacobian).map((edge) =>
        graph.dot(
          gradient,
          edge.map((entry) => geometry.straighten(entry)),
        ),
      ),
    );
    const atPoint = this.steepness(geometry.position().map((entry, axis) => graph.multiply(entry, gradient[axis])));
    const rounding = graph.scale(ROUNDING, graph.add(acrossCell, atPoint));
    if (ties?.kind === "interior") return rounding;
    const byDomain = graph.multiply(tolerance, this.steepness(gradient));
    return graph.sum([byTurning, rounding, graph.apply("min", byDomain, graph.scale(SHARE_OF_CELL, acrossCell))]);
  }

  /** How the sign of `difference` is settled where it vanishes, if the setting takes a limit there. */
  private limit({ span }: Expression, difference: Node, setting: Setting): Limit | undefined {
    const { graph, geometry } = this.symbols;
    const { ties } = setting;
    if (ties === undefined || !isOfPosition(difference)) return undefined;
    const key = `${difference.id} ${span.source.name} ${span.start}`;
    if (ties.kind === "interior") return void (this.notingCellData && this.cellData.add(key));
    if (ties.kind === "within" && !ties.always && !this.cellData.has(key)) return undefined;

    const gradient = this.gradient(difference);
    const vanishes = graph.compare("<=", graph.apply("abs", difference), this.slack(difference, setting));
    const towards = (side: Side, direction: readonly Node[]): Node =>
      graph.dot(
        direction,
        geometry.position(side).map((entry, axis) => graph.subtract(geometry.centre(side)[axis], entry)),
      );
    if (ties.kind === "cell") return { tied: vanishes, slope: towards({ kind: "cell" }, gradient) };
    const normal = geometry.normal();
    const across = graph.dot(gradient, normal);
    const steep = graph.scale(1 - ALIGNED, graph.dot(gradient, gradient));
    const inward =
      ties.kind === "within"
        ? towards(this.symbols.sideWithin(ties.support), normal)
        : graph.constant(ties.kind === "plus" ? -1 : 1);
    return {
      tied: graph.logic("and", vanishes, graph.compare("<", steep, graph.multiply(across, across))),
      slope: graph.multiply(across, inward),
    };
  }

  /** `written` in general, and whether the slope is negative at a tie. */
  private negative(written: Node, limit?: Limit): Node {
    const { graph } = this.symbols;
    if (limit === undefined) return written;
    const falls = graph.logic("and", limit.tied, graph.compare("<", limit.slope, graph.zero));
    return graph.logic("or", falls, graph.logic("and", graph.not(limit.tied), written));
  }

  compare(expression: Extract<Expression, { op: "compare" }>, left: Node, right: Node, setting: Setting): Condition {
    const { graph } = this.symbols;
    const { comparison, operands } = expression;
    const difference = comparison.startsWith(">") ? graph.subtract(right, left) : graph.subtract(left, right);
    const slack = this.slack(difference, setting);
    const decided = riskyNodes([difference]).length > 0 ? graph.compare("<=", difference, difference) : graph.one;
    if (comparison === "==" || comparison === "!=") {
      const equal = graph.compare("<=", graph.apply("abs", difference), slack);
      return [comparison === "==" ? equal : graph.not(equal), decided];
    }
    const written = comparison.endsWith("=")
      ? graph.compare("<=", difference, slack)
      : graph.compare("<", difference, graph.negate(slack));
    const holds = this.negative(written, this.limit(operands[0], difference, setting));
    if (isOfPosition(difference)) graph.levelSets.set(holds, difference);
    return [holds, decided];
  }

  /** At a step it has the value that comparisons with the whole number would give it. */
  floor(expression: Expression, argument: Node, setting: Setting): Node {
    const { graph } = this.symbols;
    const half = graph.constant(0.5);
    const difference = graph.subtract(argument, graph.apply("floor", graph.add(argument, half)));
    const limit = this.limit(expression.operands[0], difference, setting);
    if (!isOfPosition(argument) || setting.ties?.kind === "interior") return graph.apply("floor", argument);
    const tied = graph.compare("<=", graph.apply("abs", difference), this.slack(difference, setting));
    const nudge = graph.select(
      this.negative(graph.zero, limit),
      graph.negate(half),
      graph.select(tied, half, graph.zero),
    );
    return graph.apply("floor", argument, nudge);
  }

  kink(name: "abs" | "sign" | "min" | "max", expression: Expression, operands: Node[], setting: Setting): Node {
    const { graph } = this.symbols;
    const [a, b = graph.zero] = operands;
    const difference = name === "max" ? graph.subtract(b, a) : graph.subtract(a, b);
    const limit = this.limit(expression.operands[0], difference, setting);
    if (limit === undefined) return graph.apply(name, ...operands);
    if (name === "min" || name === "max")
      return graph.apply(name, a, b, this.negative(graph.compare("<=", difference, graph.zero), limit));
    const sign = graph.apply("sign", graph.select(limit.tied, limit.slope, a));
    return name === "sign" ? sign : graph.apply(name, a, sign);
  }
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
