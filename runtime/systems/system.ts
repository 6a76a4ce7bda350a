// The equations of one group on one mesh: their residual, their Jacobian with the Dirichlet rows eliminated, and its factors.
import { Assembler, type MatrixAssembler } from "../assembly/assembler.js";
import { BoundAssignment } from "../assembly/assignment.js";
import { cellMatrices } from "../assembly/structure/cell-matrices.js";
import { allocate, storeFor } from "../assembly/executor.js";
import { bindLoad } from "../assembly/load.js";
import { fieldRanges, withPatches } from "../assembly/structure/patches.js";
import { buildPattern, localEntries } from "../assembly/structure/pattern.js";
import type { State, Unknowns } from "../assembly/state.js";
import type { SystemDescriptor } from "../contract.js";
import { WeakformError } from "../errors.js";
import type { Store } from "../heap/heap.js";
import { usualSolves } from "../linalg/eigen/krylov-schur.js";
import {
  type Accuracy,
  type Effort,
  type Factorisation,
  type FieldRange,
  type LinearSolver,
  SingularMatrixError,
  type WeakMode,
  type SystemStructure,
} from "../linalg/solver.js";
import { type SparsityPattern, addProduct, sizesOfProducts } from "../linalg/sparse.js";
import { newDoubles } from "../linalg/allocation.js";
import { addMultiple, mappedZeros, negateInto } from "../linalg/vectors.js";
import { indicesWhere } from "../mesh/indices.js";
import { eliminate, findIdleRow, FixedEntries } from "./fixed-rows.js";
import type { Stopwatch } from "./stopwatch.js";

/** Of a nonlinear iteration. */
const USUAL_STEPS = 5;

export class System {
  readonly unknowns: Unknowns;
  readonly pattern: SparsityPattern;
  readonly fields: readonly FieldRange[];
  /** The Jacobian as last factorised. Of an affine system without constraints, the linear part, which saves a copy. */
  readonly matrix: Float64Array;
  /** 1 for each unknown that a Dirichlet condition sets, and the value that it sets. */
  readonly fixed: Uint8Array;
  readonly prescribed: Float64Array;
  /** Overwritten by each step. A residual that is not needed afterwards may be kept here. */
  readonly scratch: Float64Array;
  /** Whether one solve is enough. */
  readonly affine: boolean;
  /** The residual, as last assembled, is `load + linear * solution + rest`. */
  readonly parts: Readonly<Record<"load" | "linear" | "rest", Float64Array>>;
  private readonly assemblers: { rest: Assembler; linear: MatrixAssembler; jacobian: MatrixAssembler };
  private readonly store: Store;
  private readonly updateLoad: ReturnType<typeof bindLoad>;
  private readonly preconditioner: MatrixAssembler;
  private readonly conditions: readonly BoundAssignment[];
  /** Where the matrix is the linear part: what must be out of it while the solver reads it. */
  private lent?: FixedEntries;
  private fixedRows: Int32Array = new Int32Array(0);
  private fixedEntries?: FixedEntries;
  private factorisation?: Factorisation;
  private factorised = false;
  /** The Jacobians of the present solve. */
  private matrices = 0;

  constructor(
    readonly state: State,
    readonly descriptor: SystemDescriptor,
    private readonly solver: LinearSolver,
    readonly clock: Stopwatch,
    private readonly repeats = 1,
  ) {
    const { discretisation } = state;
    const { unknowns, rest, linear, jacobian } = descriptor;
    this.unknowns = state.unknowns(unknowns);
    const {
      starts,
      solution: { length },
    } = this.unknowns;
    const dirichlet = discretisation.module.dirichlet.filter(({ field }) => starts.has(field));
    this.affine = rest.length === 0;
    this.conditions = dirichlet.map((condition) => new BoundAssignment(state, condition));
    this.assemblers = {
      rest: new Assembler(state, rest, starts),
      linear: new Assembler(state, linear, starts),
      jacobian: new Assembler(state, jacobian, starts),
    };
    this.preconditioner = new Assembler(state, descriptor.preconditioner, starts);
    const store = (this.store = storeFor(discretisation, solver, 8 * localEntries(this.matrixBindings)));
    const conditioned = dirichlet.map(({ field }) => field);
    this.pattern = buildPattern(discretisation, unknowns, this.matrixBindings, conditioned, store);
    this.updateLoad = bindLoad(state, descriptor, store);
    this.fields = fieldRanges(discretisation, unknowns);
    const entries = this.pattern.columns.length;
    this.parts = {
      load: mappedZeros(store, length),
      rest: mappedZeros(store, this.affine ? 0 : length),
      linear: mappedZeros(store, entries),
    };
    const readLater = this.conditions.length > 0 && !(this.affine && descriptor.constraints.length === 0);
    this.matrix = jacobian.length === 0 && !readLater ? this.parts.linear : mappedZeros(store, entries);
    this.scratch = mappedZeros(store, length);
    this.fixed = new Uint8Array(length);
    this.prescribed = new Float64Array(length);
  }

