// Fields as expressions in reference basis functions: Piola maps, blocks, and derivatives in space.
import type { FieldDescriptor } from "../../runtime/contract.js";
import type { ReferenceElement } from "../../runtime/element/element.js";
import type { BlockLayout } from "../../runtime/element/layout.js";
import { type Operator, tabulateOperator } from "../../runtime/element/tables.js";
import type { Geometry } from "./geometry.js";
import { derivative } from "../graph/derivative.js";
import type { Graph } from "../graph/graph.js";
import { type Matrix, product, range, rowsOf, transpose } from "../graph/matrix.js";
import { type Basis, type BasisRole, Depends, type Node } from "../graph/node.js";

export interface FieldEntry {
  readonly descriptor: Omit<FieldDescriptor, "projection" | "interpolation">;
  readonly element: ReferenceElement;
  readonly layout: BlockLayout;
  /** What its values depend on. */
  readonly depends: number;
  readonly stage: number;
}

/** One field, in one role, on one side. */
export type Instance = Pick<Basis, "field" | "role" | "side">;

/** What every pass builds nodes with. Equal nodes are shared, so using these changes nothing that a pass can see. */
export interface Algebra {
  readonly graph: Graph;
  readonly geometry: Geometry;
  readonly bases: Bases;
}

const degreeOf = ({ cell, polynomialDegree }: ReferenceElement, operator: Operator): number =>
  Math.max(...operator.map(([, derivative]) => cell.degreeAfter(polynomialDegree, derivative)));

export class Bases {
  /** The partial derivative along each axis. */
  readonly partials: readonly ((node: Node) => Node)[];
  private readonly vanishing = new Map<string, boolean>();

  constructor(
    private readonly graph: Graph,
    private readonly geometry: Geometry,
    readonly fields: readonly FieldEntry[],
  ) {
    this.partials = range(geometry.dimension).map((axis) =>
      derivative(graph, Depends.point, (node) => this.partialOfTerminal(node, axis)),
    );
  }

  /** Some derivatives vanish below the element's degree, such as the off-diagonal ones of RT(0). */
  private vanishes(field: number, operator: Operator): boolean {
    const { element } = this.fields[field];
    const degree = degreeOf(element, operator);
    if (degree < 0 || element.valueSize === 1 || !operator[0][1].some(Boolean)) return degree < 0;
    const key = JSON.stringify([field, operator]);
    let result = this.vanishing.get(key);
    if (result === undefined) {
      const table = tabulateOperator(element, operator, element.cell.quadrature(2 * degree).points);
      this.vanishing.set(key, (result = table.every((value) => Math.abs(value) < 1e-9)));
    }
    return result;
  }

  private terminal({ field, role, side }: Instance, block: number, operator: Operator): Node {
    if (this.vanishes(field, operator)) return this.graph.zero;
    const entry = this.fields[field];
    const degree = degreeOf(entry.element, operator);
    const byRole = {
      value: entry.depends,
      solved: 0,
      lagged: Depends.iterate,
      test: Depends.test,
      trial: Depends.trial,
    };
    const depends = byRole[role] | Depends.field | Depends.geometry | (degree > 0 ? Depends.point : 0);
    const stage = role === "value" ? entry.stage : 0;
    return this.graph.terminal(
      { kind: "basis", field, role, side, block, operator },
      { depends, degree, fieldDegree: degree, stage },
    );
  }

  /** The same basis terminal in another role. */
  inRole(basis: Basis, role: BasisRole): Node {
    return this.terminal({ ...basis, role }, basis.block, basis.operator);
  }

