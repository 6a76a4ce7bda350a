// VTK's XML format for unstructured grids. Files come in chunks, because a large one fits in no string.
import type { ReferenceCell } from "../element/cell.js";
import { latticePoints } from "../element/lattice.js";
import { pointCount } from "../element/quadrature/simplex.js";
import { coordinateElement } from "../element/space-tree.js";
import { allIndices, indicesWhere } from "../mesh/indices.js";
import { CellMap, ownCell } from "../mesh/mapping.js";
import type { Mesh } from "../mesh/mesh.js";
import { numberNodes } from "../space/numbering.js";
import type { SampledField, Snapshot } from "../study/results.js";
import { batches, componentCount, positionField } from "../study/sampled.js";
import { dataArray, utf8, type Values } from "./vtu-encoding.js";
import { vtkNodes, vtkTypes } from "./vtu-nodes.js";

/** The cells of a file: those of the mesh, or some of its facets. */
interface Grid {
  readonly mesh: Mesh;
  readonly position: SampledField;
  /** Where each of the mesh's facets is in the file. Cells keep their numbers. */
  readonly rows?: Int32Array;
}

/** The point at each node of each cell. */
interface Numbering {
  readonly count: number;
  readonly ofNodes: Int32Array;
}

/** The mesh with its fields on cells, its regions and its indicators. A field is NaN where it does not live. */
export function cellsVtu({ mesh, fields, regions, indicators }: Snapshot): Iterable<Uint8Array> {
  const grid = { mesh, position: positionField(mesh, "cells") };
  const onCells = fields.filter((field) => field.on === "cells");
  return encode(grid, onCells, [...indicators, ...regions.map(({ name, cells }) => ({ name, values: cells }))]);
}

/** The fields on facets, on the facets where any of them lives. Undefined if there are none. */
export function facetsVtu({ mesh, fields }: Snapshot): Iterable<Uint8Array> | undefined {
  const onFacets = fields.filter((field) => field.on === "facets" && field.entities.length > 0);
  if (onFacets.length === 0) return undefined;
  const rows = new Int32Array(mesh.facets.count).fill(-1);
  for (const field of onFacets) for (const facet of field.entities) rows[facet] = 0;
  const entities = indicesWhere(rows.length, (facet) => rows[facet] === 0);
  entities.forEach((facet, row) => (rows[facet] = row));
  return encode({ mesh, position: { ...positionField(mesh, "facets"), entities }, rows }, onFacets, []);
}

function* encode(
  grid: Grid,
  fields: readonly SampledField[],
  cellData: readonly { name: string; values: Values }[],
): Generator<Uint8Array> {
  const { mesh, position, rows } = grid;
  const cell = ownCell(mesh, rows !== undefined);
  const cellCount = position.entities.length;
  const varying = fields.filter((field) => field.degree > 0);
  const degree = Math.max(position.degree, ...varying.map((field) => field.degree));
  const nodes = vtkNodes(cell, degree);
  const reference = latticePoints(cell, degree, nodes);
  // Cells share their points only if no field jumps or ends between them.
  const shared = !rows && varying.every((field) => field.continuous && field.entities.length === cellCount);
  const points = shared ? sharedNumbering(mesh.open, nodes, degree) : separateNumbering(cellCount * nodes.length);

  const names = new Set<string>();
  const unique = (name: string): string => {
    let candidate = name || "unnamed";
    for (let copy = 2; names.has(candidate); copy++) candidate = `${name} (${copy})`;
    names.add(candidate);
    return candidate;
  };

  yield utf8(
    '<?xml version="1.0" encoding="UTF-8"?>\n<VTKFile type="UnstructuredGrid" version="1.0" ' +
      'byte_order="LittleEndian" header_type="UInt32" compressor="vtkZLibDataCompressor">\n<UnstructuredGrid>\n' +
      `<Piece NumberOfPoints="${points.count}" NumberOfCells="${cellCount}">\n<Points>\n`,
  );
  yield* dataArray("Points", 3, coordinatesOf(grid, reference, points));
  yield utf8("</Points>\n<Cells>\n");
  yield* dataArray("connectivity", 1, rows ? points.ofNodes : connectivityOf(mesh, nodes, degree, points));
  const offsets = new Int32Array(cellCount).map((_, cell) => (cell + 1) * nodes.length);
  yield* dataArray("offsets", 1, offsets);
  const type = vtkTypes[cell.shape][Number(degree > 1)];
  yield* dataArray("types", 1, new Uint8Array(cellCount).fill(type));
  yield utf8("</Cells>\n<PointData>\n");
  for (const field of varying) {
    const values = valuesOf(field, grid, reference, points);
    yield* dataArray(unique(field.name), paddingOf(field.shape).width, values);
  }
  yield utf8("</PointData>\n<CellData>\n");
  for (const field of fields.filter((field) => field.degree === 0)) {
    const values = valuesOf(field, grid, cell.centroid, separateNumbering(cellCount));
    yield* dataArray(unique(field.name), paddingOf(field.shape).width, values);
  }
  for (const { name, values } of cellData) yield* dataArray(unique(name), 1, values);
  yield utf8("</CellData>\n</Piece>\n</UnstructuredGrid>\n</VTKFile>\n");
}

