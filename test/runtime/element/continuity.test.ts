import { inverse, determinant, Matrix } from "ml-matrix";
import { expect, test } from "vitest";
import { embedPoints, simplex } from "../../../runtime/element/cell.js";
import { referenceElement } from "../../../runtime/element/space-tree.js";
import type { Mapping, ReferenceElement } from "../../../runtime/element/element.js";
import { box, rectangle } from "../../../runtime/mesh/generate/generators.js";
import type { Mesh } from "../../../runtime/mesh/mesh.js";
import { perturbMesh, seededRandom, shuffleMesh } from "../../support/meshes.js";
import { evaluate, lowOrders, range, samplePoints } from "./support.js";

const meshes = {
  2: shuffleMesh(perturbMesh(rectangle([0, 0], [2, 1], 4, "crossed"), 1), 2),
  3: shuffleMesh(perturbMesh(box([0, 0, 0], [1, 2, 1], 2), 3), 4),
};

function jacobian({ dimension, cells, coordinates }: Mesh, cell: number): Matrix {
  const at = (vertex: number, axis: number) => coordinates[cells[cell * (dimension + 1) + vertex] * dimension + axis];
  return new Matrix(range(dimension).map((axis) => range(dimension).map((edge) => at(edge + 1, axis) - at(0, axis))));
}

function pushForward(mapping: Mapping, J: Matrix): Matrix {
  if (mapping === "identity") return Matrix.eye(1);
  return mapping === "covariant" ? inverse(J).transpose() : Matrix.div(J, determinant(J));
}

/** The local degrees of freedom of a random function, matched between cells by their entity's vertices alone. */
function randomFunction(mesh: Mesh, element: ReferenceElement): number[][] {
  const { dimension, cells } = mesh;
  const random = seededRandom(5);
  const shared = new Map<string, number[]>();
  return range(mesh.cellCount).map((cell) =>
    element.dofsPerEntity.flatMap((count, entityDimension) =>
      simplex(dimension).entities[entityDimension].flatMap((vertices) => {
        const key = vertices.map((vertex) => cells[cell * (dimension + 1) + vertex]).join();
        if (!shared.has(key))
          shared.set(
            key,
            range(count).map(() => 2 * random() - 1),
          );
        return shared.get(key)!;
      }),
    ),
  );
}

test.each([2, 3])("the %iD mesh has cells of both orientations", (dimension) => {
  const mesh = meshes[dimension];
  expect(new Set(range(mesh.cellCount).map((cell) => Math.sign(determinant(jacobian(mesh, cell)))))).toEqual(
    new Set([1, -1]),
  );
});

test.each([
  ...lowOrders.filter(([, , dimension]) => dimension > 1),
  ...(["P", "RT", "BDM", "Nedelec"] as const).flatMap((family) => [[family, 10, 2] as const, [family, 6, 3] as const]),
])("%s(%i) in %iD is as continuous as it should be, and no more", (family, degree, dimension) => {
  const mesh: Mesh = meshes[dimension];
  const element = referenceElement(family, degree, simplex(dimension));
  const dofs = randomFunction(mesh, element);
  const points = samplePoints(dimension - 1, 2, seededRandom(6));
  const side = (half: number) => {
    const [cell, local] = [Math.floor(half / (dimension + 1)), half % (dimension + 1)];
    const J = jacobian(mesh, cell);
    const values = evaluate(
      element,
      dofs[cell],
      embedPoints(simplex(dimension), simplex(dimension).entities[dimension - 1][local], points),
    );
    const reference = Matrix.from1DArray(values.length / element.valueSize, element.valueSize, values);
    // The gradient of the barycentric coordinate that vanishes on the facet.
    const normal = Matrix.rowVector(
      range(dimension).map((axis) => (local === 0 ? -1 : Number(local === axis + 1))),
    ).mmul(inverse(J));
    return { values: reference.mmul(pushForward(element.mapping, J).transpose()), normal: normal.div(normal.norm()) };
  };

  let [kept, free] = [0, 0];
  for (const facet of range(mesh.facets.count).filter((facet) => mesh.facets.halves[2 * facet + 1] >= 0)) {
    const [plus, minus] = [0, 1].map((which) => side(mesh.facets.halves[2 * facet + which]));
    const jump = Matrix.sub(plus.values, minus.values).div(Math.max(1, plus.values.norm(), minus.values.norm()));
    if (family === "P") kept = Math.max(kept, jump.norm());
    else if (family === "DG") free = Math.max(free, jump.norm());
    else {
      const normalPart = jump.mmul(plus.normal.transpose()).mmul(plus.normal);
      const parts = [normalPart.norm(), Matrix.sub(jump, normalPart).norm()];
      if (family === "Nedelec") parts.reverse();
      [kept, free] = [Math.max(kept, parts[0]), Math.max(free, parts[1])];
    }
  }
  if (family !== "DG") expect(kept).toBeLessThan(1e-12);
  if (family !== "P") expect(free).toBeGreaterThan(0.1);
});
