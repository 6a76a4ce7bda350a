// Numbers the nodes of an element over a set of simplices.
import { newInts } from "../linalg/allocation.js";
import type { ReferenceElement } from "../element/element.js";
import { subEntities } from "../element/simplex.js";

/** The vertices, edges or faces of each simplex. */
export type Incidence = (entityDimension: number) => { readonly ofCells: Int32Array; readonly count: number };

export interface Numbering {
  /** `[simplex][basis]`; -1 on a simplex that is left out. */
  readonly nodes: Int32Array;
  readonly nodeCount: number;
}

/** Nodes are numbered in the order in which the simplices meet them, which keeps neighbours close in memory. */
export function numberNodes(
  element: ReferenceElement,
  simplexCount: number,
  incidence: Incidence,
  included?: Uint8Array,
): Numbering {
  const { dimension, dofsPerEntity, size } = element;
  const nodes = newInts(simplexCount * size);
  const shared = dofsPerEntity.slice(0, dimension).flatMap((perEntity, entityDimension) => {
    if (perEntity === 0) return [];
    const { ofCells, count } = incidence(entityDimension);
    return [
      {
        perEntity,
        ofCells,
        perCell: subEntities(dimension, entityDimension).length,
        first: newInts(count).fill(-1),
      },
    ];
  });
  const interior = dofsPerEntity[dimension];
  let nodeCount = 0;
  for (let simplex = 0; simplex < simplexCount; simplex++) {
    let at = simplex * size;
    if (included && !included[simplex]) {
      for (let basis = 0; basis < size; basis++) nodes[at++] = -1;
      continue;
    }
    for (let kind = 0; kind < shared.length; kind++) {
      const { perEntity, ofCells, perCell, first } = shared[kind];
      for (let local = 0; local < perCell; local++) {
        const entity = ofCells[simplex * perCell + local];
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
