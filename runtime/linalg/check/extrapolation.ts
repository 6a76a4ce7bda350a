// Anderson's extrapolation. On a linear system it makes the iterates of GMRES out of those of plain refinement, so each
// step needs only the true residual, which the check needs anyway.
import { addMultiple, copyOf, divide, dot } from "../vectors.js";

const MAX_HISTORY = 20;

export class Extrapolation {
  /** Orthonormal changes of the correction, each with the step that caused it. */
  private readonly history: { change: Float64Array; cause: Float64Array }[] = [];
  private last?: { correction: Float64Array; step: Float64Array };

  /** The step to take for a scaled correction, which is kept. Without `extrapolate`, the correction itself. */
  step(correction: Float64Array, extrapolate = true): Float64Array {
    const { history, last } = this;
    const step = copyOf(correction);
    if (last && extrapolate) {
      const [change, cause] = [last.correction, last.step];
      addMultiple(change, -1, correction);
      for (const earlier of history) {
        const overlap = dot(earlier.change, change);
        addMultiple(change, -overlap, earlier.change);
        addMultiple(cause, -overlap, earlier.cause);
      }
      const length = Math.sqrt(dot(change, change));
      if (length > 0) history.push({ change: divide(change, length), cause: divide(cause, length) });
      for (const earlier of history) {
        const overlap = dot(earlier.change, correction);
        addMultiple(step, overlap, earlier.cause);
        addMultiple(step, -overlap, earlier.change);
      }
      if (history.length === MAX_HISTORY) history.length = 0;
    }
    this.last = { correction, step };
    return step;
  }
}
