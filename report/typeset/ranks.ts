import type { Statement, Syntax } from "../../dsl/ast.js";

/** 0 for a scalar, 1 for a vector, 2 for a tensor; NaN where the text alone does not tell. */
export type RankOf = (syntax: Syntax) => number;

const words = (list: string): Set<string> => new Set(list.split(" "));
const keepingRank = words(
  "exact lagged Dt previous time_max time_integral reference plus minus avg project interpolate at transpose dev sym inv abs complex conj real imag broken",
);
const vectorSpaces = words("RT BDM Nedelec Nedelec2 vector");
const tensorMakers = words("tensor symmetric skew traceless outer HHJ Regge");
const builtIn = new Map(
  Object.entries({
    x: 1,
    n: 1,
    tangent: 1,
    I: 2,
    Real: 0,
    BernardiRaugel: 1,
    Morley: 0,
    Hermite: 0,
    Argyris: 0,
    pi: 0,
    hT: 0,
    hE: 0,
    cell_volume: 0,
    facet_area: 0,
    circumradius: 0,
    dim: 0,
  }),
);

/**
 * Guesses ranks for the sake of notation: bold letters, and whether `inner` is a dot or a colon. A space has the rank of
 * its fields. `parameters` are those of a function whose body is being printed.
 */
export function rankGuesser(
  statements: readonly Statement[],
  dimension: number,
  parameters: readonly string[],
): RankOf {
  const values = new Map<string, Syntax>();
  const functions = new Map<string, Statement & { kind: "function" }>();
  for (const statement of statements) {
    if (statement.kind === "function") functions.set(statement.name.name, statement);
    else if ("space" in statement) values.set(statement.name.name, statement.space);
    else if (/^(definition|const|param|output)$/.test(statement.kind) && "name" in statement && "value" in statement) {
      values.set(statement.name.name, statement.value);
    }
    if (statement.kind === "unknown") values.set(statement.test.name, statement.space);
  }
  const known = new Map<string, number>();
  const remembered = (key: string, compute: () => number): number => {
    if (!known.has(key)) known.set(key, NaN).set(key, compute());
    return known.get(key)!;
  };
  const scope = (names: readonly string[], ranks: readonly number[]): Map<string, number> =>
    new Map(names.map((name, index) => [name, ranks[index] ?? NaN]));

  function rank(syntax: Syntax, bound: ReadonlyMap<string, number>): number {
    switch (syntax.kind) {
      case "name": {
        const value = values.get(syntax.name);
        if (bound.has(syntax.name) || !value) return bound.get(syntax.name) ?? builtIn.get(syntax.name) ?? NaN;
        return remembered(syntax.name, () => rank(value, new Map()));
      }
      case "list":
        return 1 + (syntax.items.length > 0 ? rank(syntax.items[0], bound) : 0);
      case "index":
        return rank(syntax.target, bound) - syntax.indices.length;
      case "unary":
        return rank(syntax.operand, bound);
      case "binary": {
        const [left, right] = [rank(syntax.left, bound), rank(syntax.right, bound)];
        if (syntax.operator === "*") return left + right - (left > 0 && right > 0 ? 2 : 0);
        return syntax.operator === "+" || syntax.operator === "-" ? left || right : left;
      }
      case "call": {
        const ranks = syntax.operands.map((operand) => rank(operand, bound));
        const own = functions.get(syntax.callee.name);
        if (!own) return rankOfCall(syntax.callee.name, ranks, dimension);
        const names = own.parameters.map(({ name }) => name);
        return remembered(`${own.name.name}(${ranks})`, () => rank(own.value, scope(names, ranks)));
      }
      default:
        return 0;
    }
  }
  return (syntax) => rank(syntax, scope(parameters, []));
}

function rankOfCall(name: string, ranks: readonly number[], dimension: number): number {
  const [first, second, third] = ranks;
  if (keepingRank.has(name)) return first;
  if (vectorSpaces.has(name)) return 1;
  if (tensorMakers.has(name)) return 2;
  switch (name) {
    case "grad":
      return first + 1;
    case "div":
      return first - 1;
    case "curl":
    case "rot":
    case "cross":
      return dimension === 3 ? first : Math.abs(first - 1);
    case "dot":
      return Math.max(0, first + second - 2);
    case "jump":
      return ranks.length === 1 ? first : Math.abs(first - 1);
    case "conditional":
      return second || third;
    default:
      return 0;
  }
}
