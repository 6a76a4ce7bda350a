// The geometry of a cell or facet, as expressions in its vertices' coordinates.
import { subEntities } from "../runtime/element/simplex.js";
import type { Graph } from "./graph/graph.js";
import { alternate, determinant, inverse, type Matrix, product, range, transpose } from "./graph/matrix.js";
import { Depends, type Node } from "./graph/node.js";

export interface Frame {
  /** `[physical axis][reference axis]`. */
  readonly jacobian: Matrix;
  /** `[reference axis][physical axis]`; on a facet the pseudo-inverse, which gives tangential gradients. */
  readonly inverse: Matrix;
  /** Signed on a cell. */
  readonly determinant: Node;
}

export class Geometry {
  private readonly frames = new Map<string, Frame>();

  constructor(
    private readonly graph: Graph,
    readonly dimension: number,
  ) {}

  private ownDimension(side: string): number {
    return side === "facet" ? this.dimension - 1 : this.dimension;
  }

  private vertex(side: string, vertex: number): Node[] {
    return range(this.dimension).map((axis) =>
      this.graph.terminal({ kind: "vertex", side, vertex, axis }, { depends: Depends.geometry }),
    );
  }

  private edge(side: string, from: number, to: number): Node[] {
    const start = this.vertex(side, from);
    return this.vertex(side, to).map((end, axis) => this.graph.subtract(end, start[axis]));
  }

  /** The unscaled normal that follows from the order of a facet's vertices. */
  private areaVector(): Node[] {
    const first = this.edge("facet", 0, 1);
    if (this.dimension === 2) return [first[1], this.graph.negate(first[0])];
    const second = this.edge("facet", 0, 2);
    return alternate(this.graph, 3, (a, b) => this.graph.multiply(first[a], second[b]));
  }

  frame(written: string): Frame {
    const side = written.startsWith("on ") ? "facet" : written;
    let frame = this.frames.get(side);
    if (frame === undefined) this.frames.set(side, (frame = this.buildFrame(side)));
    return frame;
  }

  private buildFrame(side: string): Frame {
    const { graph } = this;
    const edges = range(this.ownDimension(side)).map((axis) => this.edge(side, 0, axis + 1));
    const jacobian = transpose(edges);
    const onFacet = side === "facet";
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
    return this.graph.label(this.graph.apply("abs", this.frame(onFacets ? "facet" : "cell").determinant), "scale");
  }

  normal(): Node[] {
    const { graph } = this;
    const orientation = graph.terminal({ kind: "orientation" }, { depends: Depends.geometry | Depends.normal });
    const factor = graph.divide(orientation, this.frame("facet").determinant);
    return this.areaVector().map((entry) => graph.multiply(entry, factor));
  }

  /** The longest edge. */
  diameter(side: string): Node {
    const { graph } = this;
    const edges = subEntities(this.ownDimension(side), 1).map(([from, to]) => this.edge(side, from, to));
    const longest = edges.map((edge) => graph.dot(edge, edge)).reduce((a, b) => graph.apply("max", a, b));
    return graph.label(graph.root(graph.apply("abs", longest)), side === "facet" ? "hE" : "hT");
  }

  position(): Node[] {
    const depends = Depends.geometry | Depends.point | Depends.position;
    return range(this.dimension).map((axis) => this.graph.terminal({ kind: "position", axis }, { depends, degree: 1 }));
  }

  /** Replaces the position by the image of the reference point, once nothing is left to differentiate. */
  placement(onFacets: boolean): (node: Node) => Node {
    const { graph } = this;
    const side = onFacets ? "facet" : "cell";
    const point = range(this.ownDimension(side)).map((axis) =>
      graph.terminal({ kind: "referencePoint", axis }, { depends: Depends.point, degree: 1 }),
    );
    return graph.substitution(Depends.position, (node) => {
      if (node.op !== "terminal" || node.terminal.kind !== "position") return undefined;
      const { axis } = node.terminal;
      return graph.label(
        graph.add(this.vertex(side, 0)[axis], graph.dot(this.frame(side).jacobian[axis], point)),
        "xyz"[axis],
      );
    });
  }
}
