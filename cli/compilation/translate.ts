// From a source to JavaScript or TypeScript. This loads the parser and the compiler, so a cached run does not import it.
import { generate, type Generated } from "../../compiler/compile.js";
import type { LoweringOptions } from "../../compiler/lower/model.js";
import { analyse, type AnalysisOptions } from "../../dsl/analyse.js";
import type { Statement } from "../../dsl/ast.js";
import type { Model } from "../../dsl/model.js";
import type { Source } from "../../dsl/source.js";
import { CompileError, messageOf } from "./errors.js";
import { type FileHost, moduleName } from "./host.js";

export { printDeclaration, printScript } from "../../compiler/emit/script.js";

export interface Checked {
  readonly source: Source;
  readonly model: Model;
  readonly statements: readonly Statement[];
}

export function check(source: Source, host: FileHost, options: AnalysisOptions): Checked {
  const { model, statements, diagnostics } = analyse(source, host, options);
  if (model === undefined) throw new CompileError(diagnostics.map(messageOf));
  return { source, model, statements };
}

export function lower(
  { source, model }: Checked,
  host: FileHost,
  { verification, stability }: Pick<LoweringOptions, "verification" | "stability"> = {},
): Generated {
  const start = { source, start: 0, end: 0 };
  const generated = generate(model, {
    name: moduleName(source.name),
    fileName: (name) => host.portable(name),
    verification,
    stability,
    start,
  });
  if ("severity" in generated) throw new CompileError([messageOf(generated)]);
  return generated;
}

/** ts-morph is slow to load, and nothing else needs it. */
export async function toTypeScript(generated: Generated): Promise<string> {
  return (await import("../../compiler/emit/module.js")).printModule(generated);
}
