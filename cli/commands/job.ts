// One file with one set of options: loading it, and reporting what goes wrong with it.
import type { Location } from "../../runtime/errors.js";
import { offerHeaps } from "../../runtime/heap/heap.js";
import type { LinearSolver } from "../../runtime/linalg/solver.js";
import type { Mesh } from "../../runtime/mesh/mesh.js";
import { availableMemory } from "../../runtime/node/available-memory.js";
import { nodeHeaps } from "../../runtime/node/heaps.js";
import { existingSpelling } from "../../runtime/node/read-file.js";
import { readProgramMesh } from "../../runtime/node/read-mesh.js";
import type { StudyOptions } from "../../runtime/study/study.js";
import type { Warning } from "../../runtime/study/warnings.js";
import { CompileError, formatMessage, type Message, explainError } from "../compilation/errors.js";
import { FileHost, moduleName } from "../compilation/host.js";
import { loadProgram, type Program, type Request } from "../compilation/program.js";
import { printError, progressReporter } from "../terminal.js";
import { type Options, type Setting, UsageError } from "./options.js";

const warned = new Set<string>();
const meshes = new Map<string, Mesh>();

function warn(message: Omit<Message, "severity">): void {
  const text = formatMessage({ ...message, severity: "warning" });
  if (!warned.has(text)) printError(`${text}\n`);
  warned.add(text);
}

export const readMesh = (path: string): Mesh => readProgramMesh(existingSpelling(path), (message) => warn({ message }));

export const explain = (error: unknown): Message =>
  explainError(error, ({ message, stack }) =>
    process.env.WEAKFORM_DEBUG ? stack : `${message}; set WEAKFORM_DEBUG=1 for the details`,
  );

export async function chooseSolver(options: Options): Promise<LinearSolver> {
  const { solver, ranks, petsc, launcher, petscLibrary, threads } = options;
  offerHeaps(nodeHeaps);
  if (solver === "petsc") {
    return (await import("../../runtime/node/petsc/solver.js")).petscSolver({
      ranks,
      options: petsc,
      launcher,
      library: petscLibrary,
    });
  }
  if ([ranks, petsc, launcher, petscLibrary].some((value) => value !== undefined)) {
    throw new UsageError("--ranks, --petsc, --launcher and --petsc-library need --solver petsc");
  }
  return (await import("../../runtime/node/threaded-solver.js")).threadedSolver({ threads, method: solver });
}

export class Job {
  readonly host: FileHost;
  readonly warnings: Warning[] = [];

  constructor(
    readonly path: string,
    readonly options: Options,
    readonly varied: readonly Setting[] = [],
    readonly name = moduleName(path),
  ) {
    this.host = new FileHost(existingSpelling(path), readMesh);
  }

  request(verification?: boolean): Request {
    const { set = [], with: extra = [], mesh, watch } = this.options;
    if (mesh !== undefined && (watch || !meshes.has(mesh))) meshes.set(mesh, readMesh(mesh));
    return {
      set: new Map([...set, ...this.varied]),
      with: extra,
      mesh: mesh === undefined ? undefined : meshes.get(mesh),
      verification,
    };
  }

  async load(verification?: boolean): Promise<Program> {
    return loadProgram(this.host, this.request(verification));
  }

  studyOptions({ mesh, parameters }: Program, solver?: LinearSolver, note?: () => string | undefined): StudyOptions {
    const { levels, maxUnknowns, quadrature, adapt, uniform } = this.options;
    return {
      ...{ mesh, parameters, solver, levels, maxUnknowns, quadrature, availableMemory },
      adapt: uniform ? false : adapt?.normalize("NFC"),
      progress: progressReporter(this.name, note),
      onWarning: (message, location) => {
        this.warnings.push({ message, location });
        warn(this.place({ severity: "warning", message, location }));
      },
    };
  }

  /** A module names its files relative to the main one; the user wants them relative to the working folder. */
  place(message: Message): Message {
    const { location } = message;
    const source = location && this.host.sources.find(({ name }) => this.host.portable(name) === location.file);
    if (!source) return message;
    const local: Location = { ...location, file: source.name };
    return { ...message, location: local, excerpt: source.text.split("\n", local.line).at(-1) };
  }

  /** Prints the error, and returns it as one line. */
  report(error: unknown): string {
    const text = error instanceof CompileError ? error.message : formatMessage(this.place(explain(error)));
    printError(`${text}\n`);
    return text.split("\n")[0].replace(/^weakform: error: /, "");
  }
}
