// Settles the dimension, from the mesh given outside the file, the `cell` statement or the `mesh` statement.
import type { Statement } from "../ast.js";
import type { Host } from "../load.js";
import type { MeshRecipe } from "../model.js";
import type { Span } from "../source.js";
import { fail, Failure } from "./failure.js";
import { placeOf, type Scope } from "./scope.js";
import { mismatch } from "./value.js";

export class Domain {
  dimension?: 2 | 3;
  mesh?: MeshRecipe;

  constructor(private readonly host: Host) {}

  /** Comes before every other check, so an unknown dimension has always been reported. */
  settle(statements: readonly Statement[], scope: Scope, start: Span, given?: 2 | 3): void {
    this.dimension = given;
    const cells = statements.filter((statement) => statement.kind === "cell");
    const meshes = statements.filter((statement) => statement.kind === "mesh");
    for (const [first, second] of [cells, meshes]) {
      if (second)
        scope.report(
          second.span,
          `the ${first.kind} is given twice; the first is on ${placeOf(first.span, second.span)}`,
        );
    }
    const [cell, mesh] = [cells.at(0), meshes.at(0)];
    scope.attempt(() => {
      if (cell) {
        const { name, span } = cell.name;
        if (name !== "triangle" && name !== "tetrahedron")
          fail(span, `the cell is triangle or tetrahedron, not '${name}'`);
        this.fix(name === "triangle" ? 2 : 3, span);
      }
      if (mesh && given === undefined) {
        const value = scope.context.evaluate(mesh.value);
        this.mesh =
          value.kind === "mesh"
            ? value.mesh
            : mismatch(value, "a mesh: rectangle(...), box(...), sector(...) or file(...)");
      }
    });
    if (this.dimension !== undefined || scope.diagnostics.length > 0) return;
    const assigned = statements.find((entry) => entry.kind === "definition" && entry.name.name === "mesh");
    if (assigned)
      scope.report(assigned.span, "the mesh is given with no '=', as in 'mesh rectangle([0, 0], [1, 1], cells=8)'");
    else if (mesh) scope.report(mesh.span, "the mesh gives the dimension, so it cannot depend on it");
    else if (!statements.some((statement) => statement.kind === "broken")) {
      scope.report(
        start,
        "there is no mesh; add one, as in 'mesh rectangle([0, 0], [1, 1], cells=8)', or 'cell triangle' to give it later",
      );
    }
  }

  require(): 2 | 3 {
    if (this.dimension === undefined) throw new Failure();
    return this.dimension;
  }

  fix(dimension: 2 | 3, span: Span): void {
    if ((this.dimension ??= dimension) !== dimension)
      fail(span, `this is ${dimension}D, but the problem's cells are ${this.dimension}D`);
  }

  meshFile(written: string, span: Span): { path: string; dimension: 2 | 3 } {
    try {
      const path = this.host.resolve(written, span.source.name);
      return { path, dimension: this.host.meshDimension(path) };
    } catch (error) {
      return fail(span, `cannot read the mesh "${written}": ${(error as Error).message}`);
    }
  }
}
