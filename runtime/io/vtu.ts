// VTK's XML format for unstructured grids. Files come in chunks, because a large one fits in no string.
import type { Mesh } from "../mesh/mesh.js";
import type { SampledField, Snapshot } from "../study/results.js";
import { dataArray, utf8, type Values } from "./vtu-encoding.js";
import { lagrangeNodes, referencePoints } from "./vtu-nodes.js";

/** VTK's cell types, by dimension. */
const linearTypes = [1, 3, 5, 10];
const lagrangeTypes = [1, 68, 69, 71];
const pointsPerBatch = 1 << 16;

/** The cells of a file: those of the mesh, or some of its facets. */
interface Grid {
  readonly mesh: Mesh;
  readonly dimension: number;
  /** The increasing vertices of each. */
  readonly vertices: Int32Array;
  /** Where each of the mesh's facets is in the file. Cells keep their numbers. */
  readonly positions?: Int32Array;
}

/** The point at each node of each cell, with the cell's vertices in increasing order. */
interface Numbering {
  readonly count: number;
  readonly ofNodes: Int32Array;
}

/** The mesh with its fields on cells, its regions and its indicators. A field is NaN where it does not live. */
export function cellsVtu({ mesh, fields, regions, indicators }: Snapshot): Iterable<Uint8Array> {
  const grid = { mesh, dimension: mesh.dimension, vertices: mesh.cells };
  const onCells = fields.filter((field) => field.on === "cells");
  return encode(grid, onCells, [...indicators, ...regions.map(({ name, cells }) => ({ name, values: cells }))]);
}

/** The fields on facets, on the facets where any of them lives. Undefined if there are none. */
export function facetsVtu({ mesh, fields }: Snapshot): Iterable<Uint8Array> | undefined {
  const onFacets = fields.filter((field) => field.on === "facets" && field.entities.length > 0);
  if (onFacets.length === 0) return undefined;
  const positions = new Int32Array(mesh.facets.count).fill(-1);
  for (const field of onFacets) for (const facet of field.entities) positions[facet] = 0;
  let count = 0;
  for (let facet = 0; facet < positions.length; facet++) if (positions[facet] === 0) positions[facet] = count++;
  const corners = mesh.dimension;
  const vertices = new Int32Array(count * corners);
  for (let facet = 0; facet < positions.length; facet++) {
    for (let corner = 0; positions[facet] >= 0 && corner < corners; corner++) {
      vertices[positions[facet] * corners + corner] = mesh.facets.vertices[facet * corners + corner];
    }
  }
  return encode({ mesh, dimension: mesh.dimension - 1, vertices, positions }, onFacets, []);
}

function* encode(
  grid: Grid,
  fields: readonly SampledField[],
  cellData: readonly { name: string; values: Values }[],
): Generator<Uint8Array> {
  const cellCount = grid.vertices.length / (grid.dimension + 1);
  const varying = fields.filter((field) => field.degree > 0);
  const degree = Math.max(1, ...varying.map((field) => field.degree));
  const nodes = lagrangeNodes(grid.dimension, degree);
  // Cells share their points only if no field jumps or ends between them.
  const shared = !grid.positions && varying.every((field) => field.continuous && field.entities.length === cellCount);
  const points = shared ? sharedNumbering(grid.mesh, nodes, degree) : separateNumbering(cellCount * nodes.length);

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
  yield* dataArray("Points", 3, coordinatesOf(grid, nodes, degree, points));
  yield utf8("</Points>\n<Cells>\n");
  yield* dataArray("connectivity", 1, connectivityOf(grid, nodes, points));
  const offsets = new Int32Array(cellCount).map((_, cell) => (cell + 1) * nodes.length);
  yield* dataArray("offsets", 1, offsets);
  const type = (degree === 1 ? linearTypes : lagrangeTypes)[grid.dimension];
  yield* dataArray("types", 1, new Uint8Array(cellCount).fill(type));
  yield utf8("</Cells>\n<PointData>\n");
  for (const field of varying) {
    const values = valuesOf(field, grid, referencePoints(nodes, degree), points);
    yield* dataArray(unique(field.name), paddingOf(field.shape).width, values);
  }
  yield utf8("</PointData>\n<CellData>\n");
  for (const field of fields.filter((field) => field.degree === 0)) {
    const centroid = referencePoints(lagrangeNodes(grid.dimension, 0), 0);
    const values = valuesOf(field, grid, centroid, separateNumbering(cellCount));
    yield* dataArray(unique(field.name), paddingOf(field.shape).width, values);
  }
  for (const { name, values } of cellData) yield* dataArray(unique(name), 1, values);
  yield utf8("</CellData>\n</Piece>\n</UnstructuredGrid>\n</VTKFile>\n");
}

function separateNumbering(count: number): Numbering {
  const ofNodes = new Int32Array(count);
  for (let node = 0; node < count; node++) ofNodes[node] = node;
  return { count, ofNodes };
}

