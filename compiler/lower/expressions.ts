// Expands tensor expressions into their scalar components, row by row.
import type { Expression, Field, Part } from "../../dsl/model.js";
import { type Span, textOf } from "../../dsl/source.js";
import { isUnknown } from "../../dsl/uses.js";
import { isComplexEntry, slotsOfPart } from "../complex/parts.js";
import type { Instance } from "../fields/basis.js";
import { derivative } from "../graph/derivative.js";
import { alternate, determinant, inverse, product, range, rowsOf, transpose } from "../graph/matrix.js";
import { basisOf, constantOf, Depends, type Node, type Side } from "../graph/node.js";
import { choose, Comparisons, connect } from "./conditions.js";
import type { Setting } from "./setting.js";
import { Slopes } from "./slopes.js";
import type { Symbols } from "./symbols.js";
import { lowerInTime } from "./time.js";

type FieldExpression = Extract<Expression, { op: "field" }>;

/** Whether an odd number of minus signs is written before the expression's factors. */
function isNegated(expression: Expression, known = new Map<Expression, boolean>()): boolean {
  if (expression.op === "constant") return expression.value < 0;
  const { op, operands } = expression;
  if (!["negate", "scale", "divide", "index"].includes(op)) return false;
  const negated =
    known.get(expression) ?? operands.reduce((odd, operand) => odd !== isNegated(operand, known), op === "negate");
  known.set(expression, negated);
  return negated;
}

export class Lowering {
  private readonly memo = new Map<string, Map<Expression, readonly Node[]>>();
  private readonly slopes: Slopes;
  readonly comparisons: Comparisons;
  readonly riskyOperations = new Map<Node, { operation: string; node: Node; text: string; span: Span }>();

  constructor(private readonly symbols: Symbols) {
    this.comparisons = new Comparisons(symbols);
    this.slopes = new Slopes(symbols.graph);
  }

  lower(expression: Expression, setting: Setting): readonly Node[] {
    const { place, restriction, swapped, lagged, carried, group, exact, ties } = setting;
    const within = ties?.kind === "within" && `${ties.always} ${this.symbols.partList(ties.support)}`;
    const key = `${place} ${restriction} ${!swapped} ${!lagged} ${!carried} ${group} ${exact} ${ties?.kind} ${within} ${setting.part} ${setting.back} ${setting.rate}`;
    let known = this.memo.get(key);
    if (known === undefined) this.memo.set(key, (known = new Map()));
    let components = known.get(expression);
    if (components === undefined) {
      components = this.symbols.complex.lower(expression, setting) ?? this.lowerScoped(expression, setting);
      known.set(expression, components);
    }
    return components;
  }

  /** The operations that change the setting, or that look at their operand's form. */
  private lowerScoped(expression: Expression, setting: Setting): readonly Node[] {
    const [operand] = expression.operands;
    switch (expression.op) {
      case "plus":
      case "minus": {
        const kind = (expression.op === "plus") === !setting.swapped ? "plus" : "minus";
        return this.lower(operand, { ...setting, restriction: kind, ties: { kind } });
      }
      case "lagged":
        return this.lower(operand, { ...setting, lagged: true });
      case "time":
      case "step":
      case "rate":
      case "previous":
      case "timeMaximum":
      case "timeIntegral":
        return lowerInTime(this.symbols, expression, setting);
      case "integral":
        return [this.symbols.integral(expression.form, setting)];
      case "share":
        return [this.symbols.integrals.share(expression, setting)];
      case "largest":
        return [this.symbols.integrals.largest(expression.form, setting)];
      case "perturbation":
        return this.slopes.perturbation(expression);
      case "slope":
        return this.slopes.of(this.lower(operand, setting), expression.operands[1]);
      case "field":
        return this.lowerField(expression, setting);
      case "variation":
        return [this.vary(expression.fields, operand, setting)];
      case "div":
      case "curl":
        if (
          operand.op === "field" &&
          !expression.tangential &&
          !this.isReplaced(operand, setting) &&
          !(operand.role === "test" && this.isOutside(operand.field, setting))
        ) {
          const instance = this.instance(operand, setting);
          const direct = this.symbols.bases.exteriorDerivative(expression.op, instance);
          if (direct) return slotsOfPart(this.symbols.fields[instance.field], direct, setting.part);
        }
    }
    const operands: (readonly Node[])[] = [];
    for (const each of expression.operands) operands.push(this.lower(each, setting));
    return this.combine(expression, operands, setting);
  }

  private cellSide(support: readonly Part[], setting: Setting): Side {
    const kind = setting.place === "cells" ? "cell" : setting.restriction;
    return kind ? { kind } : this.symbols.sideWithin(support);
  }

