// The values of a problem's numbers and fields on one mesh. Derived ones (integrals, estimators, projections) are
// computed when a kernel or formula needs them, and again only after something that they read has changed.
import type { Formula, FunctionalKernel, Kernel } from "../contract.js";
import { WeakformError } from "../errors.js";
import { newDoubles } from "../linalg/allocation.js";
import type { Complex } from "../linalg/eigen/dense.js";
import { coefficientCount } from "../space/complex.js";
import type { DiscreteField } from "../space/evaluate.js";
import type { LiveSources } from "./assembler.js";
import { bindIntegral, type Sources } from "./binding.js";
import { checkSides } from "./checks/sides.js";
import { type Estimate, estimate, sharesOf } from "./derived/estimate.js";
import { largestValue } from "./derived/extremum.js";
import { Interpolant } from "./derived/interpolant.js";
import { Projection } from "./derived/projection.js";
import type { Discretisation } from "./discretisation.js";
import { type Integrals, integrate } from "./functionals.js";
import { numbersOn } from "./labels.js";
import { numbersOfPoints } from "./points/locate.js";

/** In rising order of the real part. A mode holds the values of all the unknowns in `fields`. */
export interface Spectrum {
  readonly fields: readonly number[];
  readonly complex: boolean;
  readonly values: readonly Complex[];
  readonly modes: readonly Float64Array[];
  readonly selected: number;
}

/** What `weakform stability` has found. The worst mode lies in one group of unknowns. */
export interface Stability {
  readonly constant: number;
  readonly kernel: number;
  readonly mode: { readonly fields: readonly number[]; readonly values: Float64Array };
}

/** The values of some unknowns that lie together in a state. */
export interface Unknowns {
  readonly fields: readonly number[];
  readonly solution: Float64Array;
  /** The iterate before. */
  readonly previous: Float64Array;
  /** Where each field starts in those two. */
  readonly starts: ReadonlyMap<number, number>;
  /** To be called after writing into one of them. */
  changed(what: "solution" | "previous"): void;
  /** Makes the solution the previous iterate. */
  lag(): void;
}

export class State implements LiveSources {
  readonly numbers: Float64Array;
  /** All unknowns, system by system, and the iterate before. */
  readonly solution: Float64Array;
  readonly previous: Float64Array;
  readonly starts: ReadonlyMap<number, number>;
  /** By the name of the eigenvalue. */
  readonly spectra = new Map<string, Spectrum>();
  stability?: Stability;
  /** What a kernel that reads a reference solution is bound to, on that solution's mesh. */
  withReference?: (kernel: Kernel) => Sources;
  private readonly arrays = new Map<number, Float64Array>();
  private readonly versions = new Map<string, number>();
  private readonly integrals = new Map<FunctionalKernel, Integrals & { readonly signature: string }>();
  private readonly projections = new Map<number, Projection | Interpolant>();
  private readonly extrema = new Map<number, string>();
  /** What has been brought up to date since the last change. */
  private readonly current = new Set<number | string>();

  constructor(
    readonly discretisation: Discretisation,
    parameters: Float64Array,
  ) {
    this.numbers = numbersOn(discretisation.module, discretisation.mesh, parameters);
    const { starts, size } = discretisation.offsets(discretisation.module.systems.flatMap(({ unknowns }) => unknowns));
    this.starts = starts;
    this.solution = newDoubles(size);
    this.previous = newDoubles(size);
    checkSides(this);
  }

  values(field: number, lagged = false): Float64Array {
    const { size } = this.discretisation.space(field);
    const start = this.starts.get(field);
    if (start !== undefined) return (lagged ? this.previous : this.solution).subarray(start, start + size);
    if (!this.arrays.has(field)) this.arrays.set(field, new Float64Array(size));
    return this.arrays.get(field) as Float64Array;
  }

  field(field: number): DiscreteField {
    return { space: this.discretisation.space(field), values: this.values(field) };
  }

  /** To be called after writing into a coefficient or the params. */
  changed(what: number | "parameters"): void {
    this.bump(String(what));
    this.current.clear();
  }

  setEigenvalue(name: string, which: number | "selected" | "reference", value: Complex): void {
    this.discretisation.module.numbers.forEach((slot, index) => {
      if (slot.kind === "eigenvalue" && slot.name === name && slot.which === which)
        this.numbers[index] = value[slot.part];
    });
    this.current.clear();
  }

  /** Those of one system; by default, all. */
  unknowns(fields: readonly number[] = [...this.starts.keys()]): Unknowns {
    const { starts, size } = this.discretisation.offsets(fields);
    const first = this.starts.get(fields[0]) ?? 0;
    const [solution, previous] = [this.solution, this.previous].map((all) => all.subarray(first, first + size));
    const changed = (what: "solution" | "previous"): void => {
      for (const field of fields) this.bump(`${what} ${field}`);
      this.current.clear();
    };
    return { fields, solution, previous, starts, changed, lag: () => (previous.set(solution), changed("previous")) };
  }

