// Prints a module as plain JavaScript, and its types apart. Only parameters and constants have types, so this needs no
// TypeScript, which takes longer to load than a small problem takes to solve.
import type { FormModule } from "../../runtime/contract.js";
import { commentText, type Declaration, GENERATED_HEADER, indented, literal, stringLiteral } from "./output.js";
import type { Generated } from "./plans.js";

export const headerOf = (module: FormModule): string =>
  `${GENERATED_HEADER} from ${commentText(module.name)}.form. Edit that file, not this one.`;

/** The unions of names by which a program's use of the module is type-checked. */
export function namesOf(module: FormModule): { name: string; type: string }[] {
  const fields = (...kinds: string[]): string[] =>
    module.fields.filter(({ kind }) => kinds.includes(kind)).map(({ name }) => name);
  const exports = (wanted: string): string[] =>
    module.exports.filter(({ kind }) => kind === wanted).map(({ name }) => name);
  const estimators = module.estimators.map(({ name }) => name);
  const parts = module.fields
    .filter(({ kind, space }) => space.kind === "complex" && (kind === "unknown" || kind === "coefficient"))
    .flatMap(({ name }) => [`${name}.real`, `${name}.imag`]);
  const names = {
    parameters: module.numbers.flatMap((slot) => (slot.kind === "parameter" ? [slot.name] : [])),
    coefficients: fields("coefficient"),
    fields: [...fields("unknown", "coefficient"), ...parts],
    fieldOutputs: module.fieldOutputs.map(({ name }) => name),
    parts: module.partNames.map(([name]) => name),
    numbers: [...exports("number"), ...[...module.errors, ...module.outputs].map(({ name }) => name), ...estimators],
    vectors: exports("vector"),
    matrices: exports("matrix"),
    eigenvalues: module.systems.flatMap(({ eigenproblem }) => eigenproblem?.name ?? []),
    ...(module.driver.kind === "time" && { recorded: module.driver.recorded }),
  };
  return Object.entries(names).map(([name, members]) => ({
    name,
    type: members.map(stringLiteral).join(" | ") || "never",
  }));
}

function linesOf(declaration: Declaration, typed = false): string[] {
  const annotation = (type: string): string => (typed ? `: ${type}` : "");
  if (declaration.kind === "constant")
    return [`const ${declaration.name}${annotation(declaration.type)} = ${literal(declaration.value)};`];
  const { comments, name, parameters, returns, lines } = declaration;
  const listed = parameters.map(([parameter, type]) => parameter + annotation(type)).join(", ");
  return [
    ...comments.map((comment) => `// ${comment}`),
    `function ${name}(${listed})${annotation(returns)} {`,
    ...indented(lines),
    "}",
  ];
}

const interfaceOf = (module: FormModule): string[] => [
  "export interface Names {",
  ...indented(namesOf(module).map(({ name, type }) => `${name}: ${type};`)),
  "}\n",
];

/** Statements that import nothing and end by declaring the module as `form`. */
export function printScript({ module, declarations }: Generated): string {
  return [
    headerOf(module),
    ...(module.receive ? ["let special;"] : []),
    ...declarations.flatMap((declaration) => linesOf(declaration)),
    `const form = ${literal(module)};\n`,
  ].join("\n");
}

/** The module that ts-morph builds, for the playground, to which TypeScript would add six megabytes. */
export function printTyped({ module, declarations }: Generated): string {
  const hasKernels = declarations.some(({ kind }) => kind === "constant");
  return [
    headerOf(module),
    `import type { Contract${hasKernels ? ", KernelInput" : ""} } from "weakform/runtime";\n`,
    ...interfaceOf(module),
    ...(module.receive ? ["let special: Contract.SpecialFunctions;\n"] : []),
    ...declarations.flatMap((declaration) => [...linesOf(declaration, true), ""]),
    `const form: Contract.FormModule<Names> = ${literal(module)};\n`,
    "export default form;\n",
  ].join("\n");
}

/** The types alone, for a bundler that imports the .form file itself. */
export function printDeclaration(module: FormModule): string {
  return [
    headerOf(module),
    'import type { Contract } from "weakform/runtime";\n',
    ...interfaceOf(module),
    "declare const form: Contract.FormModule<Names>;\n",
    "export default form;\n",
  ].join("\n");
}
