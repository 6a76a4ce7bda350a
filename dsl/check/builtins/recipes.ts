// The recipes for meshes: generators, files, plane domains, and what is made of another mesh.
import { type Dimension, referenceCells, simplex } from "../../../runtime/element/cell.js";
import type { Call, Syntax } from "../../ast.js";
import type { Expression, MeshRecipe, StatedCell } from "../../model.js";
import { list } from "../algebra.js";
import { describeShape, leaf, quote, requireShape, sameShape, use, valueOf } from "../expression.js";
import { fail } from "../failure.js";
import { chosenBranch, optionOf, optionWord } from "../options.js";
import { asCondition, asInteger, asSetting, type Builtin, type Context, mismatch, type Value } from "../value.js";
import { asFigure, asFunctionOfPoint, callNamed, realSetting } from "./figures.js";
import { geometricCondition } from "./meshes.js";

const meshValue = (mesh: MeshRecipe): Value => ({ kind: "mesh", mesh, span: mesh.span });

export function asMesh(value: Value): MeshRecipe {
  if (value.kind === "mesh") return value.mesh;
  const remedy = value.kind === "shape" ? "; write domain(SHAPE, size=h)" : "";
  return mismatch(value, "a mesh: rectangle(...), box(...), sector(...), domain(...) or file(...)", remedy);
}

function cellCounts(call: Call, context: Context, axes?: number): Expression {
  const syntax =
    optionOf(call, "cells") ?? fail(call.span, `${call.callee.name} needs a count of cells, as in cells=8`);
  const cells = asSetting(context.evaluate(syntax), "cells");
  if (cells.shape.length === 0 || (axes !== undefined && sameShape(cells.shape, [axes]))) return cells;
  const expected = axes === undefined || axes === 1 ? "one count" : `one count or ${axes}`;
  return fail(syntax.span, `cells takes ${expected}, but ${quote(syntax.span)} is ${describeShape(cells.shape)}`);
}

function orderOf(call: Call, context: Context, highest = 3): number {
  const syntax = optionOf(call, "order");
  return syntax ? asInteger(context.evaluate(syntax), "the order of the cells", 1, highest) : 1;
}

function switchOf(syntax: Syntax, name: string, context: Context): boolean {
  const value = valueOf(asCondition(context.evaluate(syntax)));
  if (value === undefined) fail(syntax.span, `${name} must be fixed at compile time; use true, false or a const`);
  return value === 1;
}

/** One switch stands for every axis. */
function periodicAxes(written: Syntax, dimension: number, context: Context): boolean[] | undefined {
  const syntax = chosenBranch(written, context);
  const items = syntax.kind === "list" ? syntax.items : new Array<Syntax>(dimension).fill(syntax);
  if (items.length !== dimension)
    fail(syntax.span, `periodic takes true or false for each axis, so ${dimension} here, not ${items.length}`);
  const axes = items.map((item) => switchOf(item, "periodic", context));
  return axes.includes(true) ? axes : undefined;
}

const grids = {
  interval: { dimension: 1, shapes: ["interval"] },
  rectangle: { dimension: 2, shapes: ["triangle", "quadrilateral"] },
  box: { dimension: 3, shapes: ["tetrahedron", "hexahedron"] },
} as const;

function grid(kind: keyof typeof grids, usage: string, options: string[]): Builtin {
  const { dimension, shapes } = grids[kind];
  return {
    usage,
    arity: [2, 2],
    options: ["cells", ...options, "remove", "periodic"],
    apply(call, context) {
      context.fixDimension(dimension, call.callee.span);
      const geometry = context.evaluateAll(call.operands).map((value) => {
        if (kind !== "interval") return realSetting(value, [dimension], `a corner of a ${kind}`);
        const isVector = value.kind === "expression" && value.expression.shape.length > 0;
        return realSetting(value, isVector ? [1] : [], "an end of an interval");
      });
      const cells = cellCounts(call, context, dimension);
      const [cut, removed, cell, joined] = ["diagonal", "remove", "shape", "periodic"].map((name) =>
        optionOf(call, name),
      );
      const diagonal = cut && optionWord(cut, ["right", "left", "crossed"], context);
      const remove = removed && geometricCondition(context.evaluate(removed), "dx", "a region");
      const shape = cell && optionWord(cell, shapes, context);
      const periodic = joined && periodicAxes(joined, dimension, context);
      return meshValue({ kind, geometry, cells, shape, periodic, diagonal, remove, order: 1, span: call.span });
    },
  };
}

