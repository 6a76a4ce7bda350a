// One operation of the graph as TypeScript. Parentheses keep the graph's order of evaluation.
import { isSpecial } from "../../runtime/special/index.js";
import { constantOf, type Node } from "../graph/node.js";

export const Level = { choice: 0, or: 1, and: 2, comparison: 3, sum: 4, product: 5, unary: 6, atom: 7 } as const;

export interface Code {
  readonly text: string;
  readonly level: number;
}

export const atom = (text: string): Code => ({ text, level: Level.atom });

const atLeast = (code: Code, level: number): string => (code.level >= level ? code.text : `(${code.text})`);

const infix = (left: Code, operator: string, right: Code, level: number): Code => ({
  text: `${atLeast(left, level)} ${operator} ${atLeast(right, level + 1)}`,
  level,
});

export const isNegation = (node: Node): boolean => node.op === "multiply" && constantOf(node.operands[0]) === -1;

/** These mention their first operand twice. */
export function repeatsOperand(node: Node): boolean {
  return node.op === "guardedPower" || (node.op === "power" && Math.abs(constantOf(node.operands[1]) ?? 0) === 1.5);
}

function power(base: Code, exponent: Code, order: number | undefined): Code {
  const root = atom(`Math.sqrt(${base.text})`);
  const magnitude = { 0.5: root, 1: base, 1.5: infix(base, "*", root, Level.product) }[Math.abs(order ?? 0)];
  if (order === undefined || magnitude === undefined) return atom(`Math.pow(${base.text}, ${exponent.text})`);
  return order > 0 ? magnitude : infix(atom("1"), "/", magnitude, Level.product);
}

function sum(left: Code, right: Code): Code {
  const isNegative = (code: Code): boolean => code.text.startsWith("-") && code.level >= Level.product;
  const [first, second] = isNegative(left) && !isNegative(right) ? [right, left] : [left, right];
  if (!isNegative(second)) return infix(first, "+", second, Level.sum);
  return infix(first, "-", { ...second, text: second.text.slice(1) }, Level.sum);
}

export function printOperation(node: Node, operands: readonly Code[]): Code {
  const [a, b, c] = operands;
  switch (node.op) {
    case "constant":
      return { text: String(node.value), level: node.value < 0 ? Level.unary : Level.atom };
    case "add":
      return sum(a, b);
    case "multiply":
      if (!isNegation(node)) return infix(a, "*", b, Level.product);
      if (b.level === Level.product && !b.text.startsWith("-")) return { ...b, text: `-${b.text}` };
      return { text: `-${atLeast(b, Level.atom)}`, level: Level.unary };
    case "power":
      return power(a, b, constantOf(node.operands[1]));
    case "guardedPower": {
      const order = constantOf(node.operands[1]);
      const singular = `${atLeast(a, Level.sum)} === 0${order === undefined ? ` && ${atLeast(b, Level.sum)} < 0` : ""}`;
      return { text: `${singular} ? 0 : ${power(a, b, order).text}`, level: Level.choice };
    }
    case "function":
      if (isSpecial(node.name)) return atom(`special.${node.name}(${operands.map(({ text }) => text).join(", ")})`);
      if (node.name === "floor") return atom(`Math.floor(${(b ? sum(a, b) : a).text})`);
      // The graph may write a - b as -(b - a). Adding 0 clears the sign that this gives to a zero.
      if (node.name === "atan2")
        return atom(`Math.atan2(${[a, b].map((code) => `${atLeast(code, Level.sum)} + 0`).join(", ")})`);
      return atom(`Math.${node.name}(${b && node.name !== "abs" ? `${a.text}, ${b.text}` : a.text})`);
    case "select":
      return { text: `${atLeast(a, Level.or)} ? ${atLeast(b, Level.or)} : ${c.text}`, level: Level.choice };
    case "<":
    case "<=":
      return infix(a, node.op, b, Level.comparison);
    case "and":
      return infix(a, "&&", b, Level.and);
    case "or":
      return infix(a, "||", b, Level.or);
    case "not":
      return { text: `!${atLeast(a, Level.atom)}`, level: Level.unary };
    case "terminal":
      throw new Error("a terminal is read, not computed");
  }
}
