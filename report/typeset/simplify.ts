// mathjs's simplification, within limits of size. It knows no clock, so one file always gives the same report.
import type { MathNode } from "mathjs";
// The bundled build loads in a tenth of the time of the modular one.
import mathjs from "mathjs/lib/browser/math.js";

export { mathjs };

/** In nodes: one formula, and all those of a run. A node takes about a millisecond. */
const largest = 200;
const largestInAll = 1500;
/** The time grows exponentially with the nesting, and exact fractions grow with the powers taken of them. */
const deepest = 20;
const highestPower = 100;

interface Size {
  readonly nodes: number;
  readonly depth: number;
  /** The largest product of nested exponents. */
  readonly power: number;
}

const symbolsOf = (node: MathNode): string[] => [...new Set(node.toString().match(/\b([xyz]|p_\d+)\b/g))];

function valueOf(node: MathNode, symbols: readonly string[], trial: number): unknown {
  const values = symbols.map((symbol, index): [string, number] => {
    const value = Math.sin(trial * (index + 1.3));
    return [symbol, trial <= 2 || symbol.startsWith("p") ? Math.abs(value) : value];
  });
  return node.evaluate(new Map(values));
}

function sizeOf(node: MathNode): Size {
  if (mathjs.isParenthesisNode(node)) return sizeOf(node.content);
  const parts: Size[] = [];
  node.forEach((child) => parts.push(sizeOf(child)));
  const exponent = mathjs.isOperatorNode(node) && node.op === "^" ? node.args[1] : undefined;
  const power = exponent ? Math.max(1, Math.abs(Number(valueOf(exponent, symbolsOf(exponent), 1)))) : 1;
  return {
    nodes: parts.reduce((sum, { nodes }) => sum + nodes, 1),
    depth: 1 + Math.max(0, ...parts.map(({ depth }) => depth)),
    power: power * Math.max(1, ...parts.map(({ power }) => power)),
  };
}

export function printedLength(node: MathNode): number {
  return node.toString({ parenthesis: "auto" }).replaceAll(" ", "").length;
}

/** mathjs rounds small coefficients to zero and rewrites powers as if every base were positive. */
function agree(given: MathNode, result: MathNode): boolean {
  const symbols = symbolsOf(given);
  return [1, 2, 3, 4].every((trial) => {
    const [expected, actual] = [given, result].map((node) => valueOf(node, symbols, trial));
    if (typeof expected !== "number" || !Number.isFinite(expected)) return trial > 1;
    return typeof actual === "number" && Math.abs(actual - expected) <= 1e-9 * Math.abs(expected);
  });
}

/**
 * Gives a formula's simplified form if that is no longer and has the same values, and otherwise the formula itself.
 * The formulas given to one simplifier share its allowance.
 */
export function simplifier(): (node: MathNode) => MathNode {
  let allowance = largestInAll;
  return (node) => {
    try {
      const { nodes, depth, power } = sizeOf(node);
      if (!(nodes <= Math.min(largest, allowance) && depth <= deepest && power <= highestPower)) return node;
      allowance -= nodes;
      const result = mathjs.simplify(node, {}, { fractionsLimit: 1000 });
      return printedLength(result) <= printedLength(node) && agree(node, result) ? result : node;
    } catch {
      // An operator that mathjs cannot simplify, or a function that it does not know.
      return node;
    }
  };
}
