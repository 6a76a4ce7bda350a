// Numbers the nodes of an element over a set of cells.
import { newInts } from "../linalg/allocation.js";
import { turnOf } from "../element/cell.js";
import { isSigned, type ReferenceElement } from "../element/element.js";
import { compiled } from "../heap/compiled.js";
import { withScratch } from "../heap/heap.js";
import * as numberingLoops from "./numbering.loops.js";

const loops = compiled(numberingLoops);

/** The vertices, edges or faces of each cell. */
export type Incidence = (entityDimension: number) => { readonly ofCells: Int32Array; readonly count: number };

export interface Numbering {
  /** `[cell][basis]`; -1 on a cell that is left out. */
  readonly nodes: Int32Array;
  readonly nodeCount: number;
  /** `[cell][basis]`, for a signed element: the cell's basis function is that of its node times this. */
  readonly signs?: Int8Array;
}

/** Lets each quadrilateral or hexahedron see the nodes of an entity as they lie in that entity's own frame. */
function turnNodes(element: ReferenceElement, cells: Int32Array, nodes: Int32Array): Int8Array | undefined {
  const { cell, size, dofsPerEntity } = element;
  const signs = isSigned(element) ? new Int8Array(nodes.length).fill(1) : undefined;
  let first = cell.vertexCount * dofsPerEntity[0];
  for (let dimension = 1; dimension < cell.dimension; dimension++) {
    const count = dofsPerEntity[dimension];
    for (const [local, entity] of cell.entities[dimension].entries()) {
      const turned = count > 1 || (count > 0 && signs) ? element.turned(dimension, local) : undefined;
      for (let row = 0, at = first; turned && at < nodes.length; row++, at += size) {
        const start = nodes[at];
        const own = turned[turnOf(cells, row * cell.vertexCount, entity)];
        for (let dof = 0; start >= 0 && dof < count; dof++) nodes[at + dof] = start + own.order[dof];
        signs?.set(own.signs, at);
      }
      first += count;
    }
  }
  return signs;
}

/** Nodes are numbered in the order in which the cells meet them, which keeps neighbours close in memory. */
export function numberNodes(
  element: ReferenceElement,
  cells: Int32Array,
  incidence: Incidence,
  included?: Uint8Array,
): Numbering {
  const { dimension, dofsPerEntity, size } = element;
  const cellCount = cells.length / element.cell.vertexCount;
  const nodes = newInts(cellCount * size);
  const shared = dofsPerEntity.slice(0, dimension).flatMap((perEntity, entityDimension) => {
    const { length: perCell } = element.cell.entities[entityDimension];
    return perEntity === 0 ? [] : [{ ...incidence(entityDimension), perEntity, perCell }];
  });
  const runs = Int32Array.from(shared.flatMap(({ perEntity, perCell }) => new Array(perCell).fill(perEntity)));
  const nodeCount = withScratch(2 * nodes.byteLength, (store) => {
    const own = store.zeros(Int32Array, nodes.length);
    let [entities, basis] = [0, 0];
    for (const { ofCells, count, perCell, perEntity } of shared) {
      loops.placeEntities(cellCount, ofCells, perCell, entities, size, basis, perEntity, own);
      [entities, basis] = [entities + count, basis + perCell * perEntity];
    }
    for (let cell = 0; included && cell < cellCount; cell++) if (!included[cell]) own[cell * size] = -1;
    const firsts = store.zeros(Int32Array, entities);
    const count = loops.numberEntities(cellCount, size, runs.length, runs, dofsPerEntity[dimension], firsts, own);
    nodes.set(own);
    return count;
  });
  return { nodes, nodeCount, signs: element.cell.isProduct ? turnNodes(element, cells, nodes) : undefined };
}
