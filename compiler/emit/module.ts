// Builds the typed module that `weakform compile` writes, with ts-morph.
import { IndentationText, Project, type StatementStructures, StructureKind } from "ts-morph";
import { type Declaration, literal } from "./output.js";
import type { Generated } from "./plans.js";
import { headerOf, namesOf } from "./script.js";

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

export function printModule({ module, declarations }: Generated): string {
  const project = new Project({
    useInMemoryFileSystem: true,
    skipLoadingLibFiles: true,
    manipulationSettings: { indentationText: IndentationText.TwoSpaces },
  });
  const hasKernels = declarations.some(({ kind }) => kind === "constant");
  const statements: Statement[] = [
    headerOf(module),
    {
      kind: StructureKind.ImportDeclaration,
      isTypeOnly: true,
      namedImports: hasKernels ? ["Contract", "KernelInput"] : ["Contract"],
      moduleSpecifier: "weakform/runtime",
    },
    { kind: StructureKind.Interface, name: "Names", isExported: true, properties: namesOf(module) },
    ...(module.receive ? ["\nlet special: Contract.SpecialFunctions;\n"] : []),
    ...declarations.map(statementOf),
    constant("form", "Contract.FormModule<Names>", module),
    { kind: StructureKind.ExportAssignment, isExportEquals: false, expression: "form" },
  ];
  return project.createSourceFile("form.ts", { statements }).getFullText();
}
