// `weakform/vite`: lets an application import a .form file.
import { existsSync } from "node:fs";
import { resolve } from "node:path";
import { readProgramMesh } from "../runtime/node/read-mesh.js";
import { CompileError } from "./compilation/errors.js";
import { writeGenerated } from "./compilation/files.js";
import { FileHost } from "./compilation/host.js";

export interface PluginOptions {
  /** Writes `NAME.form.d.ts` beside each file, so that TypeScript knows its names. True by default. */
  readonly declarations?: boolean;
}

/** The little of Vite's interface that is used, so that this module's types do not need Vite. */
interface PluginContext {
  addWatchFile(path: string): void;
  error(error: {
    message: string;
    id?: string;
    loc?: { file: string; line: number; column: number };
    frame?: string;
  }): never;
}

interface Server {
  readonly watcher: {
    add(path: string): unknown;
    on(event: "all", listener: (event: string, path: string) => void): unknown;
  };
  readonly ws: { send(message: { type: "full-reload" }): void };
}

export interface Plugin {
  readonly name: string;
  readonly enforce: "pre";
  configureServer(server: Server): void;
  load(this: PluginContext, id: string): Promise<{ code: string; map: null; moduleType: "js" } | null>;
}

export default function weakform({ declarations = true }: PluginOptions = {}): Plugin {
  // Vite forgets the watched files of a module that fails to load, so a mended include would reload nothing.
  const failed = new Map<string, ReadonlySet<string>>();
  let watcher: Server["watcher"] | undefined;
  return {
    name: "weakform",
    enforce: "pre",
    configureServer(server) {
      ({ watcher } = server);
      watcher.on("all", (_, path) => {
        if ([...failed.values()].some((files) => files.has(resolve(path)))) server.ws.send({ type: "full-reload" });
      });
    },
    async load(id) {
      const [path, query = ""] = id.split("?");
      if (!path.endsWith(".form") || path.startsWith("\0") || /(^|&)(raw|url)(&|$)/.test(query)) return null;
      const { check, lower, printDeclaration, printScript } = await import("./compilation/translate.js");
      const host = new FileHost(path, readProgramMesh);
      failed.delete(path);
      try {
        const generated = lower(check(host.read(path), host, {}), host);
        if (declarations && !path.includes("/node_modules/")) {
          writeGenerated(`${path}.d.ts`, printDeclaration(generated.module));
        }
        return { code: `${printScript(generated)}export default form;\n`, map: null, moduleType: "js" };
      } catch (error) {
        failed.set(path, host.dependencies);
        // Vite does not watch for a missing file outside its root.
        for (const dependency of host.dependencies) if (!existsSync(dependency)) watcher?.add(dependency);
        if (!(error instanceof CompileError) || !error.location) throw error;
        const { file, line, column } = error.location;
        return this.error({ message: error.message, id: file, loc: { file, line, column: column - 1 } });
      } finally {
        for (const dependency of host.dependencies) this.addWatchFile(dependency);
      }
    },
  };
}
