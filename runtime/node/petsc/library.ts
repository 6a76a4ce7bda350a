// libpetsc, and the MPI that it links, through koffi. Only ranks import this file.
import koffi from "koffi";
import type { Settings } from "./protocol.js";

/** A PETSc object or an MPI handle. MPICH's handles are ints, which travel in the same registers as pointers. */
export type Handle = bigint;

const types = { h: "uintptr_t", i: "int", d: "double", s: "str", p: "void *" } as const;

/** A letter per parameter: handle, int (also PetscInt and enums), double, string, pointer. All return an error code. */
const signatures = {
  ISCreateGeneral: "hipip",
  ISDestroy: "p",
  ISSetBlockSize: "hi",
  KSPCreate: "hp",
  KSPDestroy: "p",
  KSPGetConvergedReason: "hp",
  KSPGetConvergedReasonString: "hp",
  KSPGetIterationNumber: "hp",
  KSPGetPC: "hp",
  KSPGetTolerances: "hpppp",
  KSPGMRESSetRestart: "hi",
  KSPSetFromOptions: "h",
  KSPSetOperators: "hhh",
  KSPSetTolerances: "hdddi",
  KSPSetType: "hs",
  KSPSetUp: "h",
  KSPSolve: "hhh",
  KSPSolveTranspose: "hhh",
  MatAssemblyBegin: "hi",
  MatAssemblyEnd: "hi",
  MatCreate: "hp",
  MatCreateVecs: "hpp",
  MatDestroy: "p",
  MatMPIAIJSetPreallocationCSR: "hppp",
  MatMumpsGetInfog: "hip",
  MatNullSpaceCreateRigidBody: "hp",
  MatNullSpaceDestroy: "p",
  MatSeqAIJSetPreallocationCSR: "hppp",
  MatSetBlockSize: "hi",
  MatSetNearNullSpace: "hh",
  MatSetOption: "hii",
  MatSetSizes: "hiiii",
  MatSetType: "hs",
  MatSetValues: "hipippi",
  MatShift: "hd",
  MPI_Comm_rank: "hp",
  MPI_Comm_size: "hp",
  MPI_Iprobe: "iihpp",
  MPI_Recv: "pihiihp",
  MPI_Send: "pihiih",
  PCFactorGetMatrix: "hp",
  PCFactorSetMatSolverType: "hs",
  PCFieldSplitSetIS: "hsh",
  PCSetType: "hs",
  PetscDataTypeFromString: "spp",
  PetscDataTypeGetSize: "ip",
  PetscDataTypeToMPIDataType: "ip",
  PetscFinalize: "",
  PetscHasExternalPackage: "sp",
  PetscInitializeNoArguments: "",
  PetscObjectCompose: "hsh",
  PetscOptionsClearValue: "ps",
  PetscOptionsFindPair: "psspp",
  PetscOptionsLeftGet: "pppp",
  PetscOptionsSetValue: "pss",
  PetscPopSignalHandler: "",
  PetscPushErrorHandler: "pp",
  VecCreateMPI: "hiip",
  VecDestroy: "p",
  VecGetArray: "hp",
  VecRestoreArray: "hp",
  VecSetBlockSize: "hi",
} as const;
type Name = keyof typeof signatures;

const remedy = "install PETSc (Debian: petsc-dev), or give its path with --petsc-library or WEAKFORM_PETSC_LIBRARY";

function load(candidates: readonly string[]): ReturnType<typeof koffi.load> {
  const failures: string[] = [];
  for (const candidate of candidates) {
    try {
      // Open MPI's plugins look for its symbols in the global scope.
      return koffi.load(candidate, { global: true });
    } catch (error) {
      failures.push(`${candidate}: ${(error as Error).message.replace(/^Failed to load shared library: /, "")}`);
    }
  }
  throw new Error(`cannot load the PETSc library (${failures.join("; ")}): ${remedy}`);
}

export class Petsc {
  readonly world: Handle;
  private readonly library: ReturnType<typeof koffi.load>;
  private readonly functions = new Map<Name, (...parameters: unknown[]) => number>();
  private firstError: string | undefined;

  constructor({ libraries, options }: Settings) {
    // Native code runs on koffi's own stack, by default smaller than the one Fortran libraries expect.
    koffi.config({ sync_stack_size: 16 * 2 ** 20 });
    this.library = load(libraries);
    // Options such as -log_view count only if they are there from the start. PETSc splits them at spaces alone.
    process.env.PETSC_OPTIONS = `${process.env.PETSC_OPTIONS ?? ""} ${options}`.replace(/\s/g, " ");
    this.call("PetscInitializeNoArguments");
    this.call("PetscPopSignalHandler");
    this.keepErrorMessages();
    this.checkTypes();
    this.world = BigInt(koffi.decode(this.library.symbol("PETSC_COMM_WORLD"), "uintptr_t"));
  }

