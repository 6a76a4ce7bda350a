// The second pass: from scalar integrands to the plans of all kernels.
import type { FormModule, Verification } from "../../runtime/contract.js";
import { roundingBound } from "../graph/rounding.js";
import type { Lowered, LoweredVerification, Planned } from "../lowered.js";
import { assemblyPlans, byTestFunction, byTrialFunction, planExport } from "./forms.js";
import { planFunctionals } from "./functionals.js";
import { planWithSpectrum } from "./spectral.js";

function planFields(lowered: Lowered): Planned<FormModule["fields"]> {
  return lowered.algebra.bases.fields.map(({ descriptor }, field) => {
    const sides = lowered.projections.get(field);
    const projection = sides && {
      mass: assemblyPlans(lowered, byTrialFunction(lowered, byTestFunction(lowered, [sides.mass]))),
      load: assemblyPlans(lowered, byTestFunction(lowered, [sides.load])),
    };
    return { ...descriptor, projection, interpolation: lowered.interpolations.get(field) };
  });
}

function planVerification(lowered: Lowered, verification: LoweredVerification): Planned<Verification> {
  const bound = roundingBound(lowered.algebra.graph, lowered.tolerance);
  const equations = verification.equations.map(({ form, ...equation }) => {
    const pieces = byTestFunction(lowered, form);
    const bounds = pieces.map((piece) => ({ ...piece, coefficient: bound(piece.coefficient) }));
    return { ...equation, residual: assemblyPlans(lowered, pieces), scale: assemblyPlans(lowered, bounds) };
  });
  return { ...verification, equations };
}

export function planModule(lowered: Lowered): Planned<FormModule> {
  return {
    ...lowered.finished,
    fields: planFields(lowered),
    systems: lowered.systems.map((system) => planWithSpectrum(lowered, system)),
    functionals: planFunctionals(lowered),
    exports: lowered.exports.map((entry) => planExport(lowered, entry)),
    verification: lowered.verification && planVerification(lowered, lowered.verification),
  };
}
