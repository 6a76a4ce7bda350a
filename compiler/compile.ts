// The compiler's driver: a checked model in, a module ready for printing out.
import type { Model } from "../dsl/model.js";
import type { Diagnostic, Span } from "../dsl/source.js";
import type { FormModule } from "../runtime/contract.js";
import { Catalogue } from "./catalogue.js";
import { describeModule } from "./describe.js";
import type { Declaration } from "./emit/output.js";
import { GraphTooLarge, MAXIMUM_NODES } from "./graph/graph.js";

export interface CompileSettings {
  readonly name: string;
  /** How the module names a file, so that its text does not depend on the working folder. */
  readonly fileName: (name: string) => string;
  readonly verification?: boolean;
  /** The place for a fault that has no better one. */
  readonly start: Span;
}

/** A module before it is printed: its descriptor holds code in place of kernels and formulas. */
export interface Generated {
  readonly module: FormModule;
  readonly declarations: readonly Declaration[];
}

export function generate(model: Model, settings: CompileSettings): Generated | Diagnostic {
  const catalogue = new Catalogue(model, settings.fileName);
  try {
    const module = describeModule(catalogue, settings.name, settings.verification ?? false);
    return { module, declarations: catalogue.output.declarations };
  } catch (error) {
    if (!(error instanceof GraphTooLarge)) throw error;
    const message = `with its derivatives, this expands past the limit of ${MAXIMUM_NODES} operations; simplify it`;
    return { severity: "error", message, span: catalogue.current ?? settings.start };
  }
}