export const recipeBuiltins: Record<string, Builtin> = {
  interval: grid("interval", "interval(a, b, cells=m)", []),
  rectangle: grid("rectangle", "rectangle(lo, hi, cells=m)", ["diagonal", "shape"]),
  box: grid("box", "box(lo, hi, cells=m)", ["shape"]),
  sector: {
    usage: "sector(radius, from, to, cells=m)",
    arity: [3, 3],
    options: ["cells", "order"],
    apply(call, context) {
      context.fixDimension(2, call.callee.span);
      const geometry = context
        .evaluateAll(call.operands)
        .map((value) => realSetting(value, [], "a radius or an angle"));
      const [cells, order] = [cellCounts(call, context), orderOf(call, context)];
      return meshValue({ kind: "sector", geometry, cells, shape: "triangle", order, span: call.span });
    },
  },
  file: {
    usage: 'file("name.msh")',
    arity: [1, 1],
    options: ["order", "periodic", "simplices"],
    apply(call, context) {
      const name = context.evaluate(call.operands[0]);
      if (name.kind !== "string") return mismatch(name, "a file name in quotes");
      const [periodic, simplices] = ["periodic", "simplices"].map((option) => {
        const syntax = optionOf(call, option);
        return (syntax && switchOf(syntax, option, context)) || undefined;
      });
      const order = orderOf(call, context, 4);
      const { path, cell } = context.meshFile(name.text, name.span);
      const dimension = referenceCells[cell].dimension as Dimension;
      context.fixDimension(dimension, call.span);
      const shape = simplices ? (simplex(dimension).shape as StatedCell) : cell;
      return meshValue({ kind: "file", path, shape, periodic, simplices, order, span: call.span });
    },
  },
  domain: {
    usage: "domain(SHAPE, size=h)",
    arity: [1, 1],
    options: ["size", "order"],
    apply(call, context) {
      context.fixDimension(2, call.callee.span);
      const figure = asFigure(context.evaluate(call.operands[0]));
      const syntax = optionOf(call, "size") ?? fail(call.span, "domain needs the length of its edges, as in size=0.1");
      const size = requireShape(asFunctionOfPoint(context.evaluate(syntax), "size"), [], "size");
      return meshValue({ kind: "domain", figure, size, order: orderOf(call, context), span: call.span });
    },
  },
  mapped: {
    usage: "mapped(MESH, f)",
    arity: [2, 2],
    options: ["order"],
    apply(call, context) {
      const [of, name] = [asMesh(context.evaluate(call.operands[0])), call.operands[1]];
      const shape = [context.dimension()];
      const point = leaf({ op: "x" }, shape, use("x", name.span));
      const image = asFunctionOfPoint(callNamed(name, point, "f(p) = [p[0]^2, p[1]]", context), "a map");
      const isEnd = shape[0] < 2 && image.shape.length === 0;
      const map = isEnd ? list([image], image.span) : requireShape(image, shape, "the image of a point");
      return meshValue({ kind: "mapped", of, map, order: Math.max(of.order, orderOf(call, context)), span: call.span });
    },
  },
  barycentric: {
    usage: "barycentric(MESH)",
    arity: [1, 1],
    apply({ operands, span }, context) {
      const of = asMesh(context.evaluate(operands[0]));
      return meshValue({ kind: "barycentric", of, order: of.order, span });
    },
  },
};
