// The basis and the degrees of freedom, cell by cell, of a space whose element has a transformation.
import type { PhysicalCell, Transformation } from "../element/element.js";
import { cellDiameter } from "../mesh/geometry.js";
import type { Mesh } from "../mesh/mesh.js";
import type { Space } from "./space.js";

/** Replaces some neighbouring degrees of freedom by these combinations of them, and their basis functions by the `dual` ones. */
export interface Frame {
  readonly rows: readonly (readonly number[])[];
  readonly dual: readonly (readonly number[])[];
}

const vertexSizes = new WeakMap<Float64Array, Float64Array>();

/** The largest diameter of the cells at each vertex. */
function sizesOf(mesh: Mesh): Float64Array {
  let sizes = vertexSizes.get(mesh.coordinates);
  if (sizes !== undefined) return sizes;
  vertexSizes.set(mesh.coordinates, (sizes = new Float64Array(mesh.vertexCount)));
  for (const [slot, vertex] of mesh.entities(0).ofCells.entries())
    sizes[vertex] = Math.max(sizes[vertex], cellDiameter(mesh, Math.floor(slot / mesh.cell.vertexCount)));
  return sizes;
}

export function physicalCell(mesh: Mesh, cell: number): PhysicalCell {
  const { dimension, coordinates, cells } = mesh;
  const all = sizesOf(mesh);
  const [vertices, sizes]: [number[][], number[]] = [[], []];
  for (let slot = cell * mesh.cell.vertexCount; slot < (cell + 1) * mesh.cell.vertexCount; slot++) {
    const vertex: number[] = [];
    for (let axis = 0; axis < dimension; axis++) vertex.push(coordinates[cells[slot] * dimension + axis]);
    vertices.push(vertex);
    sizes.push(all[(mesh.glued?.cells ?? cells)[slot]]);
  }
  return { vertices, sizes };
}

/** A matrix with a row for each of a cell's degrees of freedom, with the rows of its turned nodes combined. */
function turned(
  { frames, nodes, element: { size } }: Space,
  cell: number,
  matrix: Float64Array,
  by: keyof Frame,
): Float64Array {
  const width = matrix.length / size;
  let result = matrix;
  for (let first = 0; frames && first < size; first++) {
    const frame = frames.get(nodes[cell * size + first])?.[by];
    if (frame === undefined) continue;
    if (result === matrix) result = matrix.slice();
    frame.forEach((weights, row) => {
      for (let column = 0; column < width; column++)
        result[(first + row) * width + column] = weights.reduce(
          (sum, weight, old) => sum + weight * matrix[(first + old) * width + column],
          0,
        );
    });
  }
  return result;
}

/** `[basis][function of the element's span]`. */
export function basisOn(space: Space, cell: number): Float64Array {
  const { basis } = space.element.transformation as Transformation;
  return turned(space, cell, basis(physicalCell(space.mesh, cell)), "dual");
}

/** `[degree of freedom][point][component]`, at the element's interpolation points. */
export function functionalsOn(space: Space, cell: number, dataDegree: number): Float64Array {
  const { interpolations } = space.element.transformation as Transformation;
  return turned(space, cell, interpolations(physicalCell(space.mesh, cell)).interpolation(dataDegree).matrix, "rows");
}