  private partialOfTerminal(node: Node, axis: number): Node {
    const { graph } = this;
    const terminal = node.op === "terminal" ? node.terminal : undefined;
    if (terminal?.kind !== "basis" && terminal?.kind !== "map")
      return graph.constant(Number(terminal?.kind === "position" && terminal.axis === axis));
    const { inverse } = this.geometry.frame(terminal.side);
    const along = inverse.map((_, direction) => {
      const raise = (counts: readonly number[]): number[] =>
        counts.map((count, other) => count + Number(other === direction));
      if (terminal.kind === "map")
        return this.geometry.mapBasis({ ...terminal, derivative: raise(terminal.derivative) });
      const raised: Operator = terminal.operator.map(([component, counts, weight]) => [
        component,
        raise(counts),
        weight,
      ]);
      return this.terminal(terminal, terminal.block, raised);
    });
    return graph.dot(
      inverse.map((row) => row[axis]),
      along,
    );
  }

  /** The physical value of one block. */
  blockValue(instance: Instance, block: number): Node[] {
    const { graph } = this;
    const { element } = this.fields[instance.field];
    const none = range(element.dimension).fill(0);
    const reference = range(element.valueSize).map((component) =>
      this.terminal(instance, block, [[component, none, 1]]),
    );
    if (element.mapping === "identity") return reference;
    const { jacobian, inverse, determinant } = this.geometry.frame(instance.side);
    const piola = ["covariant", "doubleCovariant"].includes(element.mapping)
      ? transpose(inverse)
      : jacobian.map((row) => row.map((entry) => graph.divide(entry, determinant)));
    if (element.valueSize === element.dimension) return piola.map((row) => graph.dot(row, reference));
    // The tensor is symmetric, so entries that are equal share their nodes.
    const upper = (matrix: Matrix): Node[][] =>
      matrix.map((row, i) => row.map((_, j) => matrix[Math.min(i, j)][Math.max(i, j)]));
    return upper(
      product(graph, product(graph, piola, upper(rowsOf(reference, element.dimension))), transpose(piola)),
    ).flat();
  }

  embed(field: number, blockValue: (block: number) => Node[]): Node[] {
    const { graph } = this;
    const { embedding } = this.fields[field].layout;
    const blocks = embedding.map((_, block) => blockValue(block));
    return embedding[0].flatMap((_, slot) =>
      blocks[0].map((_, component) =>
        graph.sum(blocks.map((values, block) => graph.scale(embedding[block][slot], values[component]))),
      ),
    );
  }

  value(instance: Instance): Node[] {
    return this.embed(instance.field, (block) => this.blockValue(instance, block));
  }

  /** The block values, `[block][component]`, that come closest to a value of the field's whole shape. */
  extract(field: number, value: readonly Node[]): Node[][] {
    const { graph } = this;
    const { layout, element } = this.fields[field];
    return layout.extraction.map((weights) =>
      range(element.valueSize).map((component) =>
        graph.sum(weights.map((weight, slot) => graph.scale(weight, value[slot * element.valueSize + component]))),
      ),
    );
  }

  /** The divergence of an H(div) field or the curl of an H(curl) one, where the Piola map cancels. */
  exteriorDerivative(op: "div" | "curl", instance: Instance): Node[] | undefined {
    const { graph } = this;
    const { mapping, dimension } = this.fields[instance.field].element;
    if (mapping !== (op === "div" ? "contravariant" : "covariant")) return undefined;
    const frame = this.geometry.frame(instance.side);
    const unit = (axis: number): number[] => range(dimension).map((other) => Number(other === axis));
    const rotation = (from: number, to: number): Operator => [
      [to, unit(from), 1],
      [from, unit(to), -1],
    ];
    return this.embed(instance.field, (block) => {
      const scaled = (operator: Operator): Node =>
        graph.divide(this.terminal(instance, block, operator), frame.determinant);
      if (op === "div") return [scaled(range(dimension).map((axis) => [axis, unit(axis), 1]))];
      if (dimension === 2) return [scaled(rotation(0, 1))];
      const reference = range(3).map((axis) => scaled(rotation((axis + 1) % 3, (axis + 2) % 3)));
      return frame.jacobian.map((row) => graph.dot(row, reference));
    });
  }
}
