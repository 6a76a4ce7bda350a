// What a program can read of the fields on one mesh.
import { Assembler } from "../assembly/assembler.js";
import { buildPattern } from "../assembly/structure/pattern.js";
import { State, type Spectrum } from "../assembly/state.js";
import type { FormModule, Names } from "../contract.js";
import { WeakformError } from "../errors.js";
import type { SparseMatrix } from "../linalg/sparse.js";
import { ROUND_ORDER } from "../mesh/build.js";
import { indicesWhere } from "../mesh/indices.js";
import { locatePoints } from "../mesh/search/locate.js";
import type { Mesh } from "../mesh/mesh.js";
import { cellOf } from "../mesh/select/parts.js";
import { placeOf } from "../mesh/topology.js";
import { realFields } from "../space/complex.js";
import type { DiscreteField } from "../space/evaluate.js";
import { describePoint } from "../space/transfer.js";
import { modeOf } from "../systems/spectral/modes.js";
import { Field, flattenPoints, type Points } from "./field.js";
import type { Snapshot } from "./results.js";
import { columnValue, estimatorValue } from "./row.js";
import { unknownName } from "./settings.js";
import { sampledOutput, takeSnapshot } from "./snapshot.js";

export function fieldIndex({ fields }: FormModule, name: string, what: string, ...kinds: string[]): number {
  const index = fields.findIndex((field) => field.name === name && kinds.includes(field.kind));
  if (index >= 0) return index;
  throw unknownName(
    what,
    name,
    fields.filter(({ kind }) => kinds.includes(kind)).map((field) => field.name),
  );
}

/** The fields of a module on one mesh, and all that can be computed from them. */
export class Solution<N extends Names = Names> {
  readonly mesh: Mesh;
  /** The number of coefficients. A complex one counts once. */
  readonly unknowns: number;
  /** The length of an exported vector, and the order of an exported matrix. A complex coefficient has two rows. */
  readonly rows: number;
  /** @internal */
  readonly state: State;
  /** @internal The calls that have not finished. */
  protected pending = 0;
  /** @internal */
  protected solving = false;
  private last: Promise<unknown> = Promise.resolve();

  /** @internal */
  constructor(state: State) {
    this.state = state;
    this.mesh = state.discretisation.mesh;
    this.unknowns = state.unknownCount;
    this.rows = state.solution.length;
  }

  /** @internal Calls share the state and wait in mid-work, so they run one after another, in the order of calling. */
  protected inTurn<Result>(work: () => Promise<Result>): Promise<Result> {
    this.pending++;
    const result = this.last.then(work).finally(() => this.pending--);
    this.last = result.catch(() => undefined);
    return result;
  }

  /** @internal Resolves when the calls so far have ended. */
  idle(): Promise<unknown> {
    return this.last;
  }

  /** @internal A snapshot reads the fields as they are, so it is good only during `use`. */
  withSnapshot<Result>(use: (snapshot: Snapshot) => Result, estimated = true): Promise<Result> {
    return this.inTurn(async () => use(await takeSnapshot(this.state, estimated)));
  }

  /** A copy of an unknown or a coefficient as it is now. */
  field(name: N["fields"]): Field {
    if (this.solving) throw new WeakformError("a solve is still running; await it first");
    return this.copyOf(name);
  }

  private copyOf(name: string, read = (field: number): DiscreteField => this.state.field(field)): Field {
    const { module } = this.state.discretisation;
    const [, whole, part] = /^(.*)\.(real|imag)$/.exec(name) ?? [];
    if (module.fields.some((field) => field.name === whole && field.space.kind === "complex"))
      return new Field(realFields(this.copyOf(whole, read).discrete)[Number(part === "imag")]);
    const index = fieldIndex(module, name, "field", "unknown", "coefficient");
    if (module.fields[index].kind === "coefficient") this.state.requireCoefficient(index);
    const { space, values } = read(index);
    return new Field({ space, values: values.slice() });
  }

  /** The eigenvalues that the last solve found, in rising order of their real part, and the index of the selected one. */
  spectrum(name: NonNullable<N["eigenvalues"]>): { real: number[]; imag: number[]; selected: number } {
    const known = this.state.discretisation.module.systems.flatMap(({ eigenproblem }) => eigenproblem?.name ?? []);
    if (!known.includes(name)) throw unknownName("eigenvalue", name, known);
    const { values, selected } = this.solvedSpectrum(name);
    return { real: values.map(([real]) => real), imag: values.map(([, imag]) => imag), selected };
  }

  /** A copy of an unknown in the eigenpair with this index in the spectrum. */
  mode(name: N["fields"], index: number): Field {
    const { module } = this.state.discretisation;
    return this.copyOf(name, (field) => {
      const problem = module.systems.find(({ unknowns }) => unknowns.includes(field))?.eigenproblem;
      if (!problem) throw new WeakformError(`'${name}' belongs to no eigenvalue, and so has no modes`);
      const spectrum = this.solvedSpectrum(problem.name);
      if (Number.isInteger(index) && index >= 0 && index < problem.count)
        return modeOf(this.state, spectrum, field, index);
      throw new WeakformError(`the modes of '${name}' are numbered from 0 to ${problem.count - 1}, not ${index}`);
    });
  }

