// The compiler's driver: a checked model in, a module ready for printing out.
import { Failure } from "../dsl/check/failure.js";
import type { Model } from "../dsl/model.js";
import type { Diagnostic, Span } from "../dsl/source.js";
import { emitModule, type Generated } from "./emit/plans.js";
import { GraphTooLarge, MAXIMUM_NODES } from "./graph/graph.js";
import { type LoweringOptions, lowerModel } from "./lower/model.js";
import { planModule } from "./plan/module.js";

export type { Generated };

/** `start` is the place for a fault that has no better one. */
export function generate(model: Model, options: LoweringOptions & { readonly start: Span }): Generated | Diagnostic {
  try {
    const lowered = lowerModel(model, options);
    const planned = planModule(lowered);
    return emitModule(planned, lowered);
  } catch (error) {
    if (error instanceof Failure)
      return { severity: "error", message: error.message, span: error.span ?? options.start };
    if (!(error instanceof GraphTooLarge)) throw error;
    const message = `with its derivatives, this expands past the limit of ${MAXIMUM_NODES} operations; simplify it`;
    return { severity: "error", message, span: error.span ?? options.start };
  }
}
