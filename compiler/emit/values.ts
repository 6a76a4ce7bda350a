// Code that gives values and has no test function: formulas, values at points, and integrals.
import type { Formula, Kernel, PointKernel } from "../../runtime/contract.js";
import { Depends, dependsOn, type Node } from "../graph/node.js";
import type { FormulaPlan, FunctionalPlan, PointPlan } from "../lowered.js";
import { atom, type Code } from "./expression.js";
import { type Emitter, KernelWriter } from "./kernel.js";
import { plus, times, verbatim } from "./output.js";
import { Body, schedule } from "./schedule.js";

export function writeFormula(emitter: Emitter, { nodes }: FormulaPlan): Formula {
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
  const { output, graph } = emitter;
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

export function writePointKernel(emitter: Emitter, { domain, origins, nodes }: PointPlan): PointKernel {
  const writer = new KernelWriter(emitter, domain, origins);
  const { body } = writer;
  const codes = writer.compute(nodes.map((node) => ({ node, scope: 2 })));
  const stores = [
    `const at = ${times(`((entity - start) * ${body.input("pointCount")} + point)`, nodes.length)};`,
    ...codes.map((code, position) => `${body.input("target")}[${plus("at", position)}] = ${code};`),
  ];
  return { ...writer.finish("evaluateAtPoints", stores, []), outputCount: nodes.length };
}

export function writeFunctionalKernel(emitter: Emitter, { domain, integrands }: FunctionalPlan): Kernel {
  const writer = new KernelWriter(
    emitter,
    domain,
    integrands.map(({ origin }) => origin),
  );
  const { graph, geometry } = emitter;
  const { body, onFacets } = writer;
  const referenceMeasure = (onFacets ? geometry.cell.facet : geometry.cell).measure;
  const [inside, scale] = dependsOn(writer.scale, Depends.point)
    ? [writer.scale, graph.one]
    : [graph.one, writer.scale];
  const varies = integrands.map(({ node }) => writer.atPoint || dependsOn(node, Depends.point) || inside !== graph.one);
  const roots = integrands.map(({ node }, position) =>
    varies[position]
      ? { node: graph.multiply(node, graph.multiply(inside, geometry.weight())), scope: 2 as const }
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
  return writer.finish("integrate", perPoint, perEntity);
}