  /** The cell whose position is meant, if one is named. */
  private positionSide({ restriction, ties }: Setting): Side | undefined {
    if (restriction) return { kind: restriction };
    return ties?.kind === "within" && ties.support.length > 0 ? this.symbols.sideWithin(ties.support) : undefined;
  }

  private isReplaced({ field, role }: FieldExpression, setting: Setting): boolean {
    return setting.exact !== undefined && role === "value" && isUnknown(field);
  }

  private isOutside(field: Field, { group }: Setting): boolean {
    return group !== undefined && isUnknown(field) && !this.symbols.model.groups[group].includes(field);
  }

  private instance({ field, role }: Pick<FieldExpression, "field" | "role">, setting: Setting): Instance {
    const index =
      role === "reference"
        ? this.symbols.reference(field)
        : this.symbols[setting.carried ? "carried" : "field"](field, setting);
    const side = this.symbols.ownSide(index) ?? this.cellSide(field.support, setting);
    if (this.isOutside(field, setting)) return { field: index, role: "solved", side };
    const lagged = setting.lagged && !setting.back && !setting.rate && role === "value" && isUnknown(field);
    return { field: index, role: role === "test" ? "test" : lagged ? "lagged" : "value", side };
  }

  private lowerField(expression: FieldExpression, setting: Setting): readonly Node[] {
    const { graph, bases } = this.symbols;
    const instance = this.instance(expression, setting);
    const wanted = (slots: readonly Node[]): readonly Node[] =>
      slotsOfPart(bases.fields[instance.field], slots, setting.part);
    if (expression.role === "test" && instance.role === "solved")
      return wanted(bases.value(instance)).map(() => graph.zero);
    if (!this.isReplaced(expression, setting)) {
      return wanted(setting.place === "global" ? this.symbols.real(instance) : bases.value(instance));
    }
    const solution = this.symbols.exactSolution(expression.field);
    const discrete = wanted(bases.value(instance));
    const exact = solution ? this.lower(solution, setting) : discrete.map(() => graph.zero);
    return setting.exact === "shifted" && !setting.lagged && !setting.back
      ? exact.map((entry, position) => graph.add(entry, discrete[position]))
      : exact;
  }

  private vary(fields: readonly Field[], energy: Expression, outer: Setting): Node {
    const { graph, bases, complex } = this.symbols;
    const { of, along } = complex.variation(energy, fields, outer);
    const setting = { ...outer, part: of };
    const varied = fields.map((field) => this.symbols.field(field, setting));
    const variation = derivative(graph, Depends.unknown, (terminal) => {
      const basis = basisOf(terminal);
      if (!basis || !varied.includes(basis.field)) return graph.zero;
      const offset = isComplexEntry(bases.fields[basis.field]) ? basis.block % 2 : 0;
      return offset === Number(along === "imag")
        ? bases.inRole({ ...basis, block: basis.block - offset }, "test")
        : graph.zero;
    });
    if (!setting.exact) return variation(this.lower(energy, setting)[0]);
    // With u = exact + w, the variation at the exact solution is the one at w = 0.
    const atZero = graph.substitution(Depends.unknown, (node) => (basisOf(node) ? graph.zero : undefined));
    return atZero(variation(this.lower(energy, { ...setting, exact: "shifted" })[0]));
  }

  private gradient(node: Node, tangential: boolean): Node[] {
    const { graph, bases, geometry } = this.symbols;
    const gradient = bases.partials.map((partial) => partial(node));
    if (!tangential) return gradient;
    const normal = geometry.normal();
    const across = graph.dot(gradient, normal);
    return gradient.map((entry, axis) => graph.subtract(entry, graph.multiply(across, normal[axis])));
  }

  private differentiate(
    op: "grad" | "div" | "curl",
    tangential: boolean,
    components: readonly Node[],
    isScalar: boolean,
  ): Node[] {
    const { graph, geometry } = this.symbols;
    const gradients = components.map((component) => this.gradient(component, tangential));
    if (op === "grad") return gradients.flat();
    if (isScalar) return [gradients[0][1], graph.negate(gradients[0][0])];
    const { dimension } = geometry;
    return range(components.length / dimension).flatMap((row) => {
      const partial = (axis: number, component: number): Node => gradients[row * dimension + component][axis];
      return op === "div"
        ? [graph.sum(range(dimension).map((axis) => partial(axis, axis)))]
        : alternate(graph, dimension, partial);
    });
  }

  private risky(operation: string, { span, operands }: Expression, node: Node): Node {
    const text = textOf(span).replace(/\s+/g, " ");
    if (node.operands.length > 0)
      this.riskyOperations.set(node.operands[0], { operation, node, text, span: operands[0].span });
    return node;
  }

