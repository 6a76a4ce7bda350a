// The third pass: writes the code of each plan, and puts it in the plan's place.
import type { FormModule } from "../../runtime/contract.js";
import { GraphTooLarge } from "../graph/graph.js";
import type { Lowered, Plan, Planned } from "../lowered.js";
import { writeMatrixKernel, writeVectorKernel } from "./assembly.js";
import type { Emitter } from "./kernel.js";
import { type Declaration, Output, verbatim } from "./output.js";
import { writeFormula, writeFunctionalKernel, writePointKernel } from "./values.js";

/** A module before it is printed: its descriptor holds code in place of kernels and formulas. */
export interface Generated {
  readonly module: FormModule;
  readonly declarations: readonly Declaration[];
}

function emitPlan(emitter: Emitter, plan: Plan): unknown {
  const declare = (stem: string, write: () => object, span = origin?.span): unknown => {
    const members = "members" in plan ? (emit(emitter, plan.members) as object) : {};
    const kernel = { ...(span ? GraphTooLarge.at(span, write) : write()), ...members };
    return emitter.output.constant(`${stem}Kernel`, `Contract.${stem[0].toUpperCase()}${stem.slice(1)}Kernel`, kernel);
  };
  const origin = "pieces" in plan ? plan.pieces[0].origin : "origins" in plan ? plan.origins[0] : undefined;
  switch (plan.plan) {
    case "formula":
      return writeFormula(emitter, plan);
    case "points":
      return declare("point", () => writePointKernel(emitter, plan));
    case "vector":
      return declare("vector", () => writeVectorKernel(emitter, plan));
    case "matrix":
      return declare("matrix", () => writeMatrixKernel(emitter, plan));
    case "functional":
      return declare("functional", () => writeFunctionalKernel(emitter, plan), plan.integrands[0].origin.span);
  }
}

function emit(emitter: Emitter, value: unknown): unknown {
  if (typeof value !== "object" || value === null) return value;
  if (Array.isArray(value)) return value.map((item) => emit(emitter, item));
  if ("plan" in value) return emitPlan(emitter, value as Plan);
  return Object.fromEntries(Object.entries(value).map(([key, member]) => [key, emit(emitter, member)]));
}

export function emitModule(planned: Planned<FormModule>, { algebra, quote }: Lowered): Generated {
  const output = new Output();
  const module = emit({ ...algebra, quote, output }, planned) as FormModule;
  const receive = output.callsSpecial
    ? verbatim<FormModule["receive"]>("(functions) => void (special = functions)")
    : undefined;
  return { module: { ...module, receive }, declarations: output.declarations };
}
