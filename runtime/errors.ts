/** A place in a `.form` or mesh file. Line and column count from 1. */
export interface Location {
  readonly file: string;
  readonly line: number;
  readonly column: number;
  /** How many characters to underline. */
  readonly length: number;
}

/** A fault in the input or a failed solve. Its message is written for the user and needs no stack trace. */
export class WeakformError extends Error {
  override name = "WeakformError";

  constructor(
    message: string,
    readonly location?: Location,
  ) {
    super(message);
  }
}
