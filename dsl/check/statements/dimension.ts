// Settles the dimension and the cell, from the mesh given outside the file, the `cell` statement or the `mesh` statement.
import { type Dimension, referenceCells, simplex } from "../../../runtime/element/cell.js";
import type { Statement, Syntax } from "../../ast.js";
import type { Host } from "../../load.js";
import type { MeshRecipe, StatedCell } from "../../model.js";
import type { Span } from "../../source.js";
import { asMesh } from "../builtins/recipes.js";
import { fail, Failure, listWords } from "../failure.js";
import { chosenBranch } from "../options.js";
import { placeOf, type Scope } from "../scope.js";

const cellNames: readonly string[] = ["interval", "triangle", "quadrilateral", "tetrahedron", "hexahedron"];

const dimensionOf = (cell: StatedCell): Dimension => referenceCells[cell].dimension as Dimension;

/** Whether a recipe starts from `file(...)`. It is not evaluated, as it may not suit the mesh that replaces it. */
function startsFromFile(written: Syntax, statements: readonly Statement[], scope: Scope): boolean {
  const visited = new Set([written]);
  for (const each of visited) {
    const syntax = chosenBranch(each, scope.context);
    const name = syntax.kind === "name" ? syntax.name : syntax.kind === "call" ? syntax.callee.name : "";
    const kinds = syntax.kind === "name" ? ["definition", "const"] : ["function"];
    const own = statements.find((entry) => kinds.includes(entry.kind) && "name" in entry && entry.name.name === name);
    if (own && "value" in own) visited.add(own.value);
    else if (syntax.kind === "call" && name === "file") return true;
    else if (syntax.kind === "call" && ["mapped", "barycentric"].includes(name))
      visited.add(syntax.operands[0] ?? each);
  }
  return false;
}

export class Domain {
  dimension?: Dimension;
  cell?: StatedCell;
  mesh?: MeshRecipe;
  private given?: StatedCell;

  constructor(private readonly host: Host) {}

  /** Comes before every other check, so an unknown dimension has always been reported. */
  settle(statements: readonly Statement[], scope: Scope, start: Span, given?: StatedCell): void {
    this.given = given;
    this.dimension = given && dimensionOf(given);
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
        if (!cellNames.includes(name)) fail(span, `the cell is ${listWords(cellNames)}, not '${name}'`);
        this.fixCell(name as StatedCell, span);
      }
      // A mesh from outside takes the place of a file, and keeps its options.
      if (mesh && (given === undefined || startsFromFile(mesh.value, statements, scope))) {
        this.mesh = asMesh(scope.context.evaluate(mesh.value));
        this.takeCell(this.mesh);
      } else if (given) this.fixCell(given, cell?.name.span ?? start);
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

  private takeCell(recipe: MeshRecipe): void {
    const { kind, span } = recipe;
    if ("of" in recipe) this.takeCell(recipe.of);
    const shape = kind === "domain" ? "triangle" : kind === "interval" ? kind : "shape" in recipe && recipe.shape;
    if (shape) this.fixCell(shape, span);
    const isSimplex = this.cell !== "quadrilateral" && this.cell !== "hexahedron";
    if (kind === "barycentric" && !isSimplex) fail(span, `barycentric cuts simplices, and the cell is a ${this.cell}`);
    if (kind === "rectangle" && recipe.diagonal && !isSimplex) fail(span, "a quadrilateral has no diagonal to choose");
  }

  private fixCell(cell: StatedCell, span: Span): void {
    this.fix(dimensionOf(cell), span);
    if ((this.cell ??= cell) !== cell) fail(span, `this mesh's cell is ${cell}, but the problem's is ${this.cell}`);
  }

  require(): Dimension {
    if (this.dimension === undefined) throw new Failure();
    return this.dimension;
  }

  /** A simplex, unless something has said otherwise. */
  requireCell(): StatedCell {
    return this.cell ?? (simplex(this.require()).shape as StatedCell);
  }

  fix(dimension: Dimension, span: Span): void {
    if ((this.dimension ??= dimension) !== dimension)
      fail(span, `this is ${dimension}D, but the problem's cells are ${this.dimension}D`);
  }

  meshFile(written: string, span: Span): { path: string; cell: StatedCell } {
    try {
      const path = this.host.resolve(written, span.source.name);
      return { path, cell: this.given ?? this.host.meshCell(path) };
    } catch (error) {
      return fail(span, `cannot read the mesh "${written}": ${(error as Error).message}`);
    }
  }
}
