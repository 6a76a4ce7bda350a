// Derived data, simplified by mathjs and then typeset like the rest.
import type { MathNode } from "mathjs";
import { texName } from "../symbols.js";
import { Typesetter } from "./formula.js";
import { type Markup, markup } from "../markup.js";
import { mathmlOr } from "./mathml.js";
import { mathjs, printedLength, simplifier } from "./simplify.js";
import { syntaxOf } from "./tidy.js";
import { lineBreak } from "./tex.js";

/** In characters: the longest component that is read, and the longest that is shown. */
const longestRead = 4000;
const longestShown = 1000;

/** Exact solutions and right-hand sides. */
export interface Data {
  /**
   * Components row by row, in the syntax of mathjs and the symbols x, y, z, pi, p_0, p_1, ... One that is too large to
   * show is the empty string. `exact(u)` names the exact solution of `u`.
   */
  readonly data: readonly {
    readonly name: string;
    /** Complex data come as two entries. */
    readonly part?: "real" | "imag";
    readonly components: readonly string[];
    readonly shape: readonly number[];
  }[];
  /** The user's name for each of p_0, p_1, ... */
  readonly symbols: Readonly<Record<string, string>>;
}

export function typesetData({ data, symbols }: Data): Markup[] {
  const names = new Map(Object.entries(symbols).map(([symbol, name]) => [symbol, texName(name)]));
  ["x", "y", "z"].forEach((symbol, axis) => names.set(symbol, `x_{${axis}}`));
  const typesetter = new Typesetter({
    symbols: names,
    functions: new Set(),
    parts: new Set(),
    rankOf: () => 0,
    measure: () => undefined,
  });
  // The shortest first, so that one hard component does not use up the allowance of the others.
  const texts = new Set(data.flatMap(({ components }) => components).sort((one, other) => one.length - other.length));
  const simplify = simplifier();
  const nodes = new Map([...texts].map((text) => [text, read(text)]));
  for (const [text, node] of nodes) if (node) nodes.set(text, simplify(node));

  return data.flatMap(({ name, part, components, shape }) =>
    components.map((component, position) => {
      const indices = shape.map((extent, axis) => {
        const stride = shape.slice(axis + 1).reduce((size, next) => size * next, 1);
        return String(Math.floor(position / stride) % extent);
      });
      const plain = /^exact[ (](.*?)\)?$/.exec(name)?.[1] ?? name;
      const left = (part ? `\\operatorname{${part === "real" ? "Re" : "Im"}} ` : "") + texName(plain, ...indices);
      const source = `${name} = ${component}`;
      const shown = nodes.get(component);
      if (shown === null) return markup`<code>${source}</code>`;
      if (!shown || printedLength(shown) > longestShown) {
        return markup`${mathmlOr(name, () => left)} <span class="note">is too long to show</span>`;
      }
      return mathmlOr(source, () => `${left}${lineBreak}{}=${typesetter.formula(syntaxOf(shown, mathjs)).tex}`);
    }),
  );
}

/** Undefined if the text is too long, and null if mathjs cannot read it. */
function read(text: string): MathNode | undefined | null {
  try {
    return text.length > 0 && text.length <= longestRead ? mathjs.parse(text) : undefined;
  } catch (error) {
    if (error instanceof SyntaxError) return null;
    throw error;
  }
}