  private get matrixBindings(): MatrixAssembler["bindings"] {
    return [this.assemblers.linear, this.assemblers.jacobian, this.preconditioner].flatMap(({ bindings }) => bindings);
  }

  /** Where conditions overlap, the later one holds. */
  updateConditions(): Promise<void> {
    this.matrices = 0;
    return this.clock.time("assemble", async () => {
      for (const condition of this.conditions) {
        const { field, kernel } = condition.assignment;
        const start = this.unknowns.starts.get(field) as number;
        await this.state.prepare(kernel);
        condition.apply((index, value) => {
          this.fixed[start + index] = 1;
          this.prescribed[start + index] = value;
        });
      }
      // The conditions set the same unknowns each time.
      if (this.conditions.length > 0 && this.fixedRows.length === 0)
        this.fixedRows = indicesWhere(this.fixed.length, (row) => this.fixed[row] === 1);
    });
  }

  private async updateLinear(): Promise<void> {
    const { factorised } = this;
    this.factorised = false;
    this.factorised = !(await this.assemblers.linear.update(this.parts.linear)) && factorised;
  }

  /** At the current solution; zero in the fixed rows. */
  residual(residual: Float64Array = newDoubles(this.fixed.length)): Promise<Float64Array> {
    return this.clock.time("assemble", async () => {
      const { state, parts, assemblers } = this;
      await this.updateLoad(parts.load);
      await this.updateLinear();
      residual.set(parts.load);
      for (const { field, offset } of this.descriptor.constraints) {
        const { location } = state.discretisation.module.fields[field];
        for (const [row, value] of (await state.formula(offset)).entries()) {
          if (!Number.isFinite(value)) throw new WeakformError(`the value of this constraint is ${value}`, location);
          residual[(this.unknowns.starts.get(field) as number) + row] += value;
        }
      }
      addProduct(residual, this.pattern, parts.linear, this.unknowns.solution);
      if (!this.affine) {
        await assemblers.rest.update(parts.rest);
        addMultiple(residual, 1, parts.rest);
      }
      return this.withFixedRows(residual);
    });
  }

  /** For each free row of a matrix on the pattern, the sum of the sizes of its products with a vector. */
  sizesOfProducts(values: Float64Array, vector: Float64Array): Float64Array {
    return this.withFixedRows(sizesOfProducts(this.pattern, values, vector));
  }

  /** For each free row, the sum of the sizes of the terms of the current residual. */
  async sizesOfTerms(): Promise<Float64Array> {
    const { load, linear, rest } = this.parts;
    await this.assemblers.rest.update(rest);
    await this.updateLinear();
    const sums = this.sizesOfProducts(linear, this.unknowns.solution);
    for (const part of [load, rest]) for (let row = 0; row < part.length; row++) sums[row] += Math.abs(part[row]);
    return this.withFixedRows(sums);
  }

  /** Whether a step moves a fixed unknown. */
  lifts(step: Float64Array): boolean {
    return this.fixedRows.some((row) => step[row] !== 0);
  }

  private withFixedRows(vector: Float64Array): Float64Array {
    const { fixedRows } = this;
    for (let index = 0; index < fixedRows.length; index++) vector[fixedRows[index]] = 0;
    return vector;
  }

