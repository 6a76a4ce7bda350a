import type { Handle, Petsc } from "./library.js";
import type { RowBlock } from "./protocol.js";

// From petscsys.h and petscmat.h.
export const PETSC_DETERMINE = -1;
const INSERT_VALUES = 1;
const MAT_FINAL_ASSEMBLY = 0;
const MAT_SYMMETRIC = 1;

/** One rank's rows of a PETSc matrix: sorted, and with the stored diagonal that most preconditioners insist on. */
export class DistributedMatrix {
  readonly handle: Handle;
  readonly firstRow: number;
  readonly rowCount: number;
  private readonly rowStarts: Int32Array;
  private readonly columns: Int32Array;
  /** Where each entry of the block goes in `columns`. */
  private readonly positions: Int32Array;

  constructor(
    private readonly petsc: Petsc,
    block: RowBlock,
    blockSize: number,
  ) {
    this.firstRow = block.firstRow;
    this.rowCount = block.rowStarts.length - 1;
    this.rowStarts = new Int32Array(this.rowCount + 1);
    this.columns = new Int32Array(block.columns.length + this.rowCount);
    this.positions = new Int32Array(block.columns.length);
    this.sortRows(block);

    this.handle = petsc.handle("MatCreate", petsc.world);
    petsc.call("MatSetSizes", this.handle, this.rowCount, this.rowCount, PETSC_DETERMINE, PETSC_DETERMINE);
    petsc.call("MatSetBlockSize", this.handle, blockSize);
    petsc.call("MatSetType", this.handle, "aij");
    // Each of the two does nothing to the other's type of matrix.
    petsc.call("MatSeqAIJSetPreallocationCSR", this.handle, this.rowStarts, this.columns, null);
    petsc.call("MatMPIAIJSetPreallocationCSR", this.handle, this.rowStarts, this.columns, null);
  }

  /** The pattern stays as it is, which is what lets PETSc keep its analysis. `shift` is added to the diagonal. */
  setValues(values: Float64Array, symmetric: boolean, shift: number): void {
    const { petsc, handle, rowStarts, columns, positions } = this;
    const sorted = new Float64Array(columns.length);
    for (let entry = 0; entry < values.length; entry++) sorted[positions[entry]] = values[entry];
    const index = new Int32Array(1);
    for (let row = 0; row < this.rowCount; row++) {
      const start = rowStarts[row];
      const count = rowStarts[row + 1] - start;
      index[0] = this.firstRow + row;
      petsc.call(
        "MatSetValues",
        handle,
        1,
        index,
        count,
        columns.subarray(start),
        sorted.subarray(start),
        INSERT_VALUES,
      );
    }
    petsc.call("MatAssemblyBegin", handle, MAT_FINAL_ASSEMBLY);
    petsc.call("MatAssemblyEnd", handle, MAT_FINAL_ASSEMBLY);
    if (shift !== 0) petsc.call("MatShift", handle, shift);
    petsc.call("MatSetOption", handle, MAT_SYMMETRIC, Number(symmetric));
  }

  private sortRows(block: RowBlock): void {
    const { rowStarts, columns, positions } = this;
    for (let row = 0; row < this.rowCount; row++) {
      const start = rowStarts[row];
      let end = start;
      let hasDiagonal = false;
      for (let entry = block.rowStarts[row]; entry < block.rowStarts[row + 1]; entry++) {
        columns[end++] = block.columns[entry];
        hasDiagonal ||= block.columns[entry] === this.firstRow + row;
      }
      if (!hasDiagonal) columns[end++] = this.firstRow + row;
      columns.subarray(start, end).sort();
      rowStarts[row + 1] = end;
      for (let entry = block.rowStarts[row]; entry < block.rowStarts[row + 1]; entry++) {
        let low = start;
        for (let high = end - 1; low < high;) {
          const middle = (low + high) >>> 1;
          if (columns[middle] < block.columns[entry]) low = middle + 1;
          else high = middle;
        }
        positions[entry] = low;
      }
    }
  }
}
