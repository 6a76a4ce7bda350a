import type { Handle, Petsc } from "./library.js";
import { DistributedMatrix } from "./matrix.js";
import type { FieldPart, MatrixShare, Replies, RowBlock, SolveMode } from "./protocol.js";
import { withRigidMotions } from "./rigid-motions.js";
import { registerSplits } from "./splits.js";

/** Relative, absolute and divergence tolerances, and most iterations. An absolute one would depend on the units. */
const defaultTolerances = [1e-10, 0, 1e5, 2000];

// Values of MUMPS's INFOG(1).
const singularCodes = [-6, -10];
const workspaceCodes = [-8, -9, -11, -12, -14, -15, -17, -20];
const memoryCodes = [-5, -7, -13, -19];

/** Per cent above MUMPS's estimate, which cannot foresee the pivots that a saddle point problem delays. */
const firstWorkspace = 50;
const largestWorkspace = 100_000;

/** One rank's part of a matrix and of the PETSc solver (KSP) for it. All methods are collective. */
export class DistributedSystem {
  readonly direct: boolean;
  private readonly fields: readonly FieldPart[];
  private readonly matrix: DistributedMatrix;
  private readonly solution: Handle;
  private readonly rightHandSide: Handle;
  private readonly chosenPreconditioner: string | undefined;
  private readonly factorPackage: string | undefined;
  private readonly mumpsOptions: Record<string, string> = {};
  /** The matrix from which the preconditioner is built, if it is another. */
  private given: DistributedMatrix | undefined;
  private solver: Handle | undefined;
  private alwaysSymmetric = true;
  private workspace = firstWorkspace;

  constructor(
    private readonly petsc: Petsc,
    private readonly block: RowBlock,
  ) {
    this.fields = block.fields;
    this.chosenPreconditioner = petsc.option("-pc_type");
    const factorises = ["lu", "cholesky"].includes(this.chosenPreconditioner ?? "lu");
    this.factorPackage = factorises ? (petsc.option("-pc_factor_mat_solver_type") ?? "mumps") : undefined;
    this.direct = factorises && (petsc.option("-ksp_type") ?? "preonly") === "preonly";
    if (this.factorPackage === "mumps") this.configureMumps(block);
    this.matrix = this.createMatrix();
    this.solution = petsc.handle("MatCreateVecs", this.matrix.handle, null);
    this.rightHandSide = petsc.handle("MatCreateVecs", this.matrix.handle, null);
  }

  factorise(matrix: MatrixShare, shift: number, preconditioner?: MatrixShare): Replies["factorise"] {
    const { symmetric } = preconditioner ?? matrix;
    if (!symmetric && this.chosenPreconditioner === "cholesky") {
      return { failure: "the matrix is not symmetric: replace -pc_type cholesky by lu" };
    }
    this.matrix.setValues(matrix.values, matrix.symmetric, shift);
    if (preconditioner) (this.given ??= this.createMatrix()).setValues(preconditioner.values, symmetric, 0);
    if (!symmetric && this.alwaysSymmetric) {
      // Newton's first matrix is often the only symmetric one. LU takes over for good, so that its analysis is kept.
      this.alwaysSymmetric = false;
      this.dropSolver();
    }
    if (this.factorPackage === "mumps") return this.factoriseWithMumps();
    this.setUp();
    return {};
  }

  solve(rightHandSide: Float64Array, { tolerance, transposed }: SolveMode): Replies["solve"] {
    const { petsc } = this;
    const solver = this.solver!;
    const solution = new Float64Array(rightHandSide.length);
    petsc.withEntries(this.rightHandSide, solution.length, (entries) => entries.set(rightHandSide));
    const tolerances = this.tolerances(solver);
    petsc.call("KSPSetTolerances", solver, tolerance ?? tolerances[0], ...tolerances.slice(1));
    petsc.call(transposed ? "KSPSolveTranspose" : "KSPSolve", solver, this.rightHandSide, this.solution);
    petsc.call("KSPSetTolerances", solver, ...tolerances);
    petsc.withEntries(this.solution, solution.length, (entries) => solution.set(entries));
    const iterations = petsc.integer("KSPGetIterationNumber", solver);
    // The numbers of the reasons change between versions; their sign and their names do not.
    if (petsc.integer("KSPGetConvergedReason", solver) > 0) return { solution, iterations };
    const reason = petsc.text("KSPGetConvergedReasonString", solver);
    return { solution, iterations, failure: `${reason} after ${iterations} iterations` };
  }

