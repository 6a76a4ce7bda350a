// Which preconditioner suits a system, by the kinds of its fields and the signs of its diagonal.
import type { ScaledMatrix } from "../../check/scaling.js";
import type { FieldSpace } from "../../field-space.js";
import type { CellMatrices, SystemStructure } from "../../solver.js";
import type { SparsityPattern } from "../../sparse.js";
import type { Arena } from "../memory/arena.js";
import { type Rows, viewRows } from "../memory/rows.js";
import { buildMultigrid } from "../multigrid/hierarchy.js";
import { type Preconditioned, UnsuitableError } from "../preconditioned.js";
import { blockTriangle } from "./blocks.js";
import { withBorder } from "./border.js";
import { condense } from "./condensation.js";
import { hybridise } from "./hybridisation.js";
import {
  copyMatrix,
  type DescribedField,
  diagonalSign,
  type PlacedField,
  placeFields,
  planFor,
  opposesConstants,
} from "./layout.js";
import { findLocalUnknowns, LARGEST_CELL, type LocalUnknowns, sizeOf } from "./local-unknowns.js";
import type { Method } from "./method.js";

const MOST_GLOBAL_UNKNOWNS = 32;

const ofKind = (fields: readonly DescribedField[], ...kinds: FieldSpace["kind"][]): DescribedField[] =>
  fields.filter(({ space }) => kinds.includes(space.kind));

/** Whether multigrid takes each field that is not global. */
const haveValues = (fields: readonly DescribedField[]): boolean => ofKind(fields, "flux", "other").length === 0;

/** The fields with a diagonal come first, by size, and the global ones last. */
function inOrder(matrix: ScaledMatrix, fields: readonly DescribedField[]): DescribedField[] {
  const weight = (field: DescribedField): number =>
    field.space.kind === "global" ? -1 : Math.abs(diagonalSign(matrix, field)) * sizeOf([field]);
  return fields.toSorted((first, second) => weight(second) - weight(first));
}

/** Multigrid for one field, or a triangle of blocks for several. It may free the rows. */
function precondition(arena: Arena, rows: Rows, symmetric: boolean, layout: readonly PlacedField[]): Preconditioned {
  const view = viewRows(arena, rows);
  const signed = layout
    .filter(({ field }) => field.space.kind !== "global")
    .map((placed) => ({ ...placed, sign: diagonalSign(view, placed) }));
  if (signed.length === 0) return buildMultigrid(arena, { symmetric, rows }, { nodes: { size: 1, components: 1 } });
  if (signed[0].sign === 0) throw new UnsuitableError("no field has a diagonal");
  return withBorder(arena, rows, rows.count - signed.at(-1)!.end, (core) =>
    signed.length === 1
      ? buildMultigrid(arena, { symmetric, rows: core }, planFor(arena, signed[0]))
      : blockTriangle(arena, core, symmetric, signed),
  );
}

/** From a cost for each entry and one for each unknown. */
const total = ({ size, rowStarts }: SparsityPattern, perEntry: number, perUnknown: number): number =>
  perEntry * rowStarts[size] + perUnknown * size;

function directly(pattern: SparsityPattern, fields: readonly DescribedField[]): Method {
  const [{ blockSize, space }, second] = fields.filter(({ space }) => space.kind !== "global");
  const alone = space.fromVertices ? total(pattern, blockSize > 1 ? 10 : 6, 190) : total(pattern, 30, 200);
  return {
    work: second ? total(pattern, 400, 8000) : total(pattern, blockSize > 1 ? 110 : 50, 650),
    bytes: second ? total(pattern, 30, 800) : alone,
    isDependable: (matrix) => !second && blockSize === 1 && !opposesConstants(matrix),
    prepare(arena, matrix) {
      const { symmetric } = matrix;
      const layout = placeFields(matrix, inOrder(matrix, fields));
      if (symmetric && fields.length === 1 && space.fromVertices) {
        const lower = copyMatrix(arena, matrix, layout, true);
        const triangle = { lower, upper: lower.values };
        return { layout, system: buildMultigrid(arena, { symmetric, triangle }, planFor(arena, layout[0])) };
      }
      return { layout, system: precondition(arena, copyMatrix(arena, matrix, layout), symmetric, layout) };
    },
  };
}

function condensed(pattern: SparsityPattern, shared: readonly DescribedField[], local: LocalUnknowns): Method {
  const several = shared.length - ofKind(shared, "global").length > 1;
  const cellSize = local.members.length / (local.firsts.length - 1);
  const left = pattern.size - local.members.length;
  return {
    work: total(pattern, several ? 200 : 45, cellSize * (cellSize / 2 + 10)) + (several ? 8000 : 800) * left,
    bytes: total(pattern, 36, 100 + 12 * cellSize),
    prepare(arena, matrix) {
      const layout = placeFields(matrix, [...inOrder(matrix, shared), ...local.whole]);
      const { rows, fields, reduction } = condense(arena, matrix, layout, local);
      return { layout, system: { ...precondition(arena, rows, matrix.symmetric, fields), reduction } };
    },
  };
}

function hybridised(
  pattern: SparsityPattern,
  groups: readonly (readonly DescribedField[])[],
  cellMatrices: CellMatrices,
): Method {
  return {
    work: total(pattern, 60, 320) + cellMatrices.work,
    bytes: total(pattern, 38, 180),
    isDependable: () => true,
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

/** Whether the cells share nothing but one flux, and what lies on facets or is global. */
function isHybridisable(fields: readonly DescribedField[]): boolean {
  const local = ofKind(fields, "flux", "discontinuous");
  return (
    ofKind(fields, "flux").length === 1 &&
    ofKind(fields, "continuous", "other").length === 0 &&
    local.every(({ space }) => space.everywhere) &&
    local.reduce((sum, { space, blockSize }) => sum + space.nodesPerCell * blockSize, 0) <= LARGEST_CELL
  );
}

/** The best first. A given preconditioner belongs to the whole system, so then nothing is eliminated. */
export function chooseMethods(structure: SystemStructure): Method[] {
  const { pattern, cellMatrices, preconditioner } = structure;
  const fields = structure.fields.filter((field): field is DescribedField => !!field.space);
  const global = ofKind(fields, "global");
  if (
    fields.length < structure.fields.length ||
    global.length === fields.length ||
    sizeOf(global) > MOST_GLOBAL_UNKNOWNS
  )
    return [];
  if (cellMatrices && !preconditioner && isHybridisable(fields)) {
    const groups = [ofKind(fields, "flux"), ofKind(fields, "trace"), global, ofKind(fields, "discontinuous")];
    return [hybridised(pattern, groups, cellMatrices)];
  }
  const local = preconditioner ? undefined : findLocalUnknowns(structure, fields);
  const shared = fields.filter((field) => !local?.whole.includes(field));
  return [
    ...(local && haveValues(shared) ? [condensed(pattern, shared, local)] : []),
    ...(haveValues(fields) ? [directly(pattern, fields)] : []),
  ];
}
