// What is printed of a file that asks for no number: the range and the norm of each field.
import { CellMap, ownCell } from "../../runtime/mesh/mapping.js";
import type { Mesh } from "../../runtime/mesh/mesh.js";
import type { SampledField, Snapshot } from "../../runtime/study/results.js";
import { batches, componentCount, componentNames } from "../../runtime/study/sampled.js";
import { rangesOf } from "../extremes.js";
import { printable, scientific } from "./columns.js";
import { textTable } from "./layout.js";

/** The L2 norm of each component. Values are divided by `size`, so that their squares stay in range. */
function normsOf(field: SampledField, mesh: Mesh, size: number): number[] {
  const onFacets = field.on === "facets";
  const cell = ownCell(mesh, onFacets);
  const { points, weights } = cell.quadrature(
    2 * field.degree + (mesh.data.order ?? Number(mesh.cell.isProduct)) * mesh.dimension,
  );
  const map = new CellMap(mesh, onFacets);
  const squares = new Array<number>(componentCount(field)).fill(0);
  for (const batch of batches(field.entities, weights.length)) {
    const values = field.sample(batch, points);
    let slot = 0;
    for (const entity of batch) {
      map.moveTo(entity);
      for (let point = 0; point < weights.length; point++) {
        const weight = weights[point] * Math.abs(map.at(points, point).determinant);
        for (let component = 0; component < squares.length; component++)
          squares[component] += weight * (values[slot++] / size) ** 2;
      }
    }
  }
  return squares.map((square) => size * Math.sqrt(square));
}

function rowsOf(field: SampledField, mesh: Mesh): string[][] {
  const { shape } = field;
  const name = printable(field.name);
  const ranges = rangesOf(field, mesh);
  const [, longest] = ranges[ranges.length - 1];
  const norms = normsOf(field, mesh, longest || 1);
  const names = componentNames(field).map(printable);
  const rows = norms.map((norm, at) => [
    names[at],
    ...ranges[at].map((value) => scientific(value, 4)),
    scientific(norm),
  ]);
  return shape.length === 0
    ? rows
    : [[`|${name}|`, "-", scientific(longest, 4), scientific(Math.hypot(...norms))], ...rows];
}

/** Extremes are found by sampling, so they get fewer digits than norms. */
export function fieldsTable({ fields, mesh }: Snapshot, width: number): string {
  const rows = fields.filter(({ entities }) => entities.length > 0).flatMap((field) => rowsOf(field, mesh));
  return textTable(["field", "smallest", "largest", "L2 norm"], rows, width);
}
