// Derivatives with respect to a perturbation, where that is 0.
import type { Expression } from "../../dsl/model.js";
import { derivative } from "../graph/derivative.js";
import type { Graph } from "../graph/graph.js";
import { range, transpose } from "../graph/matrix.js";
import { Depends, type Node } from "../graph/node.js";

export class Slopes {
  private readonly steps = new Map<Expression, Node[]>();

  constructor(private readonly graph: Graph) {}

  /** A terminal for each of its components. */
  perturbation(step: Expression): Node[] {
    const { graph, steps } = this;
    if (!steps.has(step)) {
      const components = range(step.shape.reduce((total, extent) => total * extent, 1));
      const terminalOf = (component: number): Node =>
        graph.terminal({ kind: "perturbation", step: steps.size, component }, { depends: Depends.perturbation });
      steps.set(step, components.map(terminalOf));
    }
    return steps.get(step) as Node[];
  }

  /** As `[value][component of the perturbation]`. */
  of(values: readonly Node[], step: Expression): Node[] {
    const { graph } = this;
    const variables = this.perturbation(step);
    const atZero = graph.substitution(Depends.perturbation, (node) =>
      variables.includes(node) ? graph.zero : undefined,
    );
    const slopes = variables.map((variable) => {
      const slope = derivative(graph, Depends.perturbation, (node) => graph.constant(Number(node === variable)));
      return values.map((value) => atZero(slope(value)));
    });
    return transpose(slopes).flat();
  }
}
