// Turns nodes into statements, each in the outermost loop that can hold it.
import { isSpecial } from "../../runtime/special/index.js";
import { Depends, dependsOn, isCondition, type Node, postorder } from "../graph/node.js";
import { atom, type Code, isNegation, Level, printOperation, repeatsOperand } from "./expression.js";
import type { Output } from "./output.js";

/** Once per call, once per cell or facet, once per point. */
export type Scope = 0 | 1 | 2;

export const scopeOf = (node: Node): Scope =>
  dependsOn(node, Depends.point) ? 2 : dependsOn(node, Depends.geometry) ? 1 : 0;

// V8 does not optimise a function past 60 kB of bytecode, so a longer scope is cut into functions.
const LARGEST_SCOPE = 1400;
const CHUNK_SIZE = 900;
const LONGEST_INLINE = 60;

/** The function body being written. */
export class Body {
  readonly lines: readonly [string[], string[], string[]] = [[], [], []];
  workSize = 0;
  private readonly counts = new Map<string, number>();
  private readonly declared = new Map<string, string>();

  freshName(stem: string): string {
    const count = this.counts.get(stem) ?? 0;
    this.counts.set(stem, count + 1);
    return stem === "t" ? `t${count}` : count === 0 ? stem : `${stem}$${count}`;
  }

  /** A constant that is declared when first asked for. */
  constant(scope: Scope, stem: string, value: string): string {
    let name = this.declared.get(value);
    if (name === undefined) {
      this.declared.set(value, (name = this.freshName(stem)));
      this.lines[scope].push(`const ${name} = ${value};`);
    }
    return name;
  }

  /** A member of the kernel's input. */
  input(member: string, index?: number, stem = member): string {
    return index === undefined
      ? this.constant(0, member, `input.${member}`)
      : this.constant(0, `${stem}${index}`, `input.${member}[${index}]`);
  }

  reserveWork(count: number): number {
    return (this.workSize += count) - count;
  }
}

export interface Root {
  readonly node: Node;
  /** Where its value is used. */
  readonly scope: Scope;
}

export interface Destination {
  readonly output: Output;
  readonly body: Body;
  readonly labels: ReadonlyMap<Node, string>;
  /** Writes the statements that read the terminals, and gives each one's code. */
  readonly read: (terminals: readonly Node[]) => Map<Node, Code>;
  readonly work: () => string;
}

/** Numbers the functions that long scopes are cut into; the kernel itself is 0. */
function assignUnits(order: readonly Node[]): Map<Node, number> {
  const units = new Map<Node, number>();
  let next = 1;
  for (const scope of [0, 1, 2]) {
    const nodes = order.filter((node) => node.operands.length > 0 && scopeOf(node) === scope);
    if (nodes.length <= LARGEST_SCOPE) continue;
    nodes.forEach((node, position) => units.set(node, next + Math.floor(position / CHUNK_SIZE)));
    next += Math.ceil(nodes.length / CHUNK_SIZE);
  }
  return units;
}

/** Writes what the roots need into the body, and returns the code of each root. */
export function schedule(roots: readonly Root[], { output, body, labels, read, work }: Destination): string[] {
  const order = postorder(roots.map((root) => root.node));
  output.callsSpecial ||= order.some((node) => node.op === "function" && isSpecial(node.name));
  const units = assignUnits(order);
  const unitOf = (node: Node): number => units.get(node) ?? 0;
  const uses = new Map<Node, number>();
  const slots = new Map<Node, number>();
  const noteUse = (node: Node, scope: Scope, unit: number, count: number): void => {
    uses.set(node, (uses.get(node) ?? 0) + (scope === scopeOf(node) ? count : 2));
    if (unit !== unitOf(node) && node.op !== "constant" && !slots.has(node)) slots.set(node, body.reserveWork(1));
  };
  for (const { node, scope } of roots) noteUse(node, scope, 0, 1);
  for (const node of order.toReversed()) {
    // A negation is repeated wherever it is used, so its operand is used as often.
    const count = isNegation(node) ? (uses.get(node) ?? 0) + Number(slots.has(node)) : repeatsOperand(node) ? 2 : 1;
    for (const operand of node.operands) noteUse(operand, scopeOf(node), unitOf(node), count);
  }

  const codes = read(order.filter((node) => node.op === "terminal"));
  const codeIn = (unit: number, node: Node): Code => {
    if (unit === unitOf(node) || node.op === "constant") return codes.get(node) as Code;
    const stored = `${work()}[${slots.get(node)}]`;
    return isCondition(node) ? { text: `${stored} !== 0`, level: Level.comparison } : atom(stored);
  };
  const chunks = new Map<number, { scope: Scope; lines: string[] }>();
  for (const node of order) {
    const [unit, scope] = [unitOf(node), scopeOf(node)];
    if (unit > 0 && !chunks.has(unit)) chunks.set(unit, { scope, lines: [] });
    const lines = chunks.get(unit)?.lines ?? body.lines[scope];
    let code =
      codes.get(node) ??
      printOperation(
        node,
        node.operands.map((operand) => codeIn(unit, operand)),
      );
    const shared = (uses.get(node) ?? 0) > 1 || labels.has(node) || code.text.length > LONGEST_INLINE;
    if (node.operands.length > 0 && shared && !isNegation(node)) {
      const name = body.freshName(labels.get(node) ?? "t");
      lines.push(`const ${name} = ${code.text};`);
      code = atom(name);
    }
    codes.set(node, code);
    if (slots.has(node))
      lines.push(`${work()}[${slots.get(node)}] = ${isCondition(node) ? `Number(${code.text})` : code.text};`);
  }
  for (const { scope, lines } of chunks.values()) {
    const name = output.function("computePart", {
      comments: [],
      parameters: [["work", "Float64Array"]],
      returns: "void",
      lines,
    });
    body.lines[scope].push(`${name}(${work()});`);
  }
  return roots.map(({ node }) => codeIn(0, node).text);
}
