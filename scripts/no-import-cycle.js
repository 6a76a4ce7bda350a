// A lint rule: no file imports its own values again by way of others. `import type` leaves no import behind, and is free.
import { existsSync, readFileSync, statSync } from "node:fs";
import { dirname, relative, resolve } from "node:path";
import ts from "typescript";

/** The files whose values a text imports, statically or with `import()`, each with the position of its name. */
function importsOf(file, text) {
  const found = [];
  const visit = (node) => {
    const isTypeOnly = node.isTypeOnly || node.importClause?.isTypeOnly;
    const isCall = ts.isCallExpression(node) && node.expression.kind === ts.SyntaxKind.ImportKeyword;
    const name = isCall ? node.arguments[0] : node.moduleSpecifier;
    if (name?.text?.startsWith(".") && !isTypeOnly)
      found.push({ target: resolve(dirname(file), name.text.replace(/\.js$/, ".ts")), end: name.end });
    ts.forEachChild(node, visit);
  };
  visit(ts.createSourceFile(file, text, ts.ScriptTarget.Latest));
  return found;
}

const known = new Map();

function targetsOf(file) {
  if (!existsSync(file)) return [];
  // An editor keeps the linter running while files change.
  const { mtimeMs } = statSync(file);
  if (known.get(file)?.mtimeMs !== mtimeMs)
    known.set(file, { mtimeMs, imports: importsOf(file, readFileSync(file, "utf8")) });
  return known.get(file).imports.map(({ target }) => target);
}

/** The shortest chain of imports from one file to another, if there is any. */
function chain(from, to) {
  const chains = new Map([[from, [from]]]);
  for (const [file, way] of chains) {
    if (file === to) return way;
    for (const target of targetsOf(file)) if (!chains.has(target)) chains.set(target, [...way, target]);
  }
}

export default {
  meta: { type: "problem", schema: [] },
  create: (context) => ({
    Program() {
      const { filename, sourceCode, cwd } = context;
      for (const { target, end } of importsOf(filename, sourceCode.text)) {
        const names = chain(target, filename)?.map((file) => relative(cwd, file));
        if (names)
          context.report({ loc: sourceCode.getLocFromIndex(end), message: `Import cycle: ${names.join(" -> ")}.` });
      }
    },
  }),
};
