// The command line's options, and the parsers of their values.
import { InvalidArgumentError, Option } from "commander";

export type Setting = readonly [name: string, value: string];

export interface Options {
  readonly set?: readonly Setting[];
  readonly vary?: readonly (readonly Setting[])[];
  readonly with?: readonly string[];
  readonly mesh?: string;
  readonly levels?: number;
  readonly adapt?: string;
  readonly uniform?: boolean;
  readonly maxUnknowns?: number;
  readonly quadrature?: number;
  readonly threads?: number;
  readonly solver?: "embedded" | "direct" | "iterative" | "petsc";
  readonly ranks?: number;
  readonly petsc?: string;
  readonly launcher?: string;
  readonly petscLibrary?: string;
  readonly out?: string;
  readonly port?: number;
  readonly json?: boolean;
  readonly stability?: boolean;
  readonly watch?: boolean;
}

const wholeNumber =
  (minimum: number, maximum = Infinity) =>
  (text: string): number => {
    const value = text.trim() === "" ? NaN : Number(text);
    if (Number.isInteger(value) && value >= minimum && value <= maximum) return value;
    throw new InvalidArgumentError(
      `It takes a whole number ${maximum === Infinity ? `of at least ${minimum}` : `from ${minimum} to ${maximum}`}.`,
    );
  };

function setting(text: string): Setting {
  const [, name, value] = /^\s*([^=\s]+)\s*=(.*\S.*)$/s.exec(text) ?? [];
  if (name === undefined) throw new InvalidArgumentError("It is written NAME=VALUE.");
  return [name.normalize("NFC"), value.trim()];
}

/** Splits at the commas that are outside brackets and quotes. */
export function splitValues(text: string): string[] {
  const values = [""];
  let depth = 0;
  for (const [token] of text.matchAll(/"[^"]*"|'[^']*'|./gs)) {
    depth += "([".includes(token) ? 1 : ")]".includes(token) ? -1 : 0;
    if (token === "," && depth === 0) values.push("");
    else values[values.length - 1] += token;
  }
  if (depth !== 0) throw new InvalidArgumentError("Its brackets do not match.");
  if (values.some((value) => value.trim() === "")) throw new InvalidArgumentError("One of its values is empty.");
  return values.map((value) => value.trim());
}

function variation(text: string): Setting[] {
  const [name, values] = setting(text);
  return splitValues(values).map((value) => [name, value]);
}

const repeated =
  <Value>(parse: (text: string) => Value) =>
  (text: string, earlier: readonly Value[] = []): Value[] => [...earlier, parse(text)];

export const sourceOptions = (): Option[] => [
  new Option("--set <NAME=EXPR>", "give a const or param another value (repeatable)").argParser(repeated(setting)),
  new Option("--with <FILE>", "include one more file (repeatable)").argParser(repeated(String)),
  new Option("--mesh <FILE>", "use this Gmsh mesh instead of the file's own"),
];

export const varyOption = (): Option =>
  new Option("--vary <NAME=A,B>", "one run for each value of a const or param (repeatable)").argParser(
    repeated(variation),
  );

export const solveOptions = (): Option[] => [
  new Option("--levels <N>", "solve on N meshes").argParser(wholeNumber(1)),
  new Option("--max-unknowns <N>", "stop before a mesh with more unknowns").argParser(wholeNumber(1)),
  new Option("--quadrature <N>", "the degree for integrands that are no polynomials").argParser(wholeNumber(0, 60)),
  new Option("--threads <N>", "threads of the embedded solver (default: all cores)").argParser(wholeNumber(1, 256)),
  new Option("--solver <NAME>", "the linear solver; embedded, the default, chooses for each system").choices([
    "embedded",
    "direct",
    "iterative",
    "petsc",
  ]),
  new Option("--ranks <N>", "MPI ranks for PETSc").argParser(wholeNumber(1)),
  new Option("--petsc <OPTIONS>", "PETSc's own options, in quotes"),
  new Option("--launcher <COMMAND>", "starts the ranks (default: mpiexec)"),
  new Option("--petsc-library <PATH>", "where libpetsc is"),
  new Option("--json", "print JSON instead of a table"),
];

export const outOption = (): Option => new Option("--out <DIR>", "write the report, tables, plots and VTU files there");

export const studyOptions = (): Option[] => [
  new Option("--adapt <NAME>", "refine adaptively, by this estimator").conflicts("uniform"),
  new Option("--uniform", "refine uniformly"),
  outOption(),
];

/** Wrong usage that the option parser cannot see. */
export class UsageError extends Error {}

export const portOption = (): Option =>
  new Option("--port <N>", "the port to serve on; 0 takes any free one")
    .argParser(wholeNumber(0, 65535))
    .conflicts("out");
