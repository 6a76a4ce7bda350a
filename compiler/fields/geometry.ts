// The geometry of a cell or facet. Its coordinates are a function on the reference cell, in an element of their own.
import type { Domain } from "../../runtime/contract.js";
import type { ReferenceCell } from "../../runtime/element/cell.js";
import type { ReferenceElement } from "../../runtime/element/element.js";
import { coordinateElement } from "../../runtime/element/space-tree.js";
import type { Graph } from "../graph/graph.js";
import { alternate, determinant, inverse, type Matrix, product, range, transpose } from "../graph/matrix.js";
import { Depends, type MapBasis, type Node, type Side, sideKey, type Terminal } from "../graph/node.js";

export interface Frame {
  /** `[physical axis][reference axis]`. */
  readonly jacobian: Matrix;
  /** `[reference axis][physical axis]`; on a facet the pseudo-inverse, which gives tangential gradients. */
  readonly inverse: Matrix;
  /** Signed on a cell. */
  readonly determinant: Node;
}

/** The entity that a kernel is on. */
export const ownSide = (onFacets: boolean): Side => ({ kind: onFacets ? "facet" : "cell" });

const FACET = ownSide(true);

export class Geometry {
  readonly dimension: number;
  /** Whether a cell may be bent: no affine image of the reference cell. */
  readonly mayBend: boolean;
  /** The same on a cell that is not bent. */
  readonly straighten: (node: Node) => Node;
  private readonly frames = new Map<string, Frame>();
  private readonly placements: readonly ((node: Node) => Node)[];
  private readonly expandBends: (node: Node) => Node;

  constructor(
    private readonly graph: Graph,
    readonly cell: ReferenceCell,
    readonly order = 1,
    readonly periodic = false,
  ) {
    this.dimension = cell.dimension;
    this.mayBend = cell.isProduct || order > 1;
    this.straighten = graph.substitution(Depends.bend, (node) => (node.op === "terminal" ? graph.zero : undefined));
    this.expandBends = graph.substitution(Depends.bend, (node) =>
      node.op === "terminal" && node.terminal.kind === "bend" ? this.bendFromNodes(node.terminal) : undefined,
    );
    this.placements = [false, true].map((onFacets) =>
      graph.substitution(Depends.position, (node) => {
        if (node.op !== "terminal" || node.terminal.kind !== "position") return undefined;
        const { axis, side = ownSide(onFacets) } = node.terminal;
        return graph.label(graph.add(this.vertex(side, 0)[axis], this.mapDerivative(side, [])[axis]), "xyz"[axis]);
      }),
    );
  }

  /** With `order` 1, that of the vertices alone. */
  mapElement(side: Side, order = this.order): ReferenceElement {
    return coordinateElement(side.kind === "facet" ? this.cell.facet : this.cell, order);
  }

  private vertex(side: Side, vertex: number): Node[] {
    return range(this.dimension).map((axis) =>
      this.graph.terminal({ kind: "vertex", side, vertex, axis }, { depends: Depends.geometry }),
    );
  }

  private edge(side: Side, from: number, to: number): Node[] {
    const start = this.vertex(side, from);
    return this.vertex(side, to).map((end, axis) => this.graph.subtract(end, start[axis]));
  }

  /** Where it is constant it is a number, so an affine cell's Jacobian is its edges and has no derivative. */
  mapBasis({ side, order, node, derivative: given }: Omit<MapBasis, "kind">): Node {
    const element = this.mapElement(side, order);
    const { cell, polynomialDegree, dimension } = element;
    const derivative = range(dimension).map((axis) => given[axis] ?? 0);
    const degree = cell.degreeAfter(polynomialDegree, derivative);
    if (degree <= 0) return this.graph.constant(Math.round(element.tabulate(cell.centroid, derivative)[node]));
    return this.graph.terminal({ kind: "map", side, order, node, derivative }, { depends: Depends.point, degree });
  }

  /** A derivative of one reference coordinate, which is a sum of vertex functions. */
  private coordinate(side: Side, axis: number, derivative: readonly number[]): Node {
    const count = derivative.reduce((sum, each) => sum + each, 0);
    if (count > 0) return this.graph.constant(Number(count === 1 && derivative[axis] === 1));
    const nodes = this.mapElement(side).cell.vertices.flatMap((vertex, node) => (vertex[axis] === 1 ? [node] : []));
    return this.graph.sum(nodes.map((node) => this.mapBasis({ side, order: 1, node, derivative })));
  }

  private bendFromNodes({ side, node, axis }: Extract<Terminal, { kind: "bend" }>): Node {
    const { graph } = this;
    const element = this.mapElement(side);
    const place = element.interpolation(element.degree).points.subarray(node * element.dimension);
    const affine = element.cell.axes.map((vertex, along) =>
      graph.scale(place[along], this.edge(side, 0, vertex)[axis]),
    );
    return graph.subtract(this.edge(side, 0, node)[axis], graph.sum(affine));
  }

  /** A derivative of x less the first vertex. Differences keep a coordinate exact where all nodes share it. */
  private mapDerivative(side: Side, derivative: readonly number[]): Node[] {
    const { graph, order } = this;
    const { cell, size } = this.mapElement(side);
    const isFixed = (node: number): boolean => node === 0 || cell.axes.includes(node);
    const nodes = range(size).filter((node) => !isFixed(node));
    const factors = [
      ...cell.axes.map((_, axis) => this.coordinate(side, axis, derivative)),
      ...nodes.map((node) => this.mapBasis({ side, order, node, derivative })),
    ];
    const edges = cell.axes.map((vertex) => this.edge(side, 0, vertex));
    return range(this.dimension).map((axis) => {
      const bends = nodes.map((node) =>
        graph.terminal({ kind: "bend", side, node, axis }, { depends: Depends.geometry | Depends.bend }),
      );
      return graph.dot([...edges.map((edge) => edge[axis]), ...bends], factors);
    });
  }

