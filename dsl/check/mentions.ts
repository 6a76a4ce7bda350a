import type { Name, Statement, Syntax } from "../ast.js";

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
