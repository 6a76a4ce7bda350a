// Errors against a solution on a finer mesh. The coarse solution is carried to that mesh, where both are polynomials on
// each cell, so the integrals are exact.
import { elementSpace, type SpaceTree, traitsOf } from "../element/space-tree.js";
import { Discretisation } from "../assembly/discretisation.js";
import { State } from "../assembly/state.js";
import type { FieldDescriptor, Kernel } from "../contract.js";
import type { Complex } from "../linalg/eigen/dense.js";
import { allIndices } from "../mesh/indices.js";
import type { Mesh } from "../mesh/mesh.js";
import { prolong } from "../space/transfer.js";

/** For each cell of the last mesh, its cell in the first. Each mesh is a refinement of the one before. */
export function ancestorsOf(chain: readonly Mesh[]): Int32Array {
  return chain
    .slice(1)
    .reduce(
      (ancestors, mesh) => (mesh.data.parents as Int32Array).map((parent) => ancestors[parent]),
      allIndices(chain[0].cellCount),
    );
}

/** Coarsened partitions are not nested, so such a field is carried facet by facet. */
function broken(field: FieldDescriptor): FieldDescriptor {
  if (!field.coarsened || field.kind === "reference") return field;
  const rebuilt = (space: SpaceTree): SpaceTree =>
    space.kind === "blocks" || space.kind === "complex"
      ? { ...space, of: rebuilt(space.of) }
      : elementSpace("DG", traitsOf(space).degree, 0);
  return { ...field, coarsened: false, space: rebuilt(field.space) };
}

export class Reference {
  private readonly carried: State;
  private readonly eigenvalues: readonly (readonly [string, Complex])[];

  constructor(solved: State) {
    const { module, mesh, options } = solved.discretisation;
    this.carried = new State(new Discretisation(module, mesh, options, module.fields.map(broken)), solved.numbers);
    this.eigenvalues = [...solved.spectra].map(([name, { values, selected }]) => [name, values[selected]]);
    module.fields.forEach(({ kind, unknown }, field) => {
      if (kind === "reference") this.carried.values(field).set(solved.values(unknown as number));
    });
  }

  /** `chain` leads from the coarse state's mesh to the reference's. */
  serve(coarse: State, chain: readonly Mesh[]): void {
    const { carried } = this;
    const ancestors = ancestorsOf(chain);
    const done = new Set<number>();
    for (const [name, value] of this.eigenvalues) coarse.setEigenvalue(name, "reference", value);
    coarse.withReference = (kernel: Kernel): State => {
      carried.numbers.set(coarse.numbers);
      for (const { field } of kernel.accesses) {
        const { kind, unknown = field } = carried.discretisation.module.fields[field];
        if (done.has(field) || kind === "reference") continue;
        prolong(coarse.field(unknown), carried.field(field), ancestors);
        done.add(field);
      }
      carried.unknowns().lag();
      return carried;
    };
  }
}