const separateNumbering = (count: number): Numbering => ({ count, ofNodes: allIndices(count) });

/** The points are the nodes of a Lagrange space. */
function sharedNumbering(mesh: Mesh, nodes: readonly number[][], degree: number): Numbering {
  const element = coordinateElement(mesh.cell, degree);
  const { size, dimension } = element;
  const steps = element.interpolation(degree).points.map((value) => Math.round(value * degree));
  const keys = Array.from({ length: size }, (_, at) => steps.subarray(at * dimension, (at + 1) * dimension).join());
  const order = nodes.map((node) => keys.indexOf(node.join()));
  const { nodes: numbers, nodeCount } = numberNodes(element, mesh.cells, (own) => mesh.entities(own));
  return { count: nodeCount, ofNodes: numbers.map((_, slot) => numbers[slot - (slot % size) + order[slot % size]]) };
}

/** Vertices keep their last digit, so that a viewer can merge the points of neighbours. */
function coordinatesOf(grid: Grid, reference: Float64Array, points: Numbering): Float64Array {
  const result = valuesOf(grid.position, grid, reference, points);
  if (grid.rows) return result;
  const { cell, cells, cellCount, coordinates, dimension } = grid.mesh;
  const vertices = vtkNodes(cell, 1).map((node) => cell.vertices.map(String).indexOf(String(node)));
  for (let row = 0, size = points.ofNodes.length / cellCount; row < cellCount; row++) {
    for (let corner = 0; corner < vertices.length; corner++) {
      const from = cells[row * vertices.length + vertices[corner]] * dimension;
      const to = 3 * points.ofNodes[row * size + corner];
      for (let axis = 0; axis < dimension; axis++) result[to + axis] = coordinates[from + axis];
    }
  }
  return result;
}

/** The reflection that exchanges the first two vertices. */
function mirrored({ isProduct }: ReferenceCell, [first, ...rest]: readonly number[], degree: number): number[] {
  return [rest.reduce((left, steps) => (isProduct ? left : left - steps), degree - first), ...rest];
}

/** VTK wants positive volumes, so a negative cell is listed mirrored. */
function connectivityOf(mesh: Mesh, nodes: readonly number[][], degree: number, points: Numbering): Int32Array {
  const keys = nodes.map(String);
  const twins = nodes.map((node) => keys.indexOf(String(mirrored(mesh.cell, node, degree))));
  const connectivity = points.ofNodes.slice();
  const map = new CellMap(mesh);
  for (let cell = 0; cell < mesh.cellCount; cell++) {
    if (map.moveTo(cell).at(mesh.cell.centroid, 0).determinant > 0) continue;
    const start = cell * nodes.length;
    for (let node = 0; node < nodes.length; node++) connectivity[start + node] = points.ofNodes[start + twins[node]];
  }
  return connectivity;
}

/** ParaView knows vectors of 3 components and tensors of 9. `slots` places the field's components among those. */
function paddingOf(shape: readonly number[]): { width: number; slots: number[] } {
  const slots = Array.from({ length: componentCount({ shape }) }, (_, slot) => slot);
  if (shape.length > 2 || shape.some((extent) => extent > 3)) return { width: slots.length, slots };
  if (shape.length < 2) return { width: 3 ** shape.length, slots };
  return { width: 9, slots: slots.map((slot) => 3 * Math.floor(slot / shape[1]) + (slot % shape[1])) };
}

function valuesOf(field: SampledField, grid: Grid, reference: Float64Array, points: Numbering): Float64Array {
  const { width, slots } = paddingOf(field.shape);
  const nodeCount = pointCount(reference, ownCell(grid.mesh, field.on === "facets").dimension);
  const values = new Float64Array(points.count * width).fill(NaN);
  for (const batch of batches(field.entities, nodeCount)) {
    const samples = field.sample(batch, reference);
    for (let index = 0, from = 0; index < batch.length; index++) {
      const cell = grid.rows ? grid.rows[batch[index]] : batch[index];
      for (let node = 0; node < nodeCount; node++) {
        const to = points.ofNodes[cell * nodeCount + node] * width;
        for (let slot = 0; slot < width; slot++) values[to + slot] = 0;
        for (let component = 0; component < slots.length; component++) values[to + slots[component]] = samples[from++];
      }
    }
  }
  return values;
}
