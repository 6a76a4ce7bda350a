// The matrices of A u = lambda B u on one mesh, and the operator (A - shift B)^-1 B.
import { Assembler } from "../../assembly/assembler.js";
import { buildPattern } from "../../assembly/structure/pattern.js";
import type { Eigenproblem } from "../../contract.js";
import { addComplexMultiple } from "../../linalg/eigen/basis.js";
import { type Complex, minus, modulus, scaled } from "../../linalg/eigen/dense.js";
import type { Operator } from "../../linalg/eigen/krylov-schur.js";
import { addProduct, diagonalOf, rowMaxima, type SparseMatrix, transposed } from "../../linalg/sparse.js";
import { addMultiple, divide, dot, fillRandom, maxNorm, multiply } from "../../linalg/vectors.js";
import type { System } from "../system.js";

/** A system holds the imaginary part of each equation negated. This undoes that, and does it again. */
export function flipImaginary(vector: Float64Array): Float64Array {
  for (let row = 1; row < vector.length; row += 2) vector[row] = -vector[row];
  return vector;
}

export class Pencil implements Operator {
  readonly size: number;
  readonly complex: boolean;
  /** Of the inner product: much like B's diagonal, and 0 where B reads nothing. */
  private readonly weights: Float64Array;
  private readonly weighed: Float64Array;
  private shift: Complex = [0, 0];

  private constructor(
    private readonly system: System,
    private readonly problem: Eigenproblem,
    /** Without the fixed rows and columns. */
    private readonly mass: SparseMatrix,
  ) {
    [this.size, this.complex] = [mass.size, problem.complex];
    const adjoint = transposed(mass, mass.values);
    const diagonal = diagonalOf(mass, mass.values);
    this.weights = rowMaxima(adjoint, adjoint.values).map((largest, row) =>
      Math.abs(diagonal[row]) > 1e-10 * largest ? Math.abs(diagonal[row]) : largest,
    );
    for (let row = 1; this.complex && row < this.size; row += 2) this.weights[row] = this.weights[row - 1];
    this.weighed = new Float64Array(this.size);
  }

  static async assemble(system: System, problem: Eigenproblem): Promise<Pencil> {
    const { state, unknowns, fixed } = system;
    const assembler = new Assembler(state, problem.mass, unknowns.starts);
    const pattern = buildPattern(state.discretisation, unknowns.fields, assembler.bindings);
    const { size, rowStarts, columns } = pattern;
    const values = await assembler.addTo(new Float64Array(columns.length));
    for (let row = 0; row < size; row++)
      for (let entry = rowStarts[row]; entry < rowStarts[row + 1]; entry++)
        if (fixed[row] | fixed[columns[entry]]) values[entry] = 0;
    return new Pencil(system, problem, { ...pattern, values });
  }

  /** Assembles A - shift B, and returns the load. */
  async moveTo(shift: Complex): Promise<Float64Array> {
    const { state, unknowns } = this.system;
    state.setEigenvalue(this.problem.name, "selected", (this.shift = shift));
    unknowns.solution.fill(0);
    return this.system.residual();
  }

  async factorise(): Promise<void> {
    await this.system.step(new Float64Array(this.size));
  }

  apply(vector: Float64Array): Promise<Float64Array> {
    return this.system.substitute(addProduct(new Float64Array(this.size), this.mass, this.mass.values, vector));
  }

  weigh(vector: Float64Array): Float64Array {
    return multiply(this.weights, vector, this.weighed);
  }

  timesMass(vector: Float64Array): Float64Array {
    return this.inPairs(addProduct(new Float64Array(this.size), this.mass, this.mass.values, vector));
  }

  /** The product with A - shift B. */
  timesShifted(vector: Float64Array): Float64Array {
    const { pattern, linearPart, fixed } = this.system;
    const product = addProduct(new Float64Array(this.size), pattern, linearPart, vector);
    return this.inPairs(product.map((entry, row) => (fixed[row] ? 0 : entry)));
  }

  private inPairs(rows: Float64Array): Float64Array {
    return this.complex ? flipImaginary(rows) : rows;
  }

  private sizesOfMassTerms(vector: Float64Array): Float64Array {
    return addProduct(new Float64Array(this.size), this.mass, this.mass.values.map(Math.abs), vector.map(Math.abs));
  }

  /** Reproducible, and 0 in the fixed unknowns. */
  randomVector(): Float64Array {
    return fillRandom(new Float64Array(this.size)).map((entry, row) => (this.system.fixed[row] ? 0 : entry));
  }

  /** Whether it commutes with the imaginary unit, which conj(u) does not. */
  isComplexLinear(): boolean {
    const timesI = (vector: Float64Array): Float64Array =>
      addComplexMultiple(new Float64Array(this.size), [0, 1], vector);
    const probe = this.randomVector();
    return (["timesMass", "timesShifted"] as const).every((product) => {
      const [gap, other] = [this[product](timesI(probe)), timesI(this[product](probe))];
      addMultiple(gap, -1, other);
      return maxNorm(gap) <= 1e-12 * maxNorm(other);
    });
  }

  /** Of the order of the largest eigenvalue. */
  get scale(): number {
    const stiffness = rowMaxima(this.system.pattern, this.system.linearPart);
    const masses = rowMaxima(this.mass, this.mass.values);
    const rounding = 1e-13 * maxNorm(masses);
    const ratios = stiffness.map((entry, row) => (masses[row] > rounding ? entry / masses[row] : 0)).filter(Boolean);
    return ratios.sort()[ratios.length >> 1] ?? 1;
  }

  /** From two steps of inverse iteration: how far the nearest eigenvalue is, and how far rounding may move it. */
  async probe(): Promise<{ distance: number; rounding: number }> {
    const length = (vector: Float64Array): number => Math.sqrt(dot(vector, this.weigh(vector)));
    const first = await this.apply(this.randomVector());
    const second = await this.apply(divide(first, length(first) || 1));
    const sizes = second.map(Math.abs);
    const terms = dot(sizes, this.system.sizesOfProducts(this.system.linearPart, second));
    const rounding = Number.EPSILON * (terms / length(second) ** 2 + modulus(this.shift));
    return { distance: 1 / length(second), rounding: rounding || 0 };
  }

  /** The residual of a pair, relative to its terms, once each row is scaled to its largest entry. */
  backwardError(value: Complex, vector: Float64Array): number {
    const { system } = this;
    const step = minus(value, this.shift);
    const residual = addComplexMultiple(this.timesShifted(vector), scaled(step, -1), this.timesMass(vector));
    const terms = system.sizesOfProducts(system.linearPart, vector);
    addMultiple(terms, modulus(step) + modulus(this.shift), this.sizesOfMassTerms(vector));
    const scales = rowMaxima(system.pattern, system.linearPart);
    addMultiple(scales, modulus(step), rowMaxima(this.mass, this.mass.values));
    const largest = (rows: Float64Array): number => maxNorm(rows.map((entry, row) => entry && entry / scales[row]));
    return largest(residual) / largest(terms);
  }
}