  dispose(): void {
    this.dropSolver();
    this.petsc.destroy("VecDestroy", this.solution);
    this.petsc.destroy("VecDestroy", this.rightHandSide);
    this.petsc.destroy("MatDestroy", this.matrix.handle);
    if (this.given) this.petsc.destroy("MatDestroy", this.given.handle);
  }

  private createMatrix(): DistributedMatrix {
    const { petsc, fields } = this;
    const whole = fields.length === 1 && !this.factorPackage ? fields[0] : undefined;
    const matrix = new DistributedMatrix(petsc, this.block, whole?.blockSize ?? 1);
    if (whole) withRigidMotions(petsc, whole, (motions) => petsc.call("MatSetNearNullSpace", matrix.handle, motions));
    return matrix;
  }

  private tolerances(solver: Handle): number[] {
    const reals = [0, 1, 2].map(() => new Float64Array(1));
    const iterations = this.petsc.integer("KSPGetTolerances", solver, ...reals);
    return [...reals.map((real) => real[0]), iterations];
  }

  private configureMumps({ hasDenseRows }: RowBlock): void {
    const { petsc } = this;
    if (!petsc.integer("PetscHasExternalPackage", "mumps")) {
      throw new Error("this PETSc library was built without MUMPS: choose another library, or a method with --petsc");
    }
    const defaults = {
      // The automatic choice of ordering takes quadratic time over a dense row; QAMD sets such rows aside.
      "-mat_mumps_icntl_7": hasDenseRows ? "6" : "7",
      // Otherwise a single rank orders a saddle point by pairs of unknowns, with three times the work in 3D.
      "-mat_mumps_icntl_12": "1",
    };
    for (const [name, value] of Object.entries(defaults)) this.mumpsOptions[name] = petsc.option(name) ?? value;
    this.workspace = Number(petsc.option("-mat_mumps_icntl_14") ?? firstWorkspace);
  }

  private factoriseWithMumps(): Replies["factorise"] {
    const { petsc } = this;
    for (;;) {
      // Through the options, since they override whatever is set on the factor itself.
      const options = { ...this.mumpsOptions, "-mat_mumps_icntl_14": String(this.workspace) };
      const solver = petsc.withOptions(options, () => this.setUp());
      const factor = petsc.handle("PCFactorGetMatrix", petsc.handle("KSPGetPC", solver));
      const code = petsc.integer("MatMumpsGetInfog", factor, 1);
      if (code >= 0) return {};
      // PETSc does not run MUMPS again on a factor that has failed.
      this.dropSolver();
      if (singularCodes.includes(code)) return { singular: true };
      if (workspaceCodes.includes(code) && this.workspace < largestWorkspace) {
        this.workspace = Math.max(3 * this.workspace, firstWorkspace);
      } else if (workspaceCodes.includes(code) || memoryCodes.includes(code)) {
        return { failure: `MUMPS ran out of memory (INFOG(1) = ${code}): use more hosts, or an iterative method` };
      } else {
        return { failure: `MUMPS failed with INFOG(1) = ${code}, which its users' guide explains` };
      }
    }
  }

  private setUp(): Handle {
    const solver = (this.solver ??= this.createSolver());
    this.petsc.call("KSPSetUp", solver);
    return solver;
  }

  private createSolver(): Handle {
    const { petsc, matrix } = this;
    const solver = petsc.handle("KSPCreate", petsc.world);
    petsc.call("KSPSetOperators", solver, matrix.handle, (this.given ?? matrix).handle);
    // Flexible GMRES is right for any matrix and any preconditioner, those with inner iterations included.
    petsc.call("KSPSetType", solver, this.direct && !this.given ? "preonly" : "fgmres");
    petsc.call("KSPGMRESSetRestart", solver, 100);
    petsc.call("KSPSetTolerances", solver, ...defaultTolerances);
    const preconditioner = petsc.handle("KSPGetPC", solver);
    if (this.factorPackage) {
      // MUMPS's "cholesky" is LDL^T with pivoting; other packages' need a definite matrix.
      const type = this.alwaysSymmetric && this.factorPackage === "mumps" ? "cholesky" : "lu";
      petsc.call("PCSetType", preconditioner, this.chosenPreconditioner ?? type);
      petsc.call("PCFactorSetMatSolverType", preconditioner, this.factorPackage);
    }
    petsc.call("KSPSetFromOptions", solver);
    // PETSc itself splits a single field into its components.
    if (this.chosenPreconditioner === "fieldsplit" && this.fields.length > 1) {
      registerSplits(petsc, preconditioner, matrix.firstRow, this.fields);
    }
    return solver;
  }

  private dropSolver(): void {
    if (this.solver !== undefined) this.petsc.destroy("KSPDestroy", this.solver);
    this.solver = undefined;
  }
}