  private solvedSpectrum(name: string): Spectrum {
    if (this.solving) throw new WeakformError("a solve is still running; await it first");
    const spectrum = this.state.spectra.get(name);
    if (spectrum) return spectrum;
    throw new WeakformError(`the eigenvalue '${name}' has not been solved for; await solve() first`);
  }

  /** The rows [start, end) of an unknown in exported vectors and matrices. */
  range(name: N["fields"]): { start: number; end: number } {
    const { discretisation } = this.state;
    const index = fieldIndex(discretisation.module, name, "unknown", "unknown");
    const start = discretisation.offsets().starts.get(index) as number;
    return { start, end: start + discretisation.space(index).size };
  }

  /** A field, or an output that is a field on cells, at points: the components of one point after another. */
  evaluate(name: N["fields"] | N["fieldOutputs"], points: Points): Promise<Float64Array> {
    return this.inTurn(() => this.evaluateNow(name, points));
  }

  private async evaluateNow(name: string, points: Points): Promise<Float64Array> {
    const { state, mesh } = this;
    const output = state.discretisation.module.fieldOutputs.find((entry) => entry.name === name);
    if (output === undefined) return this.copyOf(name).evaluate(points);
    const sampled = await sampledOutput(state, output);
    if (sampled.on === "facets")
      throw new WeakformError(`the output '${name}' lives on facets, and can only be exported`);
    const physical = flattenPoints(points, mesh.dimension);
    const { cells, reference } = locatePoints(
      mesh,
      physical,
      state.discretisation.parts.commonCells(output.kernel.domain.parts),
    );
    const values = new Float64Array(cells.length * output.kernel.outputCount);
    cells.forEach((cell, point) => {
      const where = describePoint(physical, point, mesh.dimension);
      if (cell < 0) throw new WeakformError(`the point ${where} is not where '${name}' lives`);
      const value = sampled.sample(
        Int32Array.of(cell),
        reference.subarray(point * mesh.dimension, (point + 1) * mesh.dimension),
      );
      if (!value.every(Number.isFinite))
        throw new WeakformError(`the output '${name}' is not finite at ${where}`, output.kernel.domain.source.location);
      values.set(value, point * value.length);
    });
    return values;
  }

  /** The cells of a region, or the vertices of each facet of a facet part, one facet after another. */
  part(name: N["parts"]): Int32Array {
    const { module, parts, mesh } = this.state.discretisation;
    const named = module.partNames.filter(([, part]) => ["cells", "facets"].includes(module.parts[part].kind));
    const part = named.find(([known]) => known === name)?.[1];
    if (part === undefined)
      throw unknownName(
        "region or facet part",
        name,
        named.map(([known]) => known),
      );
    if (module.parts[part].kind === "cells")
      return indicesWhere(mesh.cellCount, (cell) => parts.cells(part)[cell] === 1);
    const { cells, cell } = mesh;
    return Int32Array.from(
      [...parts.halves(part)].flatMap((half) => {
        const own = cell.places[placeOf(mesh, half)].map(
          (corner) => cells[cellOf(mesh, half) * cell.vertexCount + corner],
        );
        return own.map((_, corner) => own[cell.facet.isProduct ? ROUND_ORDER[corner] : corner]);
      }),
    );
  }

  /** An export, or the value of an error, output or estimator. Dirichlet conditions are not applied to an export. */
  assemble(name: N["numbers"]): Promise<number>;
  assemble(name: N["vectors"]): Promise<Float64Array>;
  assemble(name: N["matrices"]): Promise<SparseMatrix>;
  assemble(name: string): Promise<number | Float64Array | SparseMatrix> {
    return this.inTurn(() => this.assembleNow(name));
  }

  private async assembleNow(name: string): Promise<number | Float64Array | SparseMatrix> {
    const { state } = this;
    const { discretisation } = state;
    const { starts } = discretisation.offsets();
    const { exports, errors, outputs, estimators } = discretisation.module;
    const named = (entry: { name: string }): boolean => entry.name === name;
    const exported = exports.find(named);
    if (exported?.kind === "number") return (await state.formula(exported.value))[0];
    if (exported?.kind === "vector")
      return new Assembler(state, exported.kernels, starts).addTo(new Float64Array(this.rows));
    if (exported?.kind === "matrix") {
      const assembler = new Assembler(state, exported.kernels, starts);
      const pattern = buildPattern(discretisation, discretisation.unknowns, assembler.bindings);
      return { ...pattern, values: await assembler.addTo(new Float64Array(pattern.columns.length)) };
    }
    const column = [...errors, ...outputs].find(named);
    if (column) return columnValue(state, column);
    if (estimators.some(named)) return estimatorValue(state, estimators.findIndex(named));
    throw unknownName(
      "export",
      name,
      [...exports, ...errors, ...outputs, ...estimators].map((entry) => entry.name),
    );
  }
}
