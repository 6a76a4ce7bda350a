// Code that gives values and has no test function: formulas, values at points, and integrals.
import type {
  Domain,
  Formula,
  FunctionalKernel,
  FunctionalOutput,
  PointKernel,
  Quadrature,
} from "../../runtime/contract.js";
import type { Catalogue } from "../catalogue.js";
import { Depends, dependsOn, type Node } from "../graph/node.js";
import { atom, type Code } from "./expression.js";
import { KernelWriter, type Origin } from "./kernel.js";
import { plus, times, verbatim } from "./output.js";
import { Body, schedule } from "./schedule.js";

export function writeFormula(catalogue: Catalogue, nodes: readonly Node[]): Formula {
  const body = new Body();
  const numbers: number[] = [];
  const read = (terminals: readonly Node[]): Map<Node, Code> =>
    new Map(
      terminals.map((node) => {
        if (node.op !== "terminal" || node.terminal.kind !== "number") throw new Error("a formula depends on position");
        numbers.push(node.terminal.slot);
        return [node, atom(`numbers[${node.terminal.slot}]`)];
      }),
    );
  const { output, graph } = catalogue;
  const roots = nodes.map((node) => ({ node, scope: 0 as const }));
  const result = `[${schedule(roots, { output, body, labels: graph.labels, read, work: () => "work" }).join(", ")}]`;
  if (body.lines[0].length === 0)
    return { numbers, compute: verbatim(`(${numbers.length > 0 ? "numbers" : ""}) => ${result}`) };
  const work = body.workSize > 0 ? [`const work = new Float64Array(${body.workSize});`] : [];
  const lines = [...work, ...body.lines[0], `return ${result};`];
  const name = output.function("formula", {
    comments: [],
    parameters: [["numbers", "Float64Array"]],
    returns: "number[]",
    lines,
  });
  return { numbers, compute: verbatim(name) };
}

export function writePointKernel(
  catalogue: Catalogue,
  domain: Domain,
  origins: readonly Origin[],
  nodes: readonly Node[],
): PointKernel {
  const writer = new KernelWriter(catalogue, domain, origins);
  const { body } = writer;
  const codes = writer.compute(nodes.map((node) => ({ node, scope: 2 })));
  const stores = [
    `const at = ${times(`((entity - start) * ${body.input("pointCount")} + point)`, nodes.length)};`,
    ...codes.map((code, position) => `${body.input("target")}[${plus("at", position)}] = ${code};`),
  ];
  return catalogue.output.constant("pointKernel", "PointKernel", {
    ...writer.finish("evaluateAtPoints", stores, []),
    outputCount: nodes.length,
  });
}

export interface Integrand {
  readonly node: Node;
  readonly origin: Origin;
  readonly output: FunctionalOutput;
}

export function writeFunctionalKernel(
  catalogue: Catalogue,
  domain: Domain,
  quadrature: Quadrature,
  integrands: readonly Integrand[],
): FunctionalKernel {
  const writer = new KernelWriter(
    catalogue,
    domain,
    integrands.map(({ origin }) => origin),
  );
  const { graph, geometry } = catalogue;
  const { body, onFacets } = writer;
  const referenceMeasure = [1, 1, 1 / 2, 1 / 6][geometry.dimension - Number(onFacets)];
  const scale = geometry.scale(onFacets);
  const varies = integrands.map(({ node }) => dependsOn(node, Depends.point));
  const roots = integrands.map(({ node }, position) =>
    varies[position]
      ? { node: graph.multiply(node, catalogue.weight()), scope: 2 as const }
      : { node: graph.scale(referenceMeasure, graph.multiply(node, scale)), scope: 1 as const },
  );
  const [scaleCode, ...codes] = writer.compute([{ node: scale, scope: 2 }, ...roots]);
  const perPoint: string[] = [];
  const perEntity = [`const at = ${times("(entity - start)", codes.length)};`];
  codes.forEach((code, position) => {
    if (varies[position]) {
      body.lines[1].push(`let sum${position} = 0;`);
      perPoint.push(`sum${position} += ${code};`);
    }
    perEntity.push(
      `${body.input("target")}[${plus("at", position)}] = ${varies[position] ? `sum${position} * ${scaleCode}` : code};`,
    );
  });
  const kernel = {
    ...writer.finish("integrate", perPoint, perEntity),
    quadrature,
    outputs: integrands.map(({ output }) => output),
  };
  return catalogue.output.constant("functionalKernel", "FunctionalKernel", kernel);
}
