import { type CellShape, referenceCells, simplex } from "../element/cell.js";
import { WeakformError } from "../errors.js";
import { gather, sortTuples } from "./arrays.js";
import { describeNonconformity, findNonconformity } from "./conformity.js";
import { checkCellCount } from "./limits.js";
import { Mesh } from "./mesh.js";
import { renumberSeams } from "./periodic/seams.js";
import { oppositeHalf } from "./topology.js";
import { describeDefect, findDefect } from "./validate.js";

/** From the order that goes round a quadrilateral, or round the bottom and then the top of a hexahedron, and back. */
export const ROUND_ORDER = [0, 1, 3, 2, 4, 5, 7, 6];

/**
 * A mesh from flat arrays: `dimension` coordinates per vertex and the vertex indices of each cell, counted from 0 and in
 * any orientation. Cells are simplices, unless `shape` says otherwise; their vertices then go round, as in Gmsh and VTK.
 * Cells and vertices keep their order, but vertices that no cell uses are dropped.
 */
export function createMesh(
  dimension: number,
  coordinates: ArrayLike<number>,
  cells: ArrayLike<number>,
  {
    onWarning = console.warn,
    shape,
  }: { readonly onWarning?: (message: string) => void; readonly shape?: Exclude<CellShape, "point"> } = {},
): Mesh {
  if (dimension !== 1 && dimension !== 2 && dimension !== 3) {
    throw new WeakformError(`a mesh has dimension 1, 2 or 3, not ${dimension}`);
  }
  const cell = shape === undefined ? simplex(dimension) : referenceCells[shape];
  if (cell?.dimension !== dimension)
    throw new WeakformError(`a mesh of dimension ${dimension} has no cells of the shape '${shape}'`);
  const { vertexCount: corners, isProduct } = cell;
  checkFlat(coordinates, dimension, "coordinates", "vertex");
  checkFlat(cells, corners, "vertex indices", "cell");
  checkCellCount(cells.length / corners, "this mesh", "use a coarser one");
  const vertexCount = coordinates.length / dimension;
  for (let slot = 0; slot < cells.length; slot++) {
    const vertex = cells[slot];
    if (!Number.isInteger(vertex) || vertex < 0 || vertex >= vertexCount) {
      throw new WeakformError(
        `cell ${Math.floor(slot / corners)} refers to vertex ${vertex}, but the vertices are numbered from 0 to ${vertexCount - 1}`,
      );
    }
    for (let axis = 0; axis < dimension; axis++) {
      const value = coordinates[vertex * dimension + axis];
      if (!Number.isFinite(value)) {
        throw new WeakformError(`vertex ${vertex} has the coordinate ${value}, which is not a finite number`);
      }
    }
  }
  const sorted = Int32Array.from(cells, (vertex, slot) =>
    isProduct ? cells[slot - (slot % corners) + ROUND_ORDER[slot % corners]] : vertex,
  );
  if (!isProduct) sortTuples(sorted, corners);
  const used = dropUnusedVertices(dimension, coordinates, sorted);
  const mesh = new Mesh({ dimension, isProduct, coordinates: used.coordinates, cells: sorted });
  const defect = findDefect(mesh);
  if (defect) throw new WeakformError(describeDefect(defect, dimension, "cell", defect.cells));
  const found = findNonconformity(mesh);
  if (found) {
    const nameVertex = (vertex: number): string => `vertex ${used.numbers.indexOf(vertex)}`;
    onWarning(describeNonconformity(mesh, found, (cell) => `cell ${cell}`, nameVertex));
  }
  return mesh;
}

function checkFlat(values: ArrayLike<number>, width: number, what: string, owner: string): void {
  if (values?.length > 0 && values.length % width === 0 && typeof values[0] === "number") return;
  const found = !(values?.length > 0)
    ? "there are none"
    : typeof values[0] === "number"
      ? `there are ${values.length}`
      : "the first entry is not a number";
  throw new WeakformError(`a mesh needs a flat array of ${what}, ${width} for each ${owner}, but ${found}`);
}

/** Renumbers `cells` in place. The remaining vertices keep their order, so sorted cells stay sorted. */
function dropUnusedVertices(
  dimension: number,
  points: ArrayLike<number>,
  cells: Int32Array,
): { coordinates: Float64Array; numbers: Int32Array } {
  const numbers = new Int32Array(points.length / dimension).fill(-1);
  for (let slot = 0; slot < cells.length; slot++) numbers[cells[slot]] = 0;
  let count = 0;
  for (let vertex = 0; vertex < numbers.length; vertex++) if (numbers[vertex] === 0) numbers[vertex] = count++;
  const coordinates = new Float64Array(count * dimension);
  for (let vertex = 0; vertex < numbers.length; vertex++) {
    if (numbers[vertex] < 0) continue;
    for (let axis = 0; axis < dimension; axis++) {
      coordinates[numbers[vertex] * dimension + axis] = points[vertex * dimension + axis];
    }
  }
  for (let slot = 0; slot < cells.length; slot++) cells[slot] = numbers[cells[slot]];
  return { coordinates, numbers };
}

/** Drops the cells whose mask is not 0. A labelled facet stays while either of its cells does. */
export function removeCells(mesh: Mesh, mask: Uint8Array): Mesh {
  const { dimension, cellCount, data } = mesh;
  if (mask.length !== cellCount) {
    throw new WeakformError(`the mask of cells to remove has ${mask.length} entries for ${cellCount} cells`);
  }
  const { vertexCount: corners, facetCount } = mesh.cell;
  const cellNumbers = new Int32Array(cellCount);
  let count = 0;
  for (let cell = 0; cell < cellCount; cell++) cellNumbers[cell] = mask[cell] ? -1 : count++;
  if (count === 0) {
    throw new WeakformError("every cell of the mesh is removed; the condition selects the cells to drop, not to keep");
  }
  if (count === cellCount) return mesh;

  const kept = new Int32Array(count);
  const cells = new Int32Array(count * corners);
  for (let cell = 0; cell < cellCount; cell++) {
    if (mask[cell]) continue;
    kept[cellNumbers[cell]] = cell;
    for (let corner = 0; corner < corners; corner++) {
      cells[cellNumbers[cell] * corners + corner] = mesh.cells[cell * corners + corner];
    }
  }
  const { coordinates, numbers } = dropUnusedVertices(dimension, mesh.coordinates, cells);

  const keepHalf = (half: number): number =>
    half < 0 || mask[Math.floor(half / facetCount)]
      ? -1
      : cellNumbers[Math.floor(half / facetCount)] * facetCount + (half % facetCount);
  const keepFacets = (halves: Int32Array): Int32Array =>
    halves
      .map((half) => (keepHalf(half) >= 0 ? keepHalf(half) : keepHalf(oppositeHalf(mesh.facets, half))))
      .filter((half) => half >= 0);
  return new Mesh({
    ...data,
    coordinates,
    cells,
    labels: {
      cells: new Map([...mesh.labels.cells].map(([label, members]) => [label, gather(members, kept)])),
      facets: new Map([...mesh.labels.facets].map(([label, halves]) => [label, keepFacets(halves)])),
    },
    seams: data.seams && renumberSeams(data.seams, numbers),
    cellTags: data.cellTags && gather(data.cellTags, kept),
    parents: data.parents && gather(data.parents, kept),
    markedEdges: data.markedEdges && gather(data.markedEdges, kept),
    coarseEnds: data.coarseEnds
      ?.filter((_, slot) => numbers[slot >> 1] >= 0)
      .map((end) => (end < 0 ? -1 : numbers[end])),
  });
}