  private apply(expression: Extract<Expression, { op: "function" }>, operands: Node[], setting: Setting): Node {
    const { graph } = this.symbols;
    const { name } = expression;
    switch (name) {
      case "sqrt":
        return this.risky("root", expression, graph.root(operands[0]));
      case "log":
        return this.risky("logarithm", expression, graph.apply(name, ...operands));
      case "asin":
      case "acos":
      case "acosh":
      case "atanh":
        return this.risky(name, expression, graph.apply(name, ...operands));
      case "floor":
        return this.comparisons.floor(expression, operands[0], setting);
      case "random":
        return graph.apply(name, operands[0], this.symbols.tolerance, ...operands.slice(1));
      case "abs":
      case "sign":
      case "min":
      case "max":
        return this.comparisons.kink(name, expression, operands, setting);
      default:
        // On the cut, atan2(y, x) is pi and atan2(-y, x) is -pi, as with signed zeros.
        if (name === "atan2" && isNegated(expression.operands[0]))
          return graph.negate(graph.apply(name, graph.negate(operands[0]), operands[1]));
        return graph.apply(name, ...operands);
    }
  }

  private combine(expression: Expression, operands: readonly (readonly Node[])[], setting: Setting): readonly Node[] {
    const { symbols } = this;
    const { graph, geometry } = symbols;
    const [a, b, c] = operands;
    const size = expression.shape.reduce((total, extent) => total * extent, 1);
    const width = expression.operands[0]?.shape.at(-1) ?? 1;
    switch (expression.op) {
      case "constant":
        return [graph.constant(expression.value)];
      case "zero":
        return range(size).map(() => graph.zero);
      case "identity":
        return range(size).map((entry) => graph.constant(Number(entry % (expression.shape[0] + 1) === 0)));
      case "parameter":
        return [symbols.parameter(expression.parameter)];
      case "level":
        return [symbols.number("level", () => ({ slot: { kind: "level" }, name: "level" }))];
      case "eigenvalue":
        return [symbols.eigenvalue(expression.eigenvalue, expression.which, setting.part)];
      case "estimator":
        return [symbols.estimator(expression.name)];
      case "x":
        return geometry.position(this.positionSide(setting));
      case "n":
        return geometry.normal().map((entry) => graph.scale(setting.swapped ? -1 : 1, entry));
      case "hT":
        return [geometry.diameter(this.cellSide([], setting))];
      case "hE":
        return [geometry.diameter({ kind: "facet" })];
      case "cellVolume":
        return [geometry.measure(this.cellSide([], setting))];
      case "facetArea":
        return [geometry.measure({ kind: "facet" })];
      case "circumradius":
        return [geometry.circumradius(this.cellSide([], setting))];
      case "member": {
        const terminal = {
          kind: "region",
          side: this.cellSide([], setting),
          part: symbols.part(expression.part),
        } as const;
        return [graph.terminal(terminal, { depends: Depends.geometry })];
      }
      case "list":
        return operands.flat();
      case "index":
        return a.slice(expression.index * size, (expression.index + 1) * size);
      case "add":
      case "subtract": {
        const { op } = expression;
        return a.map((entry, position) => graph[op](entry, b[position]));
      }
      case "negate":
        return a.map((entry) => graph.negate(entry));
      case "scale":
      case "outer":
        return a.flatMap((left) => b.map((right) => graph.multiply(left, right)));
      case "divide":
        return a.map((entry) => graph.divide(entry, b[0]));
      case "power":
        if (Number.isInteger(constantOf(b[0]))) return [graph.power(a[0], b[0])];
        return [this.risky("power", expression, graph.power(a[0], b[0]))];
      case "function":
        return [this.apply(expression, operands.flat(), setting)];
      case "dot":
        return product(graph, rowsOf(a, width), rowsOf(b, b.length / width)).flat();
      case "inner":
        return [graph.dot(a, b)];
      case "norm":
        return [graph.root(graph.dot(a, a))];
      case "cross":
        return rowsOf(a, width).flatMap((row) =>
          alternate(graph, width, (first, second) => graph.multiply(row[first], b[second])),
        );
      case "transpose":
        return transpose(rowsOf(a, width)).flat();
      case "det":
        return [determinant(graph, rowsOf(a, width))];
      case "inv":
        return inverse(graph, rowsOf(a, width)).flat();
      case "compare":
        return this.comparisons.compare(expression, a[0], b[0], setting);
      case "and":
      case "or":
        return connect(graph, expression.op, a, b);
      case "not":
        return a.with(0, graph.not(a[0]));
      case "conditional":
        return b.map((entry, position) => choose(graph, a, entry, c[position]));
      case "grad":
      case "div":
      case "curl":
        return this.differentiate(expression.op, expression.tangential, a, expression.operands[0].shape.length === 0);
      default:
        throw new Error(`cannot lower ${expression.op}`);
    }
  }
}
