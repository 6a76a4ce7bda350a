// Decides the parts that are given by a condition, once, on the first mesh. Refinement then inherits them.
import type { FormModule } from "../contract.js";
import type { Warn } from "../errors.js";
import { firstNotFinite } from "../linalg/vectors.js";
import { coordinateTolerance } from "../mesh/geometry.js";
import { ownCell } from "../mesh/mapping.js";
import type { Mesh } from "../mesh/mesh.js";
import { conditionLabel } from "../mesh/select/parts.js";
import { Binding, evaluatePoints } from "./binding.js";
import { checkSelection } from "./checks/parts.js";
import { Discretisation } from "./discretisation.js";
import { NotFiniteError } from "./not-finite.js";

/** A copy of the params' values, with the slot that depends on the mesh filled in. */
export function numbersOn(module: FormModule, mesh: Mesh, parameters: Float64Array): Float64Array {
  return parameters.map((value, slot) =>
    module.numbers[slot].kind === "tolerance" ? coordinateTolerance(mesh) : value,
  );
}

/** Labels the conditions among the module's parts, up to and including `last`. The cells of `removed` are gone. */
export function labelMesh(
  module: FormModule,
  unlabelled: Mesh,
  parameters: Float64Array,
  { last = Infinity, removed, warn }: { last?: number; removed?: number; warn?: Warn } = {},
): Mesh {
  if (!module.parts.some((part) => part.op === "condition")) return unlabelled;
  const labels = { cells: new Map(unlabelled.labels.cells), facets: new Map(unlabelled.labels.facets) };
  const mesh = unlabelled.with({ labels });
  const discretisation = new Discretisation(module, mesh, { warn });
  const sources = { discretisation, numbers: numbersOn(module, mesh, parameters), values: () => new Float64Array(0) };
  module.parts.forEach((part, index) => {
    if (part.op !== "condition" || index > last) return;
    if (index === removed) return void labels.cells.set(conditionLabel(index), new Uint8Array(mesh.cellCount));
    const set = discretisation.domain(part.kernel.domain);
    const centroid = ownCell(mesh, set.halves !== undefined).centroid;
    const binding = new Binding(sources, part.kernel, set, centroid);
    const values = evaluatePoints(binding);
    const { outputCount } = part.kernel;
    const meets = values.filter((_, entry) => entry % outputCount === 0);
    const undecided = firstNotFinite(meets);
    if (undecided >= 0) throw new NotFiniteError(part.source, NaN, binding.describe(undecided));
    if (warn && meets.includes(1)) checkSelection(part, binding, values, warn);
    if (set.halves)
      labels.facets.set(
        conditionLabel(index),
        set.halves.filter((_, position) => meets[position]),
      );
    else labels.cells.set(conditionLabel(index), new Uint8Array(meets));
  });
  return mesh;
}
