// Derived data, simplified by mathjs and then typeset like the rest.
import { createRequire } from "node:module";
import { runInNewContext } from "node:vm";
import type * as Mathjs from "mathjs";
import { texName } from "../table/symbols.js";
import type { Description } from "./description.js";
import { Typesetter } from "./formula.js";
import { type Markup, markup } from "./markup.js";
import { mathmlOr } from "./mathml.js";
import { syntaxOf } from "./tidy.js";
import { lineBreak } from "./tex.js";

/** In characters: the longest component that is read, and the longest that is shown. */
const longestRead = 4000;
const longestShown = 1000;
/** In milliseconds: simplifying one component, and all those of a run. */
const timeForOne = 300;
const timeForAll = 1500;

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
  // The shortest first, so that one hard component does not use up the time of the others.
  const texts = new Set(data.flatMap(({ components }) => components).sort((one, other) => one.length - other.length));
  const nodes = new Map([...texts].map((text) => [text, read(text)]));
  const deadline = performance.now() + timeForAll;
  for (const [text, node] of nodes) {
    const timeout = Math.floor(Math.min(timeForOne, deadline - performance.now()));
    if (node && timeout > 0 && !simplified.has(text)) simplified.set(text, simplify(node, timeout));
  }

  return data.flatMap(({ name, components, shape }) =>
    components.map((component, position) => {
      const indices = shape.map((extent, axis) => {
        const stride = shape.slice(axis + 1).reduce((size, next) => size * next, 1);
        return String(Math.floor(position / stride) % extent);
      });
      const plain = /^exact[ (](.*?)\)?$/.exec(name)?.[1] ?? name;
      const left = texName(plain, ...indices);
      const source = `${name} = ${component}`;
      const shown = simplified.get(component) ?? nodes.get(component);
      if (shown === null) return markup`<code>${source}</code>`;
      if (!shown || sizeOf(shown) > longestShown) {
        return markup`${mathmlOr(name, () => left)} <span class="note">is too long to show</span>`;
      }
      return mathmlOr(source, () => `${left}${lineBreak}{}=${typesetter.formula(syntaxOf(shown, mathjs())).tex}`);
    }),
  );
}

/** Undefined if the text is too long, and null if mathjs cannot read it. */
function read(text: string): Mathjs.MathNode | undefined | null {
  try {
    return text.length > 0 && text.length <= longestRead ? mathjs().parse(text) : undefined;
  } catch (error) {
    if (error instanceof SyntaxError) return null;
    throw error;
  }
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
