// Cuts each simplex at its centroid. Such a mesh is refined by refining the uncut one, and cutting again.
import { gather } from "../arrays.js";
import { requireUnfolded } from "../generate/mapped.js";
import { cellCentroids } from "../geometry.js";
import { allIndices } from "../indices.js";
import { checkCellCount } from "../limits.js";
import { Mesh, type Uncut } from "../mesh.js";
import { CellMap } from "../mapping.js";
import { unmapped } from "../true-geometry.js";

function joined(first: Float64Array, second: Float64Array): Float64Array {
  const both = new Float64Array(first.length + second.length);
  both.set(first);
  both.set(second, first.length);
  return both;
}

/** The piece on a half-facet has that half-facet's number. */
export function cutAtCentroids(mesh: Mesh, beforeMap = false): Mesh {
  const { dimension, cellCount, vertexCount, data } = mesh;
  const facets = mesh.cell.entities[dimension - 1];
  const corners = dimension + 1;
  checkCellCount(cellCount * corners, "the barycentric mesh", "use a coarser one");
  const owners = allIndices(cellCount * corners).map((piece) => piece / corners);
  const cells = new Int32Array(owners.length * corners);
  for (let piece = 0, slot = 0; piece < owners.length; piece++) {
    for (const corner of facets[piece % corners]) cells[slot++] = mesh.cells[owners[piece] * corners + corner];
    cells[slot++] = vertexCount + owners[piece];
  }
  const base = facets.findIndex((facet) => !facet.includes(dimension));
  const centroids = cellCentroids(unmapped(mesh));
  const { preimage, coarseEnds } = data;
  const images = !preimage ? centroids : beforeMap ? preimage.map(centroids) : cellCentroids(mesh);
  const cut = new Mesh({
    ...data,
    coordinates: joined(mesh.coordinates, images),
    cells,
    labels: {
      cells: new Map([...mesh.labels.cells].map(([label, members]) => [label, gather(members, owners)])),
      facets: new Map(
        [...mesh.labels.facets].map(([label, halves]) => [label, halves.map((half) => half * corners + base)]),
      ),
    },
    cellTags: data.cellTags && gather(data.cellTags, owners),
    preimage: preimage && { ...preimage, coordinates: joined(preimage.coordinates, centroids) },
    coarseEnds: coarseEnds && allIndices(2 * (vertexCount + cellCount)).map((slot) => coarseEnds[slot] ?? -1),
    parents: undefined,
    fileCells: undefined,
    markedEdges: undefined,
    uncut: { mesh, beforeMap },
  });
  return data.order ? requireUnfolded(cut) : cut;
}

/** The two meshes are not nested, so a cell's parent is the old piece that holds its centroid. */
export function refineUncut({ mesh, beforeMap }: Uncut, refine: (uncut: Mesh) => Mesh): Mesh {
  const refined = refine(mesh);
  const cut = cutAtCentroids(refined, beforeMap);
  const { dimension } = mesh;
  const corners = dimension + 1;
  const facets = mesh.cell.entities[dimension - 1];
  const facing = allIndices(corners).map((corner) => facets.findIndex((facet) => !facet.includes(corner)));
  const [map, centroids] = [new CellMap(mesh), cellCentroids(cut)];
  const reference = new Float64Array(dimension);
  const parents = allIndices(cut.cellCount).map((piece) => {
    const cell = (refined.data.parents as Int32Array)[Math.floor(piece / corners)];
    map.moveTo(cell).toReference(centroids, piece, reference, 0);
    const weights = [reference.reduce((rest, value) => rest - value, 1), ...reference];
    return cell * corners + facing[weights.indexOf(Math.min(...weights))];
  });
  return cut.with({ parents });
}

/** For each uncut cell, the largest of the values of its pieces. */
export function largestOfPieces({ mesh }: Uncut, values: Uint8Array): Uint8Array {
  const corners = mesh.dimension + 1;
  return new Uint8Array(mesh.cellCount).map((_, cell) =>
    Math.max(...values.subarray(cell * corners, (cell + 1) * corners)),
  );
}
