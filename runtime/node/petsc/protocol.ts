// What passes between the solver and its ranks. Requests reach rank 0 on the launcher's standard input, and replies
// leave on its standard output; the other ranks talk to rank 0 through MPI. Launchers forward output as text and mix
// in their own, so it travels as marked lines of base 64.
import { createHash } from "node:crypto";
import { writeSync } from "node:fs";

/** The only argument of a rank, as JSON in base 64 so that no remote shell can split it. */
export interface Settings {
  readonly options: string;
  /** Tried in order. */
  readonly libraries: readonly string[];
}

/** The part of a field that one rank owns. Its rows are adjacent, and the parts follow each other. */
export interface FieldPart {
  readonly name: string;
  readonly count: number;
  readonly blockSize: number;
  /** Of its nodes, for a field that has rigid motions. */
  readonly coordinates?: Float64Array;
}

/** One rank's rows. Columns are in the ranks' numbering and in no particular order. */
export interface RowBlock {
  readonly firstRow: number;
  readonly rowStarts: Int32Array;
  readonly columns: Int32Array;
  readonly fields: readonly FieldPart[];
  /** On any rank. */
  readonly hasDenseRows: boolean;
}

/** One rank's entries of a matrix, in the order of its block. */
export interface MatrixShare {
  readonly values: Float64Array;
  readonly symmetric: boolean;
}

export interface SolveMode {
  /** Replaces the relative tolerance of an iterative method for this solve. */
  readonly tolerance?: number;
  readonly transposed?: boolean;
}

/** Every rank gets a request of the same kind, with its own share of the data. */
export type Request =
  | { kind: "analyse"; system: number; block: RowBlock }
  | { kind: "factorise"; system: number; matrix: MatrixShare; preconditioner?: MatrixShare; shift: number }
  | { kind: "solve"; system: number; rightHandSide: Float64Array; mode: SolveMode }
  | { kind: "dispose"; system: number }
  | { kind: "close" };

export interface Replies {
  start: { ranks: number };
  /** `direct`: a solve is one substitution with complete factors, unless a preconditioner's matrix is given. */
  analyse: { direct: boolean };
  factorise: { singular?: boolean; failure?: string };
  solve: { solution: Float64Array; iterations: number; failure?: string };
  dispose: object;
  close: { unusedOptions: string[] };
}

/** A piece of a reply; its end, with its checksum; a count of bytes read from standard input; the reason why a rank gives up. */
export type LineKind = "data" | "end" | "read" | "fatal";
export const marker = "@weakform:";

/** A request's bytes are preceded by their count, as a double, their checksum, and the checksum of those two. */
export const headerBytes = 16;

/**
 * No more than this is ever unacknowledged. Some launchers abort when their buffer overflows, and Open MPI 5 repeats
 * pieces of the input once about 64 KB wait in the pipe (github.com/openpmix/prrte/issues/2579).
 */
export const windowBytes = 16384;

export function checksum(bytes: Uint8Array): number {
  const hash = createHash("sha1");
  // One update takes less than 2 GiB.
  for (let start = 0; start < bytes.length; start += 2 ** 30) hash.update(bytes.subarray(start, start + 2 ** 30));
  return hash.digest().readUInt32LE();
}

export function writeHeader(bytes: Uint8Array): Buffer {
  const header = Buffer.alloc(headerBytes);
  header.writeDoubleLE(bytes.length);
  header.writeUInt32LE(checksum(bytes), 8);
  header.writeUInt32LE(checksum(header.subarray(0, 12)), 12);
  return header;
}

/** Undefined if it is damaged. */
export function readHeader(header: Buffer): { length: number; sum: number } | undefined {
  const intact = header.readUInt32LE(12) === checksum(header.subarray(0, 12));
  return intact ? { length: header.readDoubleLE(), sum: header.readUInt32LE(8) } : undefined;
}

export const damagedInput =
  "the launcher damaged the data on its way to rank 0, so nothing was solved: " +
  "use another version of MPI, or a launcher that forwards standard input unchanged";

export function sleep(milliseconds: number): void {
  Atomics.wait(neverSignalled, 0, 0, milliseconds);
}
const neverSignalled = new Int32Array(new SharedArrayBuffer(4));

export function writeLine(descriptor: number, kind: LineKind, text = ""): void {
  const bytes = Buffer.from(`${marker}${kind}:${text}\n`);
  for (let written = 0; written < bytes.length;) {
    try {
      written += writeSync(descriptor, bytes, written);
    } catch (error) {
      if ((error as NodeJS.ErrnoException).code !== "EAGAIN") throw error;
      sleep(0.1);
    }
  }
}

/** Ends this rank at once, from any thread, even if the others wait for it. The launcher then ends them. */
export function giveUp(reason: string): never {
  try {
    writeLine(2, "fatal", Buffer.from(reason).toString("base64"));
  } finally {
    process.kill(process.pid, "SIGKILL");
  }
  throw new Error(reason);
}