  private tangents(side: Side): Node[][] {
    const axes = range(this.mapElement(side).dimension);
    return axes.map((axis) =>
      this.mapDerivative(
        side,
        axes.map((other) => Number(other === axis)),
      ),
    );
  }

  /** The unscaled normal that follows from the order of a facet's vertices. */
  private areaVector(): Node[] {
    const [first, second] = this.tangents(FACET);
    if (this.dimension === 1) return [this.graph.one];
    if (this.dimension === 2) return [first[1], this.graph.negate(first[0])];
    return alternate(this.graph, 3, (a, b) => this.graph.multiply(first[a], second[b]));
  }

  frame(written: Side): Frame {
    const side = written.kind === "facet" ? FACET : written;
    let frame = this.frames.get(sideKey(side));
    if (frame === undefined) this.frames.set(sideKey(side), (frame = this.buildFrame(side)));
    return frame;
  }

  private buildFrame(side: Side): Frame {
    const { graph } = this;
    const edges = this.tangents(side);
    if (edges.length === 0) return { jacobian: [[]], inverse: [], determinant: graph.one };
    const jacobian = transpose(edges);
    const onFacet = side.kind === "facet";
    const frame = {
      jacobian,
      inverse: onFacet
        ? product(graph, inverse(graph, product(graph, edges, jacobian)), edges)
        : inverse(graph, jacobian),
      determinant: onFacet ? graph.root(graph.dot(this.areaVector(), this.areaVector())) : determinant(graph, jacobian),
    };
    const label = (node: Node, name: string): void => {
      const [sign, rest] = graph.splitFactor(node);
      graph.label(rest, sign > 0 ? name : `minus${name[0].toUpperCase()}${name.slice(1)}`);
    };
    frame.jacobian.forEach((row, i) => row.forEach((entry, j) => label(entry, `edge${j + 1}${"xyz"[i]}`)));
    frame.inverse.forEach((row, i) => row.forEach((entry, j) => label(entry, `inverse${i}${j}`)));
    label(frame.determinant, onFacet ? "facetScale" : "determinant");
    return frame;
  }

  /** The ratio of the entity's measure to the reference one's. */
  scale(onFacets: boolean): Node {
    return this.graph.label(this.graph.apply("abs", this.frame(ownSide(onFacets)).determinant), "scale");
  }

  weight(): Node {
    return this.graph.terminal({ kind: "weight" }, { depends: Depends.point });
  }

  normal(): Node[] {
    const { graph } = this;
    const orientation = graph.terminal({ kind: "orientation" }, { depends: Depends.geometry | Depends.normal });
    const factor = graph.divide(orientation, this.frame(FACET).determinant);
    return this.areaVector().map((entry) => graph.multiply(entry, factor));
  }

  /** The largest distance between two vertices. */
  diameter(side: Side): Node {
    const { graph } = this;
    if (side.kind === "facet" && this.dimension === 1) return this.tabulatedMeasure(side);
    const edges = range(this.mapElement(side).cell.vertexCount).flatMap((to) =>
      range(to).map((from) => this.edge(side, from, to)),
    );
    const longest = edges.map((edge) => graph.dot(edge, edge)).reduce((a, b) => graph.apply("max", a, b));
    return graph.label(graph.root(graph.apply("abs", longest)), side.kind === "facet" ? "hE" : "hT");
  }

  private tabulatedMeasure(side: Side): Node {
    return this.graph.terminal({ kind: "measure", side }, { depends: Depends.geometry });
  }

  measure(side: Side): Node {
    const { graph } = this;
    if (this.mayBend && this.mapElement(side).dimension > 0) return this.tabulatedMeasure(side);
    return graph.scale(this.mapElement(side).cell.measure, graph.apply("abs", this.frame(side).determinant));
  }

  /** Seen from the first vertex, the centre's product with each edge is half of that edge's square. */
  circumradius(side: Side): Node {
    const { graph } = this;
    if (this.cell.isProduct) return graph.scale(0.5, this.diameter(side));
    const edges = this.cell.axes.map((vertex) => this.edge(side, 0, vertex));
    const halves = edges.map((edge) => graph.scale(0.5, graph.dot(edge, edge)));
    const centre = inverse(graph, edges).map((row) => graph.dot(row, halves));
    return graph.root(graph.dot(centre, centre));
  }

  /** The mean of the vertices. */
  centre(side: Side): Node[] {
    const vertices = range(this.mapElement(side).cell.vertexCount).map((vertex) => this.vertex(side, vertex));
    return transpose(vertices).map((values) => this.graph.scale(1 / values.length, this.graph.sum(values)));
  }

  /** As the cell on that side has it, which matters only on a periodic seam. */
  position(written?: Side): Node[] {
    const depends = Depends.geometry | Depends.point | Depends.position;
    const side = this.periodic && (written?.kind === "minus" || written?.kind === "within") ? written : undefined;
    return range(this.dimension).map((axis) =>
      this.graph.terminal({ kind: "position", axis, side }, { depends, degree: 1 }),
    );
  }

  /** Writes the position and the bends by the nodes, once nothing is left to differentiate. */
  place(node: Node, { type, bent }: Domain): Node {
    const placed = this.placements[Number(type !== "dx")](node);
    return bent === false ? this.straighten(placed) : this.expandBends(placed);
  }
}
