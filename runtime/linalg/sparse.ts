/** Compressed sparse rows of a square matrix. Columns increase within a row. */
export interface SparsityPattern {
  readonly size: number;
  readonly rowStarts: Int32Array;
  readonly columns: Int32Array;
}

export interface SparseMatrix extends SparsityPattern {
  readonly values: Float64Array;
}

/** Of any shape, with the columns in any order. */
export interface SparseRows extends Omit<SparsityPattern, "size"> {
  readonly values: Float64Array | Float32Array;
}