  call(name: Name, ...parameters: unknown[]): void {
    const code = (this.functions.get(name) ?? this.bind(name))(...parameters);
    if (code !== 0) throw new Error(`PETSc failed in ${name}: ${this.firstError ?? `error code ${code}`}`);
  }

  /** Calls a function whose last parameter receives a handle, a pointer or a size. */
  handle(name: Name, ...parameters: unknown[]): Handle {
    const result = new BigUint64Array(1);
    this.call(name, ...parameters, result);
    return result[0];
  }

  /** Calls a function whose last parameter receives an integer, an enum or a truth value. */
  integer(name: Name, ...parameters: unknown[]): number {
    const result = new Int32Array(1);
    this.call(name, ...parameters, result);
    return result[0];
  }

  text(name: Name, ...parameters: unknown[]): string {
    return koffi.decode.string(this.handle(name, ...parameters));
  }

  destroy(name: Name & `${string}Destroy`, object: Handle): void {
    this.call(name, BigUint64Array.of(object));
  }

  /** Lends this rank's entries of a vector to `use`. */
  withEntries(vector: Handle, count: number, use: (entries: Float64Array) => void): void {
    const address = this.handle("VecGetArray", vector);
    if (count > 0) use(new Float64Array(koffi.view(address, 8 * count)));
    this.call("VecRestoreArray", vector, BigUint64Array.of(address));
  }

  /** The value of an option, which then counts as used. */
  option(name: string): string | undefined {
    const value = new BigUint64Array(1);
    const found = this.integer("PetscOptionsFindPair", null, null, name, value);
    return found && value[0] ? koffi.decode.string(value[0]) : undefined;
  }

  /** Runs `action` with some options replaced. */
  withOptions<Result>(options: Record<string, string>, action: () => Result): Result {
    const earlier = Object.keys(options).map((name) => [name, this.option(name)] as const);
    for (const [name, value] of Object.entries(options)) this.call("PetscOptionsSetValue", null, name, value);
    const result = action();
    for (const [name, value] of earlier) {
      if (value === undefined) this.call("PetscOptionsClearValue", null, name);
      else this.call("PetscOptionsSetValue", null, name, value);
      this.option(name); // Or it would be reported as unused.
    }
    return result;
  }

  unusedOptions(): string[] {
    const count = new Int32Array(1);
    const names = new BigUint64Array(1);
    this.call("PetscOptionsLeftGet", null, count, names, new BigUint64Array(1));
    return Array.from({ length: count[0] }, (_, index) => `-${koffi.decode(names[0], 8 * index, "str")}`);
  }

  dataType(name: string): number {
    const type = new Int32Array(1);
    if (!this.integer("PetscDataTypeFromString", name, type)) throw new Error(`PETSc knows no data type '${name}'`);
    return type[0];
  }

  /** Sends all that is printed from now on to standard error, and returns a descriptor of the standard output. */
  takeStandardOutput(): number {
    const output: number = this.library.func("int dup(int)")(1);
    this.library.func("int dup2(int, int)")(2, 1);
    return output;
  }

  private bind(name: Name): (...parameters: unknown[]) => number {
    const parameters = [...signatures[name]].map((letter) => types[letter as keyof typeof types]);
    try {
      this.functions.set(name, this.library.func(name, "int", parameters));
    } catch {
      throw new Error(`the library has no function ${name}, so it is not a recent PETSc with MPI: ${remedy}`);
    }
    return this.functions.get(name)!;
  }

  /** In place of a traceback from every rank, keeps the message from where an error starts. */
  private keepErrorMessages(): void {
    const prototype = koffi.proto("int", ["uintptr_t", "int", "str", "str", "int", "int", "str", "void *"]);
    const handler = (...parameters: [Handle, number, string, string, number, number, string | null]): number => {
      const [, , place, , code, , message] = parameters;
      this.firstError ??= message?.trim().replace(/\.$/, "") || `error code ${code} from ${place}`;
      return code;
    };
    this.call("PetscPushErrorHandler", koffi.register(handler, koffi.pointer(prototype)), null);
  }

  /** Both are chosen when PETSc is configured, and a mismatch would garble every array. */
  private checkTypes(): void {
    const other = "choose another with --petsc-library or WEAKFORM_PETSC_LIBRARY (Debian: libpetsc_real.so)";
    if (this.dataType("scalar") !== this.dataType("double")) {
      throw new Error(`this PETSc library's scalars are not real numbers in double precision: ${other}`);
    }
    const bits = 8n * this.handle("PetscDataTypeGetSize", this.dataType("int"));
    if (bits !== 32n)
      throw new Error(`this PETSc library has ${bits}-bit indices, and 32-bit ones are needed: ${other}`);
  }
}