  /** The Newton step for the current residual, which also takes the fixed unknowns to their values. It may be put `into` an array. */
  async step(residual: Float64Array, into?: Float64Array): Promise<Float64Array> {
    const { pattern, matrix, parts, fixed, fixedRows, prescribed } = this;
    const { jacobian } = this.assemblers;
    const { solution } = this.unknowns;
    const right = this.scratch;
    const moves = Float64Array.from(fixedRows, (row) => prescribed[row] - solution[row]);
    await this.clock.time("assemble", async () => {
      const varies = jacobian.bindings.length > 0;
      this.factorised &&= !varies;
      if (!this.factorised && matrix !== parts.linear) matrix.set(parts.linear);
      if (varies) await jacobian.addTo(matrix);
      negateInto(right, residual);
      if (this.conditions.length === 0) return;
      const entries = this.factorised ? (this.fixedEntries as FixedEntries) : new FixedEntries(pattern, fixed);
      this.fixedEntries = entries;
      if (moves.some((move) => move !== 0)) this.lift(right, varies ? matrix : parts.linear, entries.rows);
      if (this.factorised) return;
      const idle = findIdleRow(pattern, matrix, fixed, this.fields, entries.rows);
      if (idle !== undefined) throw new SingularMatrixError(idle);
      if (matrix === parts.linear) this.lent = entries;
      else entries.exchange(matrix);
    });
    await this.factorise();
    const step = await this.substitute(this.withFixedRows(right), this.affine ? { into } : { around: solution });
    fixedRows.forEach((row, index) => (step[row] = moves[index]));
    return step;
  }

  /** Takes to the right side what the moves of the fixed unknowns do to the other rows. */
  private lift(right: Float64Array, values: Float64Array, rows: Int32Array): void {
    const { pattern, fixed, prescribed, unknowns } = this;
    const { rowStarts, columns } = pattern;
    for (const row of rows) {
      for (let entry = rowStarts[row]; entry < rowStarts[row + 1]; entry++) {
        const column = columns[entry];
        if (fixed[column]) right[row] += values[entry] * (unknowns.solution[column] - prescribed[column]);
      }
    }
  }

  private get workload(): SystemStructure["workload"] {
    const { eigenproblem } = this.descriptor;
    const solves = this.repeats * (eigenproblem ? usualSolves(eigenproblem.count) : this.affine ? 1 : USUAL_STEPS);
    return { matrices: this.assemblers.jacobian.bindings.length > 0 ? solves : 1, solves };
  }

  private inSolver<Result>(work: () => Promise<Result>): Promise<Result> {
    return this.clock.time("solve", () => {
      this.lent?.exchange(this.matrix);
      return work().finally(() => this.lent?.exchange(this.matrix));
    });
  }

  private async factorise(): Promise<void> {
    if (this.factorised) return;
    return this.inSolver(async () => {
      const { pattern, fields } = this;
      const report = this.state.discretisation.options.progress;
      const progress = report && ((fraction: number): void => report("solving", fraction));
      this.factorisation ??= await this.solver.analyse(
        withPatches(this.state.discretisation, this.descriptor.unknowns, this.matrixBindings, {
          pattern,
          fields,
          cellMatrices: cellMatrices(this.state, [this.assemblers.linear, this.assemblers.jacobian]),
          preconditioner: this.preconditioner.bindings.length > 0 ? () => this.assemblePreconditioner() : undefined,
          workload: this.workload,
          progress,
        }),
      );
      await this.factorisation.factorise(this.matrix, this.affine ? undefined : this.matrices++);
      this.factorised = true;
    });
  }

  private async assemblePreconditioner(): Promise<Float64Array> {
    const values = await this.preconditioner.addTo(
      new Float64Array(allocate(this.state.discretisation, this.matrix.byteLength)),
    );
    eliminate(this.pattern, values, this.fixed);
    return values;
  }

  get weakMode(): WeakMode | undefined {
    return this.factorisation?.weakMode;
  }

  /** The entries through which the residual is computed, before any is eliminated. */
  get linearPart(): Float64Array {
    return this.parts.linear;
  }

  get effort(): Effort {
    return this.factorisation?.effort ?? { method: "direct", iterations: 0 };
  }

  /** Solves with the last factors. */
  substitute(right: Float64Array, accuracy?: Accuracy): Promise<Float64Array> {
    return this.inSolver(async () => (this.factorisation as Factorisation).solve(right, accuracy));
  }

  /** Likewise, where only the size of the solution matters. */
  estimate(right: Float64Array): Promise<Float64Array> {
    return this.substitute(right, { tolerance: 0.05 });
  }

  async dispose(): Promise<void> {
    this.store.close();
    await this.factorisation?.dispose();
  }
}
