// Numbers the nodes of an element over a set of cells.
import { newInts } from "../linalg/allocation.js";
import type { ReferenceElement } from "../element/element.js";

/** The vertices, edges or faces of each cell. */
export type Incidence = (entityDimension: number) => { readonly ofCells: Int32Array; readonly count: number };

export interface Numbering {
  /** `[cell][basis]`; -1 on a cell that is left out. */
  readonly nodes: Int32Array;
  readonly nodeCount: number;
}

/** Nodes are numbered in the order in which the cells meet them, which keeps neighbours close in memory. */
export function numberNodes(
  element: ReferenceElement,
  cellCount: number,
  incidence: Incidence,
  included?: Uint8Array,
): Numbering {
  const { dimension, dofsPerEntity, size } = element;
  const nodes = newInts(cellCount * size);
  const shared = dofsPerEntity.slice(0, dimension).flatMap((perEntity, entityDimension) => {
    if (perEntity === 0) return [];
    const { ofCells, count } = incidence(entityDimension);
    return [
      {
        perEntity,
        ofCells,
        perCell: element.cell.entities[entityDimension].length,
        first: newInts(count).fill(-1),
      },
    ];
  });
  const interior = dofsPerEntity[dimension];
  let nodeCount = 0;
  for (let cell = 0; cell < cellCount; cell++) {
    let at = cell * size;
    if (included && !included[cell]) {
      for (let basis = 0; basis < size; basis++) nodes[at++] = -1;
      continue;
    }
    for (let kind = 0; kind < shared.length; kind++) {
      const { perEntity, ofCells, perCell, first } = shared[kind];
      for (let local = 0; local < perCell; local++) {
        const entity = ofCells[cell * perCell + local];
        if (first[entity] < 0) {
          first[entity] = nodeCount;
          nodeCount += perEntity;
        }
        for (let dof = 0; dof < perEntity; dof++) nodes[at++] = first[entity] + dof;
      }
    }
    for (let dof = 0; dof < interior; dof++) nodes[at++] = nodeCount++;
  }
  return { nodes, nodeCount };
}
