/** A place in a `.form` or mesh file. Line and column count from 1. */
export interface Location {
  readonly file: string;
  readonly line: number;
  readonly column: number;
  /** How many characters to underline. */
  readonly length: number;
}

export type Warn = (message: string, location?: Location) => void;

/** A fault in the input or a failed solve. Its message is written for the user and needs no stack trace. */
export class WeakformError extends Error {
  override name = "WeakformError";

  constructor(
    message: string,
    readonly location?: Location,
  ) {
    super(message);
  }

  /** @internal Runs some work, and gives its errors a place if they have none. */
  static at<Result>(location: Location, work: () => Result): Result {
    try {
      return work();
    } catch (error) {
      throw error instanceof WeakformError && !error.location ? new WeakformError(error.message, location) : error;
    }
  }
}