  /** A complex coefficient counts once. */
  get unknownCount(): number {
    const { discretisation } = this;
    return discretisation.unknowns.reduce((count, field) => count + coefficientCount(discretisation.space(field)), 0);
  }

  requireCoefficient(field: number): void {
    if (this.versions.has(String(field))) return;
    const { name, location } = this.discretisation.module.fields[field];
    throw new WeakformError(
      `the coefficient '${name}' has no value; a program gives it one with setCoefficient`,
      location,
    );
  }

  private bump(key: string): void {
    this.versions.set(key, (this.versions.get(key) ?? 0) + 1);
  }

  async prepare({ numbers, accesses, domain }: Kernel): Promise<string> {
    const signature: number[] = [];
    for (const slot of [...numbers, ...numbersOfPoints(this.discretisation.module.parts, domain.point)])
      signature.push(await this.number(slot));
    for (const { field, role } of accesses)
      if (role !== "argument") signature.push(await this.prepareField(field, role === "lagged"));
    return `${signature.join()};`;
  }

  async formula({ numbers, compute }: Formula): Promise<number[]> {
    for (const slot of numbers) await this.number(slot);
    return compute(this.numbers);
  }

  /** Returns the field's version. */
  private async prepareField(field: number, lagged: boolean): Promise<number> {
    const { kind, projection, interpolation, unknown } = this.discretisation.module.fields[field];
    if (kind === "carried") return this.prepareField(unknown as number, lagged);
    if (kind === "coefficient") this.requireCoefficient(field);
    if (kind === "projection" && !this.current.has(`field ${field}`)) {
      if (projection && !this.projections.has(field))
        this.projections.set(field, new Projection(this, field, projection));
      if (interpolation && !this.projections.has(field))
        this.projections.set(field, new Interpolant(this, interpolation));
      if (await this.projections.get(field)?.update()) this.bump(String(field));
      this.current.add(`field ${field}`);
    }
    return (
      this.versions.get(this.starts.has(field) ? `${lagged ? "previous" : "solution"} ${field}` : String(field)) ?? 0
    );
  }

  private async number(index: number): Promise<number> {
    const slot = this.discretisation.module.numbers[index];
    if (this.current.has(index)) return this.numbers[index];
    if (slot.kind === "eigenvalue" && slot.which === "reference" && !this.withReference)
      throw new WeakformError(`reference(${slot.name}) has a value only in a study`);
    if (slot.kind === "real") {
      await this.prepareField(slot.field, slot.lagged);
      this.numbers[index] = this.values(slot.field, slot.lagged)[slot.block];
    } else if (slot.kind === "estimator") {
      this.numbers[index] = (await this.estimate(slot.estimator)).value;
    } else if (slot.kind === "share") {
      this.numbers[index] = (await sharesOf(this, { share: index })).total;
    } else if (slot.kind === "largest") {
      let signature = "";
      for (const { kernel } of slot.terms) signature += await this.prepare(kernel);
      if (signature !== this.extrema.get(index))
        this.numbers[index] = largestValue(slot.terms, (kernel) => this.sourcesOf(kernel));
      this.extrema.set(index, signature);
    } else if (slot.kind === "integral") {
      let sum = 0;
      for (const kernel of this.discretisation.module.functionals) {
        for (const [position, output] of kernel.outputs.entries()) {
          if ("number" in output && output.number === index) sum += (await this.integrate(kernel)).totals[position];
        }
      }
      this.numbers[index] = sum;
    }
    this.current.add(index);
    return this.numbers[index];
  }

  private sourcesOf(kernel: Kernel): Sources {
    const reference = kernel.accesses.find(({ field }) =>
      ["reference", "carried"].includes(this.discretisation.module.fields[field].kind),
    );
    if (reference === undefined) return this;
    if (this.withReference) return this.withReference(kernel);
    throw new WeakformError("reference() has a value only in a study", reference.location);
  }

  async integrate(kernel: FunctionalKernel): Promise<Integrals> {
    const signature = await this.prepare(kernel);
    let integrals = this.integrals.get(kernel);
    if (integrals?.signature !== signature) {
      const fresh = integrate(bindIntegral(this.sourcesOf(kernel), kernel));
      this.integrals.set(kernel, (integrals = { ...fresh, signature }));
    }
    return integrals;
  }

  estimate(estimator: number): Promise<Estimate> {
    return estimate(this, estimator);
  }
}
