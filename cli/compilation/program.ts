// A .form file with its command-line settings, compiled or taken from the cache, and ready to run.
import type { AnalysisOptions } from "../../dsl/analyse.js";
import type { Source } from "../../dsl/source.js";
import type { FormModule } from "../../runtime/contract.js";
import { WeakformError } from "../../runtime/errors.js";
import { loadScript } from "../../runtime/formats.js";
import type { Mesh } from "../../runtime/mesh/mesh.js";
import { readEntry, writeEntry } from "./cache.js";
import { digest, type FileHost, cellOfMesh } from "./host.js";
import type { Checked } from "./translate.js";
import { baseOf } from "../../runtime/study/first-mesh.js";

export interface Request {
  readonly with: readonly string[];
  readonly set: ReadonlyMap<string, string>;
  /** Replaces the file's own mesh. */
  readonly mesh?: Mesh;
  readonly verification?: boolean;
  readonly stability?: boolean;
}

export interface Program {
  readonly module: FormModule;
  /** The settings that need no compilation. */
  readonly parameters: Readonly<Record<string, number>>;
  /** The mesh, if it comes from a file. */
  readonly mesh?: Mesh;
  /** Parses and checks the source again, which a cached run has not done. */
  readonly checked: () => Promise<Checked>;
}

interface Entry {
  readonly javascript: string;
  /** Of the mesh file that it was compiled for. */
  readonly cell?: string;
  readonly includes: readonly (readonly [path: string, digest: string])[];
}

const NUMBER = /^\s*[-+]?(\d+\.?\d*|\.\d+)(e[-+]?\d{1,2})?\s*$/i;

export function ownMesh(module: FormModule, host: FileHost): Mesh | undefined {
  const base = module.mesh && baseOf(module.mesh);
  return base?.kind === "file" ? host.mesh(host.canonical(host.local(base.path))) : undefined;
}

class Loader {
  private readonly source: Source;
  private readonly options: AnalysisOptions;
  private readonly identity: unknown;

  constructor(
    private readonly host: FileHost,
    private readonly request: Request,
  ) {
    const sources = [host.main, ...request.with].map((path) => host.read(host.canonical(path)));
    this.source = sources[0];
    this.options = { with: sources.slice(1), set: request.set, cell: request.mesh && cellOfMesh(request.mesh) };
    this.identity = [
      sources.map(({ name, text }) => [host.portable(name), text]),
      request.mesh?.cell.shape,
      request.verification,
      request.stability,
    ];
  }

  private async check(set = this.request.set): Promise<Checked> {
    return (await import("./translate.js")).check(this.source, this.host, { ...this.options, set });
  }

  private compileTime(parameters: ReadonlyMap<string, number>): Map<string, string> {
    return new Map([...this.request.set].filter(([name]) => !parameters.has(name)));
  }

  private program(module: FormModule, parameters: ReadonlyMap<string, number>): Program {
    const mesh = this.request.mesh ?? ownMesh(module, this.host);
    return { module, mesh, parameters: Object.fromEntries(parameters), checked: () => this.check() };
  }

  private cached(parameters: ReadonlyMap<string, number>): Program | undefined {
    const { host } = this;
    const entry = readEntry<Entry>([this.identity, [...this.compileTime(parameters)]]);
    try {
      if (!entry?.includes.every(([path, sum]) => digest(host.read(host.canonical(host.local(path))).text) === sum))
        return undefined;
      const program = this.program(loadScript(entry.javascript), parameters);
      const { numbers } = program.module;
      const known = [...parameters.keys()].every((name) =>
        numbers.some((slot) => slot.kind === "parameter" && slot.name === name),
      );
      return known && program.mesh?.cell.shape === entry.cell ? program : undefined;
    } catch (error) {
      // The checker says what is wrong with a file, and where it is named.
      if (error instanceof WeakformError) return undefined;
      throw error;
    }
  }

  async load(): Promise<Program> {
    const { host, request } = this;
    const names = readEntry<string[]>([this.identity]) ?? [];
    const literal = [...request.set].filter(([name, text]) => names.includes(name) && NUMBER.test(text));
    const quick = this.cached(new Map(literal.map(([name, text]) => [name, Number(text)])));
    if (quick) return quick;

    const whole = await this.check();
    const parameters = new Map<string, number>();
    for (const { name, value } of whole.model.parameters) {
      if (request.set.has(name) && value.op === "constant") parameters.set(name, value.value);
    }
    writeEntry(
      [this.identity],
      whole.model.parameters.map(({ name }) => name),
    );
    const known = parameters.size > 0 ? this.cached(parameters) : undefined;
    if (known) return known;

    const set = this.compileTime(parameters);
    const { lower, printScript } = await import("./translate.js");
    const checked = parameters.size > 0 ? await this.check(set) : whole;
    const javascript = printScript(lower(checked, host, request));
    const includes = host.sources.map(({ name, text }) => [host.portable(name), digest(text)] as const);
    const program = this.program(loadScript(javascript), parameters);
    writeEntry([this.identity, [...set]], { javascript, includes, cell: program.mesh?.cell.shape } satisfies Entry);
    return program;
  }
}

export async function loadProgram(host: FileHost, request: Request): Promise<Program> {
  return new Loader(host, request).load();
}
