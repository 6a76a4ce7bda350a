// Describes a space to the solver's preconditioners.
import type { ReferenceElement } from "../../element/element.js";
import { coordinateElement } from "../../element/space-tree.js";
import { compiled, piecemeal } from "../../heap/compiled.js";
import { withScratch } from "../../heap/heap.js";
import type { FieldSpace } from "../../linalg/field-space.js";
import type { SparseRows } from "../../linalg/sparse.js";
import { gather } from "../../mesh/arrays.js";
import { reversedCells } from "../../mesh/geometry.js";
import type { Mesh } from "../../mesh/mesh.js";
import { entitiesOf, type Space } from "../../space/space.js";
import * as fieldSpaceLoops from "./field-space.loops.js";

const loops = compiled(fieldSpaceLoops);

const ROUNDING = 1e-12;
const NODES_AT_ONCE = 4096;
const SAMPLED_CELLS = 800;
/** For each vertex of a large mesh, by its dimension, the entities of each dimension. */
const IN_SIMPLICES = [[1], [1, 1], [1, 3, 2], [1, 7, 12, 6]];
const IN_BOXES = [[1], [1, 1], [1, 2, 1], [1, 3, 3, 1]];

function kindOf({ element: { global, mapping, continuity, transformation }, facets }: Space): FieldSpace["kind"] {
  if (global) return "global";
  if (transformation) return "other";
  if (mapping !== "identity") return continuity === "normal" ? "flux" : "other";
  return facets ? "trace" : continuity === "none" ? "discontinuous" : "continuous";
}

/** The element's interpolant of each vertex function, as `[basis][vertex]`. */
function interpolants(element: ReferenceElement): number[][] {
  const hats = coordinateElement(element.cell);
  const { points, matrix } = element.interpolation(hats.polynomialDegree);
  const values = hats.tabulate(points);
  const pointCount = values.length / hats.size;
  return Array.from({ length: element.size }, (_, basis) =>
    Array.from({ length: hats.size }, (_, vertex) =>
      matrix
        .subarray(basis * pointCount, (basis + 1) * pointCount)
        .reduce((sum, weight, point) => sum + weight * values[point * hats.size + vertex], 0),
    ),
  );
}

/** The outflow of each basis function times each vertex function, by the divergence theorem. */
function outflows(element: ReferenceElement): number[][] {
  const hats = coordinateElement(element.cell);
  const { dimension, size } = element;
  const { points, weights } = element.cell.quadrature(element.polynomialDegree + hats.polynomialDegree);
  const table = Array.from({ length: size }, () => new Array<number>(hats.size).fill(0));
  const [flux, hat] = [element.tabulate(points), hats.tabulate(points)];
  for (let axis = 0; axis < dimension; axis++) {
    const derivative = Array.from({ length: dimension }, (_, along) => Number(along === axis));
    const [fluxSlope, hatSlope] = [element.tabulate(points, derivative), hats.tabulate(points, derivative)];
    weights.forEach((weight, point) =>
      table.forEach((row, basis) => {
        const own = (point * size + basis) * dimension + axis;
        for (let vertex = 0, at = point * hats.size; vertex < hats.size; vertex++, at++) {
          row[vertex] += weight * (fluxSlope[own] * hat[at] + flux[own] * hatSlope[at]);
        }
      }),
    );
  }
  return table;
}

/** The vertices of each of a space's cells or facets. */
function cornersOf(space: Space): Int32Array {
  const { mesh } = space;
  const own = space.facets ? gather(mesh.facets.vertices, entitiesOf(space), mesh.cell.facet.vertexCount) : mesh.cells;
  return mesh.glued ? gather(mesh.glued.vertices, own) : own;
}

