// `weakform`: the compiler for Node programs, with the runtime beside it.
import type { Generated } from "../compiler/compile.js";
import { decodeSource } from "../dsl/decode.js";
import type { FormModule } from "../runtime/contract.js";
import { loadScript } from "../runtime/formats.js";
import { readProgramMesh } from "../runtime/node/read-mesh.js";
import { withOwnMesh } from "../runtime/study/first-mesh.js";
import { FileHost, readSource } from "./compilation/host.js";
import { ownMesh } from "./compilation/program.js";

export * from "../runtime/index.js";
export * from "../runtime/node/index.js";
export { CompileError } from "./compilation/errors.js";

export interface CompileOptions {
  /** The source's path: messages show it, and includes and meshes are found beside it. */
  readonly path?: string;
  /** Other values for consts and params; a string is an expression, as after `--set NAME=`. */
  readonly set?: Readonly<Record<string, number | boolean | string>>;
}

async function translate(
  text: string,
  { path = "source.form", set = {} }: CompileOptions,
): Promise<{ generated: Generated; host: FileHost }> {
  const { check, lower } = await import("./compilation/translate.js");
  const host = new FileHost(path, readProgramMesh);
  const checked = check(decodeSource(path, text), host, {
    set: new Map(Object.entries(set).map(([name, value]) => [name, String(value)])),
  });
  return { generated: lower(checked, host), host };
}

/** The TypeScript module that `weakform compile` would write. Throws a CompileError that lists every error. */
export async function generate(source: string, options: CompileOptions = {}): Promise<string> {
  const { toTypeScript } = await import("./compilation/translate.js");
  return toTypeScript((await translate(source, options)).generated);
}

/** Compiles the text of a .form file into a module for `link` and `study`. Throws a CompileError. */
export async function compile(source: string, options: CompileOptions = {}): Promise<FormModule> {
  const { generated, host } = await translate(source, options);
  const { printScript } = await import("./compilation/translate.js");
  const module = loadScript(printScript(generated));
  return withOwnMesh(module, ownMesh(module, host));
}

export async function compileFile(path: string, options: Omit<CompileOptions, "path"> = {}): Promise<FormModule> {
  return compile(readSource(path).text, { ...options, path });
}
