// A solver can solve the assembled system exactly, and the answer still be wrong: the entries have been rounded.
import { roundingError } from "../../linalg/check/sensitivity.js";
import type { System } from "../system.js";

export const ILL_CONDITIONED_ADVICE =
  "very slender parts, thin cells, a stiff part held only by a soft one and tiny terms do this; " +
  "use fewer cells along a slender part, less contrast, or a mixed or reduced model";

/** Tables show four digits. */
const NOTICEABLE = 1e-4;

/** To be called with the solution in the state. */
export function warnIfIllConditioned(system: System): void {
  const { weakMode, pattern, fields, state, unknowns } = system;
  if (!weakMode) return;
  const { module, options } = state.discretisation;
  const position = fields.findIndex(({ end }) => weakMode.unknown < end);
  const error = roundingError(weakMode, { ...pattern, values: system.linearPart }, unknowns.solution, fields[position]);
  const { kind, name, location } = module.fields[unknowns.fields[position]];
  if (!(error > NOTICEABLE) || kind === "multiplier") return;
  // A power of ten, so that the steps of a time loop share one warning.
  const size = `1e${Math.min(0, Math.round(Math.log10(error)))}`;
  options.warn?.(
    `the system of ${pattern.size.toLocaleString("en")} unknowns is ill-conditioned: rounding may leave a relative ` +
      `error of about ${size} in '${name}'; ${ILL_CONDITIONED_ADVICE}`,
    location,
  );
}