function fromVertices(space: Space, signed: boolean, allocate: (entries: number) => SparseRows): void {
  const { element, mesh, blocks, nodeCount, nodes, signs } = space;
  const table = signed ? outflows(element) : interpolants(element);
  const used = table.map((row) => [...row.keys()].filter((vertex) => Math.abs(row[vertex]) > ROUNDING));
  const runs = Int32Array.from([[], ...used], (_, basis) => used.slice(0, basis).flat().length);
  const weights = Float64Array.from(used.flatMap((own, basis) => own.map((vertex) => table[basis][vertex])));
  const reversed = signed ? reversedCells(mesh) : new Uint8Array(nodes.length / element.size);
  const longest = blocks * Math.max(...used.map(({ length }) => length));
  const target = allocate(nodeCount * longest);
  const sizes = [element.size, blocks, table[0].length, signs !== undefined] as const;
  const given = [runs, Int32Array.from(used.flat()), weights, cornersOf(space), reversed, signs ?? reversed] as const;
  withScratch(nodes.byteLength, (store) => {
    const places = store.zeros(Int32Array, nodeCount);
    loops.findFirstPlaces(nodes.length, nodes, places);
    const held = given.map((array) => store.hold(array)) as unknown as typeof given;
    // The target lies in another memory, so the rows go there a few at a time.
    const [ends, columns] = [blocks, longest].map((each) => store.zeros(Int32Array, NODES_AT_ONCE * each));
    const values = store.zeros(Float64Array, columns.length);
    const inPlace = [places, ...held, ends, columns, values] as const;
    const writeFromVertices = piecemeal(loops.writeFromVertices, inPlace);
    for (let start = 0, first = 0; start < nodeCount; start += NODES_AT_ONCE) {
      const end = Math.min(nodeCount, start + NODES_AT_ONCE);
      const count = writeFromVertices(start, end, first, ...sizes, ...inPlace);
      target.rowStarts.set(ends.subarray(0, (end - start) * blocks), start * blocks + 1);
      target.columns.set(columns.subarray(0, count), first);
      target.values.set(values.subarray(0, count), first);
      first += count;
    }
  });
}

/** How many cells a line along the axis would cross if all were like those in the middle, from a sample of them. */
function countLayers({ cells, cellCount, coordinates, dimension }: Mesh, axis: number): number {
  const corners = cells.length / cellCount;
  const sample = Array.from({ length: SAMPLED_CELLS }, (_, k) => {
    const cell = Math.floor(cellCount * ((k * 0.6180339887498949) % 1));
    let low = Infinity;
    let high = -Infinity;
    for (let corner = cell * corners; corner < (cell + 1) * corners; corner++) {
      low = Math.min(low, coordinates[cells[corner] * dimension + axis]);
      high = Math.max(high, coordinates[cells[corner] * dimension + axis]);
    }
    return { middle: (low + high) / 2, extent: high - low };
  }).sort((first, second) => first.middle - second.middle);
  // A cut takes the best place near the middle. On a graded mesh that is not the middle itself.
  const layers = [0.25, 0.4, 0.55].map((from) => {
    const band = sample.slice(from * SAMPLED_CELLS, (from + 0.2) * SAMPLED_CELLS);
    const extent = band.reduce((sum, { extent }) => sum + extent, 0) / band.length;
    return (5 * (band.at(-1)!.middle - band[0].middle)) / extent;
  });
  return Math.max(1, ...layers);
}

function sideShare({ element, mesh, facets }: Space): number {
  const { dimension, cell } = mesh;
  const entities = cell.isProduct ? IN_BOXES : IN_SIMPLICES;
  const count = (within: number): number =>
    entities[within].reduce((sum, number, own) => sum + number * (element.dofsPerEntity[own] ?? 0), 0);
  // A field on a boundary or an interface is hardly met by a cut.
  return facets && facets.halves.length < mesh.cellCount ? 0 : count(dimension - 1) / count(dimension);
}

export function describeSpace(space: Space): FieldSpace {
  const { mesh, element, nodes, blocks, descriptor } = space;
  const { dimension, coordinates } = mesh;
  const kind = kindOf(space);
  const onVertices = nodes === mesh.cells;
  const holdsVertexFunctions = !["global", "other"].includes(kind) && !onVertices && !space.coarse;
  return {
    kind,
    dimension,
    coordinates,
    alongAxes: blocks === dimension && descriptor.space.shape.length === (kind === "flux" ? 2 : 1),
    onVertices,
    lowestOrder: element.degree === 0,
    everywhere: !space.region && !space.facets,
    nodes,
    nodesPerCell: element.size,
    innerNodes: space.facets || element.global ? 0 : element.dofsPerEntity[dimension],
    fromVertices: holdsVertexFunctions ? (allocate) => fromVertices(space, kind === "flux", allocate) : undefined,
    sideShare: sideShare(space),
    layers: () => Array.from({ length: dimension }, (_, axis) => countLayers(mesh, axis)),
  };
}
