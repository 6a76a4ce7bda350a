// Prints a module with ts-morph.
import { IndentationText, Project, type StatementStructures, StructureKind, VariableDeclarationKind } from "ts-morph";
import type { FormModule } from "../../runtime/contract.js";
import { commentText, type Declaration, GENERATED_HEADER, literal, stringLiteral } from "./output.js";

type Statement = StatementStructures | string;

/** As text, because ts-morph would give a structure's initialiser a hanging indent. */
const constant = (name: string, type: string, value: unknown): Statement =>
  `\nconst ${name}: ${type} = ${literal(value)};\n`;

function statementOf(declaration: Declaration): Statement {
  if (declaration.kind === "constant") return constant(declaration.name, declaration.type, declaration.value);
  return {
    kind: StructureKind.Function,
    leadingTrivia: declaration.comments.map((comment) => `// ${comment}`),
    name: declaration.name,
    parameters: declaration.parameters.map(([name, type]) => ({ name, type })),
    returnType: declaration.returns,
    statements: declaration.lines.join("\n"),
  };
}

/** The unions of names by which a program's use of the module is type-checked. */
function namesOf(module: FormModule): { name: string; type: string }[] {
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
  };
  return Object.entries(names).map(([name, members]) => ({
    name,
    type: members.map(stringLiteral).join(" | ") || "never",
  }));
}

function print(module: FormModule, types: readonly string[], body: readonly Statement[]): string {
  const project = new Project({
    useInMemoryFileSystem: true,
    skipLoadingLibFiles: true,
    manipulationSettings: { indentationText: IndentationText.TwoSpaces },
  });
  const statements: Statement[] = [
    `${GENERATED_HEADER} from ${commentText(module.name)}.form. Edit that file, not this one.`,
    {
      kind: StructureKind.ImportDeclaration,
      isTypeOnly: true,
      namedImports: ["Contract", ...types],
      moduleSpecifier: "weakform/runtime",
    },
    { kind: StructureKind.Interface, name: "Names", isExported: true, properties: namesOf(module) },
    ...body,
    { kind: StructureKind.ExportAssignment, isExportEquals: false, expression: "form" },
  ];
  return project.createSourceFile("form.ts", { statements }).getFullText();
}

export function printModule(module: FormModule, declarations: readonly Declaration[]): string {
  const types = declarations.some(({ kind }) => kind === "constant") ? ["KernelInput"] : [];
  return print(module, types, [
    ...(module.receive ? ["\nlet special: Contract.SpecialFunctions;\n"] : []),
    ...declarations.map(statementOf),
    constant("form", "Contract.FormModule<Names>", module),
  ]);
}

/** The types alone, for a bundler that imports the .form file itself. */
export function printDeclaration(module: FormModule): string {
  const declarations = [{ name: "form", type: "Contract.FormModule<Names>" }];
  const declarationKind = VariableDeclarationKind.Const;
  return print(
    module,
    [],
    [{ kind: StructureKind.VariableStatement, hasDeclareKeyword: true, declarationKind, declarations }],
  );
}
