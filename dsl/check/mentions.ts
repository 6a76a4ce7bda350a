// Where names stand in a program, read from its syntax alone.
import type { Name, Statement, Syntax } from "../ast.js";
import { spaceBuiltins } from "./builtins/spaces.js";

function childrenOf(syntax: Syntax): readonly Syntax[] {
  switch (syntax.kind) {
    case "call":
      return [...syntax.operands, ...syntax.options.map((option) => option.value)];
    case "list":
      return syntax.items;
    case "index":
      return [syntax.target, ...syntax.indices];
    case "unary":
      return [syntax.operand];
    case "binary":
      return [syntax.left, syntax.right];
    default:
      return [];
  }
}

function expressionsOf(statement: Statement): readonly Syntax[] {
  const found: (Syntax | undefined)[] = [];
  if ("value" in statement) found.push(statement.value);
  if ("left" in statement) found.push(statement.left, statement.right);
  if ("space" in statement) found.push(statement.space);
  if ("on" in statement) found.push(statement.on);
  if ("options" in statement) found.push(...statement.options.map((option) => option.value));
  return found.filter((syntax) => syntax !== undefined);
}

/** The names that stand under a `conditional`, an `and` or an `or`, or in a definition that only such places use. */
export function guardedNames(statements: readonly Statement[]): Set<string> {
  const guarded = new Set<string>();
  const bodies = new Map<string, Syntax[]>();
  for (const statement of statements) {
    if (statement.kind !== "definition" && statement.kind !== "function") continue;
    bodies.set(statement.name.name, [...(bodies.get(statement.name.name) ?? []), statement.value]);
  }
  const stack = statements.flatMap(expressionsOf).map((syntax) => ({ syntax, isGuarded: false }));
  const mention = ({ name }: Name): void => {
    if (guarded.has(name)) return;
    guarded.add(name);
    for (const syntax of bodies.get(name) ?? []) stack.push({ syntax, isGuarded: true });
  };
  for (let next = stack.pop(); next; next = stack.pop()) {
    const { syntax, isGuarded } = next;
    if (isGuarded && syntax.kind === "name") mention(syntax);
    if (isGuarded && syntax.kind === "call") mention(syntax.callee);
    const guards =
      (syntax.kind === "call" && syntax.callee.name === "conditional") ||
      (syntax.kind === "binary" && (syntax.operator === "and" || syntax.operator === "or"));
    for (const child of childrenOf(syntax)) stack.push({ syntax: child, isGuarded: isGuarded || guards });
  }
  return guarded;
}

/** The names that are written where a space belongs, or in a definition or setting that stands there. */
export function spaceNames(statements: readonly Statement[], overrides: ReadonlyMap<string, Syntax>): Set<Name> {
  const values = new Map<string, Syntax>();
  const places = new Set<Syntax>();
  for (const statement of statements) {
    if ("space" in statement) places.add(statement.space);
    if (statement.kind === "definition" || statement.kind === "const")
      values.set(statement.name.name, overrides.get(statement.name.name) ?? statement.value);
  }
  // A set also visits what is added to it on the way.
  const all = new Set(statements.flatMap(expressionsOf));
  for (const syntax of all) {
    for (const child of childrenOf(syntax)) all.add(child);
    if (syntax.kind === "call" && ["project", "interpolate"].includes(syntax.callee.name) && syntax.operands[1])
      places.add(syntax.operands[1]);
  }
  const names = new Set<Name>();
  for (const syntax of places) {
    if (syntax.kind === "name") {
      names.add(syntax);
      places.add(values.get(syntax.name) ?? syntax);
    }
    if (syntax.kind !== "call") continue;
    const { callee, operands } = syntax;
    names.add(callee);
    const takesSpace = Object.hasOwn(spaceBuiltins, callee.name) && spaceBuiltins[callee.name].usage.includes("SPACE");
    for (const inner of takesSpace ? operands : callee.name === "conditional" ? operands.slice(1) : [])
      places.add(inner);
  }
  return names;
}
