// `weakform`: the compiler for Node programs, with the runtime beside it.
import { decodeSource } from "../dsl/decode.js";
import type { FormModule } from "../runtime/contract.js";
import { readMeshFile } from "../runtime/node/read-mesh.js";
import { withOwnMesh } from "../runtime/study/first-mesh.js";
import { FileHost, readSource } from "./compilation/host.js";
import { importModule, ownMesh } from "./compilation/program.js";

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
): Promise<{ typescript: string; host: FileHost }> {
  const { check, lower, toTypeScript } = await import("./compilation/translate.js");
  const host = new FileHost(path, readMeshFile);
  const checked = check(decodeSource(path, text), host, {
    set: new Map(Object.entries(set).map(([name, value]) => [name, String(value)])),
  });
  return { typescript: await toTypeScript(lower(checked, host)), host };
}

/** The TypeScript module that `weakform compile` would write. Throws a CompileError that lists every error. */
export async function generate(source: string, options: CompileOptions = {}): Promise<string> {
  return (await translate(source, options)).typescript;
}

/** Compiles the text of a .form file into a module for `link` and `study`. Throws a CompileError. */
export async function compile(source: string, options: CompileOptions = {}): Promise<FormModule> {
  const { typescript, host } = await translate(source, options);
  const { toJavaScript } = await import("./compilation/translate.js");
  const module = await importModule(toJavaScript(typescript));
  return withOwnMesh(module, ownMesh(module, host));
}

export async function compileFile(path: string, options: Omit<CompileOptions, "path"> = {}): Promise<FormModule> {
  return compile(readSource(path).text, { ...options, path });
}