/** Numbers the points entity by entity. With increasing vertices, neighbours agree on the weights of a shared node. */
function sharedNumbering(mesh: Mesh, nodes: readonly number[][], degree: number): Numbering {
  const { dimension, cellCount } = mesh;
  const ofNodes = new Int32Array(cellCount * nodes.length);
  let count = 0;
  for (let entityDimension = 0; entityDimension <= Math.min(dimension, degree - 1); entityDimension++) {
    const entities = mesh.entities(entityDimension);
    const local = mesh.cell.entities[entityDimension].map(String);
    const inside = lagrangeNodes(entityDimension, degree)
      .filter((weights) => !weights.includes(0))
      .map(String);
    nodes.forEach((weights, node) => {
      const entity = local.indexOf(String(weights.flatMap((weight, vertex) => (weight > 0 ? [vertex] : []))));
      if (entity < 0) return;
      const first = count + inside.indexOf(String(weights.filter((weight) => weight > 0)));
      for (let cell = 0; cell < cellCount; cell++) {
        ofNodes[cell * nodes.length + node] = first + entities.ofCells[cell * local.length + entity] * inside.length;
      }
    });
    count += entities.count * inside.length;
  }
  return { count, ofNodes };
}

function entitiesOf(mesh: Mesh, dimension: number): { count: number; ofCells: Int32Array } {
  if (dimension === 0) return { count: mesh.vertexCount, ofCells: mesh.cells };
  if (dimension === mesh.dimension)
    return { count: mesh.cellCount, ofCells: separateNumbering(mesh.cellCount).ofNodes };
  return dimension === 1 ? mesh.edges : mesh.facets;
}

function coordinatesOf(grid: Grid, nodes: readonly number[][], degree: number, points: Numbering): Float64Array {
  const { coordinates, dimension } = grid.mesh;
  const { vertices } = grid;
  const corners = grid.dimension + 1;
  const weights = Float64Array.from(nodes.flat(), (weight) => weight / degree);
  const result = new Float64Array(3 * points.count);
  for (let cell = 0, slot = 0; cell < vertices.length / corners; cell++) {
    for (let node = 0; node < nodes.length; node++, slot++) {
      for (let axis = 0; axis < dimension; axis++) {
        let sum = 0;
        for (let corner = 0; corner < corners; corner++) {
          sum += weights[node * corners + corner] * coordinates[vertices[cell * corners + corner] * dimension + axis];
        }
        result[3 * points.ofNodes[slot] + axis] = sum;
      }
    }
  }
  return result;
}

/** VTK wants positive volumes, so a negative cell is listed with its first two vertices exchanged. */
function connectivityOf({ mesh, positions }: Grid, nodes: readonly number[][], points: Numbering): Int32Array {
  if (positions) return points.ofNodes;
  const keys = nodes.map(String);
  const mirrored = nodes.map(([first, second, ...rest]) => keys.indexOf(String([second, first, ...rest])));
  const connectivity = points.ofNodes.slice();
  for (let cell = 0; cell < mesh.cellCount; cell++) {
    if (determinant(mesh, cell) > 0) continue;
    const start = cell * nodes.length;
    for (let node = 0; node < nodes.length; node++) connectivity[start + node] = points.ofNodes[start + mirrored[node]];
  }
  return connectivity;
}

const jacobian = new Float64Array(9);

function determinant({ dimension, coordinates, cells }: Mesh, cell: number): number {
  const first = cell * (dimension + 1);
  for (let edge = 0; edge < dimension; edge++) {
    for (let axis = 0; axis < dimension; axis++) {
      jacobian[3 * edge + axis] =
        coordinates[cells[first + edge + 1] * dimension + axis] - coordinates[cells[first] * dimension + axis];
    }
  }
  const minor = jacobian[0] * jacobian[4] - jacobian[1] * jacobian[3];
  if (dimension === 2) return minor;
  return (
    jacobian[6] * (jacobian[1] * jacobian[5] - jacobian[2] * jacobian[4]) -
    jacobian[7] * (jacobian[0] * jacobian[5] - jacobian[2] * jacobian[3]) +
    jacobian[8] * minor
  );
}

/** ParaView knows vectors of 3 components and tensors of 9. `slots` places the field's components among those. */
function paddingOf(shape: readonly number[]): { width: number; slots: number[] } {
  const slots = Array.from({ length: shape.reduce((size, extent) => size * extent, 1) }, (_, slot) => slot);
  if (shape.length > 2 || shape.some((extent) => extent > 3)) return { width: slots.length, slots };
  if (shape.length < 2) return { width: 3 ** shape.length, slots };
  return { width: 9, slots: slots.map((slot) => 3 * Math.floor(slot / shape[1]) + (slot % shape[1])) };
}

function valuesOf(field: SampledField, grid: Grid, reference: Float64Array, points: Numbering): Float64Array {
  const { width, slots } = paddingOf(field.shape);
  const nodeCount = reference.length / grid.dimension;
  const values = new Float64Array(points.count * width).fill(NaN);
  const batchSize = Math.ceil(pointsPerBatch / nodeCount);
  for (let start = 0; start < field.entities.length; start += batchSize) {
    const batch = field.entities.subarray(start, start + batchSize);
    const samples = field.sample(batch, reference);
    for (let index = 0, from = 0; index < batch.length; index++) {
      const cell = grid.positions ? grid.positions[batch[index]] : batch[index];
      for (let node = 0; node < nodeCount; node++) {
        const to = points.ofNodes[cell * nodeCount + node] * width;
        for (let slot = 0; slot < width; slot++) values[to + slot] = 0;
        for (let component = 0; component < slots.length; component++) values[to + slots[component]] = samples[from++];
      }
    }
  }
  return values;
}
