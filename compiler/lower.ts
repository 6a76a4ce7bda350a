// Expands tensor expressions into their scalar components, row by row.
import type { Expression, Field, Form, Parameter, Part } from "../dsl/model.js";
import { isUnknown, livesOnFacets } from "../dsl/uses.js";
import type { Bases, Instance } from "./basis.js";
import { choose, compare, connect } from "./conditions.js";
import type { Geometry } from "./geometry.js";
import { derivative } from "./graph/derivative.js";
import type { Graph } from "./graph/graph.js";
import { alternate, determinant, inverse, product, range, rowsOf, transpose } from "./graph/matrix.js";
import { basisOf, Depends, type Node } from "./graph/node.js";

/** The circumstances in which an expression is read. */
export interface Setting {
  /** "global" is outside any cell: a number. */
  readonly place: "cells" | "facets" | "global";
  readonly restriction?: "plus" | "minus";
  readonly lagged?: boolean;
  /** Unknowns stand for their exact solutions, or for those plus themselves. */
  readonly exact?: "replaced" | "shifted";
}

/** Gives indices and terminals to the things that the runtime provides. */
export interface Registry {
  readonly graph: Graph;
  readonly geometry: Geometry;
  readonly bases: Bases;
  part(part: Part): number;
  field(field: Field, setting: Setting): number;
  reference(field: Field): number;
  parameter(parameter: Parameter): Node;
  tolerance(): Node;
  real(field: number, lagged: boolean): Node[];
  integral(form: Form, setting: Setting): Node;
  estimator(name: string): Node;
  exactSolution(field: Field): Expression | undefined;
  sideWithin(homes: readonly Part[]): string;
}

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

  constructor(private readonly registry: Registry) {}

  lower(expression: Expression, setting: Setting): readonly Node[] {
    const key = `${setting.place} ${setting.restriction} ${!setting.lagged} ${setting.exact}`;
    let known = this.memo.get(key);
    if (known === undefined) this.memo.set(key, (known = new Map()));
    let components = known.get(expression);
    if (components === undefined) known.set(expression, (components = this.lowerScoped(expression, setting)));
    return components;
  }

  /** The operations that change the setting, or that look at their operand's form. */
  private lowerScoped(expression: Expression, setting: Setting): readonly Node[] {
    const [operand] = expression.operands;
    switch (expression.op) {
      case "plus":
      case "minus":
        return this.lower(operand, { ...setting, restriction: expression.op });
      case "lagged":
        return this.lower(operand, { ...setting, lagged: true });
      case "integral":
        return [this.registry.integral(expression.form, setting)];
      case "field":
        return this.lowerField(expression, setting);
      case "variation":
        return [this.vary(expression.fields, operand, setting)];
      case "div":
      case "curl":
        if (operand.op === "field" && !expression.tangential && !this.isReplaced(operand, setting)) {
          const direct = this.registry.bases.exteriorDerivative(expression.op, this.instance(operand, setting));
          if (direct) return direct;
        }
    }
    const operands: (readonly Node[])[] = [];
    for (const each of expression.operands) operands.push(this.lower(each, setting));
    return this.combine(expression, operands, setting);
  }

  private cellSide(homes: readonly Part[], setting: Setting): string {
    return setting.place === "cells" ? "cell" : (setting.restriction ?? this.registry.sideWithin(homes));
  }

  private isReplaced({ field, role }: FieldExpression, setting: Setting): boolean {
    return setting.exact !== undefined && role === "value" && isUnknown(field);
  }

  instance({ field, role }: Pick<FieldExpression, "field" | "role">, setting: Setting): Instance {
    const index = role === "reference" ? this.registry.reference(field) : this.registry.field(field, setting);
    const side =
      field.space.family === "Real"
        ? "global"
        : livesOnFacets(field)
          ? `on ${index}`
          : this.cellSide(field.homes, setting);
    const lagged = setting.lagged && role === "value" && isUnknown(field);
    return { field: index, role: role === "test" ? "test" : lagged ? "lagged" : "value", side };
  }

  private lowerField(expression: FieldExpression, setting: Setting): readonly Node[] {
    const { graph, bases } = this.registry;
    const instance = this.instance(expression, setting);
    if (!this.isReplaced(expression, setting)) {
      return setting.place === "global"
        ? this.registry.real(instance.field, instance.role === "lagged")
        : bases.value(instance);
    }
    const solution = this.registry.exactSolution(expression.field);
    const discrete = bases.value(instance);
    const exact = solution ? this.lower(solution, setting) : discrete.map(() => graph.zero);
    return setting.exact === "shifted" && !setting.lagged
      ? exact.map((entry, position) => graph.add(entry, discrete[position]))
      : exact;
  }

  private vary(fields: readonly Field[], energy: Expression, setting: Setting): Node {
    const { graph, bases } = this.registry;
    const varied = fields.map((field) => this.registry.field(field, setting));
    const variation = derivative(graph, Depends.unknown, (terminal) => {
      const basis = basisOf(terminal);
      return basis && varied.includes(basis.field) ? bases.inRole(basis, "test") : graph.zero;
    });
    if (!setting.exact) return variation(this.lower(energy, setting)[0]);
    // With u = exact + w, the variation at the exact solution is the one at w = 0.
    const atZero = graph.substitution(Depends.unknown, (node) => (basisOf(node) ? graph.zero : undefined));
    return atZero(variation(this.lower(energy, { ...setting, exact: "shifted" })[0]));
  }

  private gradient(node: Node, tangential: boolean): Node[] {
    const { graph, bases, geometry } = this.registry;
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
    const { graph, geometry } = this.registry;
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

  private combine(expression: Expression, operands: readonly (readonly Node[])[], setting: Setting): readonly Node[] {
    const { registry } = this;
    const { graph, geometry } = registry;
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
        return [registry.parameter(expression.parameter)];
      case "estimator":
        return [registry.estimator(expression.name)];
      case "x":
        return geometry.position();
      case "n":
        return geometry.normal();
      case "hT":
        return [geometry.diameter(this.cellSide([], setting))];
      case "hE":
        return [geometry.diameter("facet")];
      case "member": {
        const terminal = {
          kind: "region",
          side: this.cellSide([], setting),
          part: registry.part(expression.part),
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
        return [graph.power(a[0], b[0])];
      case "function":
        // On the cut, atan2(y, x) is pi and atan2(-y, x) is -pi, as with signed zeros.
        if (expression.name === "atan2" && isNegated(expression.operands[0]))
          return [graph.negate(graph.apply("atan2", graph.negate(a[0]), b[0]))];
        return [expression.name === "sqrt" ? graph.root(a[0]) : graph.apply(expression.name, ...operands.flat())];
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
        return compare(registry, expression.comparison, a[0], b[0]);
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
