import type { Handle, Petsc } from "./library.js";
import { sleep } from "./protocol.js";

const tag = 1;
/** MPI counts in ints. */
const largestMessage = 2 ** 30;

/** Byte strings between ranks. PETSc's objects work on a duplicate of the communicator, so tags cannot clash. */
export class Communicator {
  readonly rank: number;
  readonly size: number;
  private readonly byte: Handle;
  /** Larger than MPI_Status in any implementation. */
  private readonly status = new Int32Array(32);

  constructor(private readonly petsc: Petsc) {
    this.rank = petsc.integer("MPI_Comm_rank", petsc.world);
    this.size = petsc.integer("MPI_Comm_size", petsc.world);
    this.byte = petsc.handle("PetscDataTypeToMPIDataType", petsc.dataType("char"));
  }

  send(rank: number, bytes: Uint8Array): void {
    const send = (part: ArrayBufferView): void =>
      this.petsc.call("MPI_Send", part, part.byteLength, this.byte, rank, tag, this.petsc.world);
    send(Float64Array.of(bytes.length));
    for (let start = 0; start < bytes.length; start += largestMessage) {
      send(bytes.subarray(start, start + largestMessage));
    }
  }

  receive(rank: number): Uint8Array {
    const receive = (part: ArrayBufferView): void =>
      this.petsc.call("MPI_Recv", part, part.byteLength, this.byte, rank, tag, this.petsc.world, this.status);
    this.waitFor(rank);
    const length = new Float64Array(1);
    receive(length);
    const bytes = new Uint8Array(length[0]);
    for (let start = 0; start < bytes.length; start += largestMessage) {
      receive(bytes.subarray(start, start + largestMessage));
    }
    return bytes;
  }

  /** MPI_Recv would spin, and take the cores from the assembly that goes on between solves. */
  private waitFor(rank: number): void {
    const arrived = new Int32Array(1);
    for (let milliseconds = 0.02; ; milliseconds = Math.min(1.1 * milliseconds, 5)) {
      this.petsc.call("MPI_Iprobe", rank, tag, this.petsc.world, arrived, this.status);
      if (arrived[0]) return;
      sleep(milliseconds);
    }
  }
}
