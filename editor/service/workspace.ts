// The files that an editor can see, and the programs that they make up.
import { analyse, type Analysis, type AnalysisOptions } from "../../dsl/analyse.js";
import type { Host } from "../../dsl/load.js";
import { Document } from "./document.js";
import { Names } from "./names.js";

/** As in a `Host`, a method throws an Error that says what is wrong with a file. */
export interface Files extends Omit<Host, "read"> {
  /** As the user sees it, saved or not. */
  text(name: string): string;
  /** The .form files that may include others, the likeliest first. */
  list(): readonly string[];
  /** That of a mesh which replaces the files' own. */
  readonly givenCell?: AnalysisOptions["cell"];
}

/** A file with all that it includes, checked. */
export interface Program {
  readonly documents: readonly Document[];
  readonly analysis: Analysis;
}

/** How many of the files that include a part are tried, in search of one with no faults of its own. */
const MOST_INCLUDERS = 4;

function orNothing<Result>(action: () => Result): Result | undefined {
  try {
    return action();
  } catch {
    return undefined;
  }
}

export class Workspace {
  private readonly documents = new Map<string, Document>();
  private readonly checked = new Map<string, Program & { readonly meshes: ReadonlyMap<string, unknown> }>();

  /** `edited` texts stand in for those of the files. */
  constructor(
    readonly files: Files,
    private readonly edited: ReadonlyMap<string, string> = new Map(),
  ) {}

  /** The same object, for as long as the text is the same. */
  document(name: string): Document {
    const text = this.edited.get(name) ?? this.files.text(name);
    if (this.documents.get(name)?.text !== text) this.documents.set(name, new Document(name, text));
    return this.documents.get(name) as Document;
  }

  /** The file that a path in another file leads to, if it can be read. */
  included(path: string, from: string): Document | undefined {
    return orNothing(() => this.document(this.files.resolve(path, from)));
  }

  /** A file, and then all that it includes. */
  closure(name: string): Document[] {
    const all = new Set([this.document(name)]);
    for (const { includes, name: from } of all)
      for (const path of includes) all.add(this.included(path, from) ?? this.document(name));
    return [...all];
  }

  /** For each file, those that include it, directly or not, and that nothing includes; or else the file itself. */
  roots(): (name: string) => string[] {
    const includers = new Map<string, string[]>();
    const listed = new Set(this.files.list());
    for (const from of listed) {
      for (const path of orNothing(() => this.document(from).includes) ?? []) {
        const name = orNothing(() => this.files.resolve(path, from));
        if (name === undefined) continue;
        includers.set(name, [...(includers.get(name) ?? []), from]);
        listed.add(name);
      }
    }
    return (name) => {
      const above = new Set([name]);
      for (const each of above) for (const includer of includers.get(each) ?? []) above.add(includer);
      const roots = [...listed].filter((each) => above.has(each) && !includers.has(each));
      return roots.length > 0 ? roots : [name];
    };
  }

  /** Checks a file as the command does, unless nothing that it reads has changed. */
  check(name: string, cell = this.files.givenCell): Program {
    const { files } = this;
    const [key, documents] = [`${cell} ${name}`, this.closure(name)];
    const meshState = (mesh: string): unknown => orNothing(() => files.meshCell(mesh));
    const known = this.checked.get(key);
    if (
      known?.documents.length === documents.length &&
      known.documents.every((document, index) => document === documents[index]) &&
      [...known.meshes].every(([mesh, state]) => state !== undefined && meshState(mesh) === state)
    )
      return known;
    const meshes = new Map<string, unknown>();
    const host: Host = {
      resolve: (path, from) => files.resolve(path, from),
      read: (included) => this.document(included).source,
      meshCell(mesh) {
        meshes.set(mesh, meshState(mesh));
        return files.meshCell(mesh);
      },
    };
    const program = { documents, meshes, analysis: analyse(documents[0].source, host, { cell }) };
    this.checked.set(key, program);
    return program;
  }

  /** The program in which a file makes sense: its own, or for a part that of a file which includes it. */
  context(name: string): Program {
    const own = this.check(name);
    if (own.analysis.model || !own.analysis.evaluate) return own;
    const isForeign = (source: unknown): boolean => !own.documents.some((document) => document.source === source);
    let [best, fewest] = [own, Infinity];
    for (const root of this.roots()(name).slice(0, MOST_INCLUDERS)) {
      const program = this.check(root);
      const faults = program.analysis.diagnostics.filter(({ span }) => isForeign(span.source)).length;
      if (program.analysis.evaluate && faults < fewest) [best, fewest] = [program, faults];
      if (fewest === 0) break;
    }
    if (!this.lacksMesh(best)) return best;
    const [plane, space] = (["triangle", "tetrahedron"] as const).map((cell) =>
      this.check(best.documents[0].name, cell),
    );
    return space.analysis.diagnostics.length < plane.analysis.diagnostics.length ? space : plane;
  }

  names(name: string): Names {
    return new Names(this.context(name).documents);
  }

  /** Such a program is a part of one that is not in sight, or has only just been begun. */
  lacksMesh({ documents }: Program): boolean {
    const states = ({ lines }: Document): boolean =>
      lines.some(({ tokens }) => ["mesh", "cell"].includes(tokens[0].image));
    return this.files.givenCell === undefined && !documents.some(states);
  }
}
