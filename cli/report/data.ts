// Derived data, simplified by mathjs and then typeset like the rest.
import { createRequire } from "node:module";
import { runInNewContext } from "node:vm";
import type * as Mathjs from "mathjs";
import type { BinaryOperator, Name, Syntax } from "../../dsl/ast.js";
import { texName } from "../table/symbols.js";
import type { Description } from "./description.js";
import { Typesetter } from "./formula.js";
import { type Markup, markup } from "./markup.js";
import { mathmlOr } from "./mathml.js";
import { lineBreak } from "./tex.js";

/** In characters: the longest component that is read, and the longest that is shown. */
const longestRead = 4000;
const longestShown = 1000;
/** In milliseconds: simplifying one component, and all those of a run. */
const timeForOne = 300;
const timeForAll = 1000;

let loaded: typeof Mathjs | undefined;
const simplified = new Map<string, Mathjs.MathNode>();

/** The bundled build loads in a tenth of the time of the modular one. */
function mathjs(): typeof Mathjs {
  if (!loaded) {
    loaded = createRequire(import.meta.url)("mathjs/lib/browser/math.js") as typeof Mathjs;
    // It builds its functions on first use, which a timeout must not cut short.
    loaded.simplify("2*x + x/3");
  }
  return loaded;
}

export function derivedData({ data, symbols }: Description): Markup[] {
  const names = new Map(Object.entries(symbols).map(([symbol, name]) => [symbol, texName(name)]));
  ["x", "y", "z"].forEach((symbol, axis) => names.set(symbol, `x_{${axis}}`));
  const typesetter = new Typesetter({
    symbols: names,
    functions: new Set(),
    parts: new Set(),
    rankOf: () => 0,
    measure: () => undefined,
  });
  let remaining = timeForAll;

  return data.flatMap(({ name, components, shape }) =>
    components.map((component, position) => {
      const indices = shape.map((extent, axis) => {
        const stride = shape.slice(axis + 1).reduce((size, next) => size * next, 1);
        return String(Math.floor(position / stride) % extent);
      });
      const plain = /^exact[ (](.*?)\)?$/.exec(name)?.[1] ?? name;
      const left = texName(plain, ...indices);
      const source = `${name} = ${component}`;
      let node;
      try {
        if (component.length > 0 && component.length <= longestRead) node = mathjs().parse(component);
      } catch (error) {
        if (!(error instanceof SyntaxError)) throw error;
        return markup`<code>${source}</code>`;
      }
      if (node && !simplified.has(component) && remaining >= 1) {
        const start = performance.now();
        simplified.set(component, simplify(node, Math.ceil(Math.min(timeForOne, remaining))));
        remaining -= performance.now() - start;
      }
      const shown = simplified.get(component) ?? node;
      if (!shown || sizeOf(shown) > longestShown) {
        return markup`${mathmlOr(name, () => left)} <span class="note">is too long to show</span>`;
      }
      return mathmlOr(source, () => `${left}${lineBreak}{}=${typesetter.formula(syntaxOf(shown)).tex}`);
    }),
  );
}

function sizeOf(node: Mathjs.MathNode): number {
  return node.toString({ parenthesis: "auto" }).replaceAll(" ", "").length;
}

/** The simplified form if it comes in time, is shorter and has the same values; otherwise the given one. */
function simplify(node: Mathjs.MathNode, timeout: number): Mathjs.MathNode {
  try {
    const work = (): Mathjs.MathNode => mathjs().simplify(node, {}, { fractionsLimit: 1000 });
    const result = runInNewContext("work()", { work }, { timeout }) as Mathjs.MathNode;
    return sizeOf(result) <= sizeOf(node) && agree(node, result) ? result : node;
  } catch {
    // Out of time, or an operator that mathjs cannot simplify.
    return node;
  }
}

/** mathjs rounds small coefficients to zero and rewrites powers as if every base were positive. */
function agree(given: Mathjs.MathNode, result: Mathjs.MathNode): boolean {
  const symbols = new Set(given.toString().match(/\b([xyz]|p_\d+)\b/g));
  return [1, 2, 3, 4].every((trial) => {
    const values = [...symbols].map((symbol, index): [string, number] => {
      const value = Math.sin(trial * (index + 1.3));
      return [symbol, trial <= 2 || symbol.startsWith("p") ? Math.abs(value) : value];
    });
    const [expected, actual]: unknown[] = [given, result].map((node) => node.evaluate(new Map(values)));
    if (typeof expected !== "number" || !Number.isFinite(expected)) return trial > 1;
    return typeof actual === "number" && Math.abs(actual - expected) <= 1e-9 * Math.abs(expected);
  });
}

const span = { source: { name: "", text: "" }, start: 0, end: 0 };

function syntaxOf(node: Mathjs.MathNode): Syntax {
  const math = mathjs();
  const name = (text: string): Name => ({ kind: "name", name: text, span });
  const call = (callee: string, operands: Mathjs.MathNode[]): Syntax => {
    return { kind: "call", callee: name(callee), operands: operands.map(syntaxOf), options: [], span };
  };
  if (math.isParenthesisNode(node)) return syntaxOf(node.content);
  if (math.isSymbolNode(node)) return name(node.name);
  if (math.isFunctionNode(node)) return call(node.fn.name, node.args);
  if (math.isConditionalNode(node)) return call("conditional", [node.condition, node.trueExpr, node.falseExpr]);
  if (math.isConstantNode(node) && typeof node.value === "number") {
    const size: Syntax = { kind: "number", value: Number(Math.abs(node.value).toPrecision(12)), span };
    return node.value < 0 ? { kind: "unary", operator: "-", operand: size, span } : size;
  }
  if (math.isOperatorNode(node)) {
    const operator: string = node.op;
    const operands = node.args.map(syntaxOf);
    if (operands.length === 1 && (operator === "-" || operator === "not")) {
      return { kind: "unary", operator, operand: operands[0], span };
    }
    if (operator === "*") return productOf(operands);
    const [above, below] = operands;
    // 2(a + b)/3 reads better with the fraction in front.
    if (operator === "/" && below.kind === "number" && factorsOf(above).some((factor) => placeOf(factor) > 3)) {
      const factors = factorsOf(above);
      const left: Syntax = factors[0].kind === "number" ? factors.shift()! : { kind: "number", value: 1, span };
      return productOf([{ kind: "binary", operator, left, right: below, span }, ...factors]);
    }
    return operands.reduce((left, right) => ({
      kind: "binary",
      operator: operator as BinaryOperator,
      left,
      right,
      span,
    }));
  }
  return name(node.toString());
}

function factorsOf(syntax: Syntax): Syntax[] {
  return syntax.kind === "binary" && syntax.operator === "*"
    ? [syntax.left, syntax.right].flatMap(factorsOf)
    : [syntax];
}

/** The customary order of factors: numbers, π, params, coordinates, sums, functions. */
function placeOf(factor: Syntax): number {
  if (factor.kind === "number") return 0;
  if (factor.kind === "name") return factor.name === "pi" ? 1 : factor.name.startsWith("p_") ? 2 : 3;
  if (factor.kind === "unary") return placeOf(factor.operand);
  if (factor.kind !== "binary") return 5;
  return factor.operator === "^" || factor.operator === "/" ? placeOf(factor.left) : 4;
}

/** Every factor here is a scalar, so their order is free. */
function productOf(operands: readonly Syntax[]): Syntax {
  const factors = operands.flatMap(factorsOf).sort((one, other) => placeOf(one) - placeOf(other));
  return factors.reduce((left, right) => ({ kind: "binary", operator: "*", left, right, span }));
}
