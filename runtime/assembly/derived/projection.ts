// The L2 projection behind `project(e, SPACE)`.
import type { FieldDescriptor } from "../../contract.js";
import { embeddedSolver } from "../../linalg/embedded.js";
import type { Factorisation } from "../../linalg/solver.js";
import { Assembler, type LiveSources } from "../assembler.js";
import { buildPatches, fieldRanges } from "../structure/patches.js";
import { buildPattern } from "../structure/pattern.js";

export class Projection {
  private readonly load: Assembler;
  private readonly vector: Float64Array;
  private factorisation?: Factorisation;

  constructor(
    private readonly sources: LiveSources,
    private readonly field: number,
    private readonly kernels: NonNullable<FieldDescriptor["projection"]>,
  ) {
    this.load = new Assembler(sources, kernels.load, new Map());
    this.vector = new Float64Array(sources.discretisation.space(field).size);
  }

  private async factorise(): Promise<Factorisation> {
    const { discretisation } = this.sources;
    const fields = [this.field];
    const mass = new Assembler(this.sources, this.kernels.mass, new Map());
    const pattern = buildPattern(discretisation, fields, mass.bindings);
    const patches = buildPatches(discretisation, fields, mass.bindings);
    const solver = discretisation.options.solver?.auxiliary ?? embeddedSolver();
    const factorisation = await solver.analyse({
      pattern,
      patches,
      fields: fieldRanges(discretisation, fields),
    });
    await factorisation.factorise(await mass.addTo(new Float64Array(pattern.columns.length)));
    return factorisation;
  }

  /** Says whether the field's values changed. */
  async update(): Promise<boolean> {
    if (!(await this.load.update(this.vector))) return false;
    this.factorisation ??= await this.factorise();
    this.sources.values(this.field, false).set(await this.factorisation.solve(this.vector));
    return true;
  }
}
