// Which preconditioner suits a system, by the kinds of its fields and the signs of its diagonal.
import type { FieldSpace } from "../../field-space.js";
import type { CellMatrices, FieldRange, SystemStructure } from "../../solver.js";
import type { SparsityPattern } from "../../sparse.js";
import { buildMultigrid } from "../multigrid/hierarchy.js";
import { UnsuitableError } from "../preconditioned.js";
import { blockTriangle } from "./blocks.js";
import { withBorder } from "./border.js";
import { hybridise } from "./hybridisation.js";
import { copyMatrix, type DescribedField, diagonalSign, placeFields, planFor } from "./layout.js";
import type { Method } from "./method.js";

const LARGEST_CELL = 250;
const MOST_GLOBAL_UNKNOWNS = 32;

const sizeOf = (fields: readonly FieldRange[]): number => fields.reduce((sum, { start, end }) => sum + end - start, 0);

/** From a cost for each entry and one for each unknown. */
const total = ({ size, rowStarts }: SparsityPattern, perEntry: number, perUnknown: number): number =>
  perEntry * rowStarts[size] + perUnknown * size;

function singleField(pattern: SparsityPattern, field: DescribedField, global: readonly DescribedField[]): Method {
  return {
    work: total(pattern, field.blockSize > 1 ? 110 : 50, 650),
    bytes: field.space.fromVertices ? total(pattern, field.blockSize > 1 ? 10 : 6, 190) : total(pattern, 30, 200),
    prepare(arena, matrix) {
      const { symmetric } = matrix;
      const layout = placeFields(matrix, [field, ...global]);
      if (symmetric && global.length === 0 && field.space.fromVertices) {
        const lower = copyMatrix(arena, matrix, layout, true);
        const triangle = { lower, upper: lower.values };
        return { layout, system: buildMultigrid(arena, { symmetric, triangle }, planFor(arena, field)) };
      }
      const system = withBorder(arena, copyMatrix(arena, matrix, layout), sizeOf(global), (rows) =>
        buildMultigrid(arena, { symmetric, rows }, planFor(arena, field)),
      );
      return { layout, system };
    },
  };
}

function severalFields(
  pattern: SparsityPattern,
  fields: readonly DescribedField[],
  global: readonly DescribedField[],
): Method {
  return {
    work: total(pattern, 400, 8000),
    bytes: total(pattern, 30, 800),
    prepare(arena, matrix) {
      const signs = new Map(fields.map((field) => [field, diagonalSign(matrix, field)]));
      const weight = (field: DescribedField): number => Math.abs(signs.get(field)!) * sizeOf([field]);
      const order = fields.toSorted((first, second) => weight(second) - weight(first));
      if (weight(order[0]) === 0) throw new UnsuitableError("no field has a diagonal");
      const layout = placeFields(matrix, [...order, ...global]);
      const signed = layout
        .slice(0, order.length)
        .map((own) => ({ ...own, sign: signs.get(own.field)! * Math.sign(own.factor) }));
      const system = withBorder(arena, copyMatrix(arena, matrix, layout), sizeOf(global), (rows) =>
        blockTriangle(arena, rows, matrix.symmetric, signed),
      );
      return { layout, system };
    },
  };
}

function hybridised(
  pattern: SparsityPattern,
  groups: readonly (readonly DescribedField[])[],
  cellMatrices: CellMatrices,
): Method {
  return {
    work: total(pattern, 80, 400) + cellMatrices.work,
    bytes: total(pattern, 45, 200),
    prepare(arena, matrix) {
      const layout = placeFields(matrix, groups.flat());
      const [[flux], onFacets, global, discontinuous] = groups.map((group) =>
        layout.filter(({ field }) => group.includes(field)),
      );
      const rows = copyMatrix(arena, matrix, layout);
      const fields = { flux, onFacets, global, discontinuous };
      return {
        layout,
        firstOrder: flux.field.space.lowestOrder,
        system: hybridise(arena, rows, matrix.symmetric, fields, cellMatrices),
      };
    },
  };
}

/** Undefined where multigrid has nothing to offer. */
export function chooseMethod({ pattern, fields, cellMatrices }: SystemStructure): Method | undefined {
  const ofKind = (...kinds: FieldSpace["kind"][]): DescribedField[] =>
    fields.filter((field): field is DescribedField => !!field.space && kinds.includes(field.space.kind));
  const [fluxes, global, valued] = [ofKind("flux"), ofKind("global"), ofKind("continuous", "discontinuous", "trace")];
  if (fluxes.length + global.length + valued.length < fields.length || sizeOf(global) > MOST_GLOBAL_UNKNOWNS)
    return undefined;
  if (fluxes.length === 0) {
    if (valued.length === 0) return undefined;
    return valued.length === 1 ? singleField(pattern, valued[0], global) : severalFields(pattern, valued, global);
  }
  const local = [...fluxes, ...ofKind("discontinuous")];
  const cellSize = local.reduce((sum, { space, blockSize }) => sum + space.nodesPerCell * blockSize, 0);
  const fits = fluxes.length === 1 && cellSize <= LARGEST_CELL && local.every(({ space }) => space.everywhere);
  if (!cellMatrices || !fits || ofKind("continuous").length > 0) return undefined;
  return hybridised(pattern, [fluxes, ofKind("trace"), global, ofKind("discontinuous")], cellMatrices);
}
