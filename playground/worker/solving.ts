// Compiles the project, and solves it.
import { describeProblem } from "../../cli/compilation/description.js";
import { CompileError, messageOf } from "../../cli/compilation/errors.js";
import { generate, type Generated } from "../../compiler/compile.js";
import { printScript, printTyped } from "../../compiler/emit/script.js";
import type { Statement } from "../../dsl/ast.js";
import type { Model } from "../../dsl/model.js";
import type { Diagnostic } from "../../dsl/source.js";
import { Problem } from "../../report/typeset/problem.js";
import { loadScript } from "../../runtime/formats.js";
import { embeddedSolver } from "../../runtime/linalg/embedded.js";
import { baseOf } from "../../runtime/study/first-mesh.js";
import { settingsOf, study } from "../../runtime/study/study.js";
import { relativePath, stemOf } from "../project.js";
import { files, workspace } from "./files.js";
import { Recording } from "./recording.js";

export type { News } from "./recording.js";

/** A browser ends the whole page when memory runs out, so a problem that needs more bytes than this is refused. */
const MEMORY = 2 ** 31;

function refuse(diagnostics: readonly Diagnostic[]): never {
  const named = diagnostics.map(({ span, ...rest }) => {
    const source = { ...span.source, name: relativePath(span.source.name, files.project.main) };
    return messageOf({ ...rest, span: { ...span, source } });
  });
  throw new CompileError(named);
}

function compile(): { model: Model; statements: readonly Statement[]; generated: Generated } {
  const { main } = files.project;
  const { model, statements, diagnostics } = workspace.check(main).analysis;
  if (model === undefined) refuse(diagnostics);
  const generated = generate(model, {
    name: stemOf(main),
    fileName: (name) => relativePath(name, main),
    start: { source: workspace.document(main).source, start: 0, end: 0 },
  });
  return "severity" in generated ? refuse([generated]) : { model, statements, generated };
}

export function typescript(): string {
  return printTyped(compile().generated);
}

/** As HTML. */
export async function formulation(): Promise<string> {
  const compiled = compile();
  const module = loadScript(printScript(compiled.generated));
  return new Problem(await describeProblem(compiled), settingsOf(module, {}), module.dimension).section.source;
}

/** Tells the page of its progress and its results as it goes, since it may be ended at any moment. */
export async function run(): Promise<void> {
  const compiled = compile();
  const module = loadScript(printScript(compiled.generated));
  const base = module.mesh && baseOf(module.mesh);
  const own = !files.dropped && base?.kind === "file" ? files.resolve(base.path, files.project.main) : undefined;
  const given = own === undefined ? files.dropped : files.mesh(own);
  const recording = new Recording(module, await describeProblem(compiled));
  for (const message of given?.warnings ?? []) recording.warn(message);
  const solver = embeddedSolver({ memoryLimit: MEMORY });
  try {
    await study(module, {
      ...{ mesh: given?.mesh, solver, availableMemory: () => MEMORY },
      progress: (step, fraction) => recording.progress(step, fraction),
      onWarning: (message, location) => recording.warn(message, location),
      onInstant: (instant, solution) => recording.addInstant(instant, solution),
      onLevel: (level, solution) => recording.addLevel(level, solution),
    });
    recording.finish();
  } catch (error) {
    recording.finish(files.explain(error));
    throw error;
  } finally {
    await solver.close();
  }
}
