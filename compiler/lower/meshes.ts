// Mesh recipes and plane shapes, as the runtime is told of them.
import type { Expression, Figure, MeshRecipe } from "../../dsl/model.js";
import type * as Contract from "../../runtime/contract.js";
import { Depends } from "../graph/node.js";
import { formulaOf, type FormulaPlan, type Planned } from "../lowered.js";
import type { Symbols } from "./symbols.js";

/** A formula that reads the position from the numbers, where the runtime puts it. */
function functionOfPoint(symbols: Symbols, expression: Expression): FormulaPlan {
  const placed = symbols.graph.substitution(Depends.position, (node) => {
    if (node.op !== "terminal" || node.terminal.kind !== "position") return undefined;
    const { axis } = node.terminal;
    return symbols.number(`argument ${axis}`, () => ({ slot: { kind: "argument", axis }, name: "xyz"[axis] }));
  });
  return formulaOf(symbols.formula(expression).nodes.map((node) => placed(node)));
}

export class Figures {
  readonly descriptors: Planned<Contract.FigureDescriptor>[] = [];
  private readonly indices = new Map<Figure | string, number>();

  constructor(private readonly symbols: Symbols) {}

  /** Equal shapes get one index, however they were written. */
  index(figure: Figure): number {
    let index = this.indices.get(figure);
    if (index === undefined) {
      const members = this.describe(figure);
      const key = JSON.stringify(members, (_, member) => member.id ?? member);
      index =
        this.indices.get(key) ?? this.descriptors.push({ ...members, source: this.symbols.quote(figure.span) }) - 1;
      this.indices.set(key, index).set(figure, index);
    }
    return index;
  }

  private describe(figure: Figure): Planned<Contract.FigureDefinition> {
    const { symbols } = this;
    switch (figure.op) {
      case "polygon":
        return { op: figure.op, corners: symbols.formula(figure.corners) };
      case "disc":
        return { op: figure.op, centre: symbols.formula(figure.centre), radius: symbols.formula(figure.radius) };
      case "curve":
        return {
          op: figure.op,
          point: functionOfPoint(symbols, figure.point),
          range: symbols.formula(...figure.range),
        };
      default:
        return { op: figure.op, left: this.index(figure.left), right: this.index(figure.right) };
    }
  }
}

export const isPeriodic = (mesh?: MeshRecipe): boolean =>
  mesh !== undefined && ("of" in mesh ? isPeriodic(mesh.of) : "periodic" in mesh && mesh.periodic !== undefined);

export function describeMesh(
  symbols: Symbols,
  mesh: MeshRecipe,
  fileName: (name: string) => string,
  isPreimage = false,
): Planned<Contract.MeshRecipe> {
  const common = { location: symbols.locate(mesh.span), order: mesh.order > 1 ? mesh.order : undefined };
  switch (mesh.kind) {
    case "file":
      return { kind: "file", path: fileName(mesh.path), periodic: mesh.periodic, simplices: mesh.simplices, ...common };
    case "domain": {
      const [figure, size] = [symbols.figures.index(mesh.figure), functionOfPoint(symbols, mesh.size)];
      return { kind: "domain", figure, size, ...common };
    }
    case "mapped": {
      const [of, map] = [describeMesh(symbols, mesh.of, fileName, true), functionOfPoint(symbols, mesh.map)];
      return { kind: "mapped", of, map, ...common };
    }
    case "barycentric":
      return { kind: "barycentric", of: describeMesh(symbols, mesh.of, fileName, isPreimage), ...common };
  }
  const { kind, periodic, diagonal, remove: condition } = mesh;
  const remove =
    condition && symbols.part({ kind: "cells", op: "condition", condition, span: condition.span }, isPreimage);
  const [geometry, cells] = [symbols.formula(...mesh.geometry), symbols.formula(mesh.cells)];
  return { kind, geometry, cells, periodic, diagonal, remove, ...common };
}
