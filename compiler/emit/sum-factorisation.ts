// On a quadrilateral or hexahedron a product of Lagrange functions is a product along the axes, and so is the rule. A block is
// then summed along one axis at a time, which for Q2 in 3D takes a sixth of the work.
import type { Lines } from "../../runtime/contract.js";
import { range } from "../graph/matrix.js";
import { groupBy } from "../group.js";
import { locateRow, matrixParameters, PLACEMENT } from "./blocks.js";
import { loop, type Output, plus, times } from "./output.js";

/** An array `[point along the axis][row]`, with its pattern of derivatives for each axis that is left. */
interface Partial {
  readonly first: string;
  readonly patterns: readonly number[];
}

/** Writes `[row][product]` from sources `[point][row]`, whose entries are `stride` apart, a tile at a time. */
function contraction(
  output: Output,
  sources: number,
  stride: number,
  products: number,
  tile: readonly [number, number],
): string {
  const sums = range(tile[0]).flatMap((row) =>
    range(tile[1]).map((column) => [row, column, `sum${row}$${column}`] as const),
  );
  const steps = range(sources).flatMap((source) => [
    ...range(tile[0]).map(
      (row) => `const value${source}$${row} = factors[${plus(`source${source} + from`, row * stride)}];`,
    ),
    ...range(tile[1]).map(
      (column) => `const line${source}$${column} = lines[${plus(`pattern${source} + along`, column)}];`,
    ),
    ...sums.map(([row, column, sum]) => `${sum} += value${source}$${row} * line${source}$${column};`),
  ]);
  const body = [
    ...sums.map(([, , sum]) => `let ${sum} = 0;`),
    ...loop("point", "count", [
      `const from = ${times("(point * rows + row)", stride)};`,
      `const along = point * ${products} + column;`,
      ...steps,
    ]),
    `const at = to + row * ${products} + column;`,
    ...sums.map(([row, column, sum]) => `factors[${plus("at", row * products + column)}] = ${sum};`),
  ];
  const numbers = [
    "count",
    "rows",
    "to",
    ...range(sources).flatMap((source) => [`source${source}`, `pattern${source}`]),
  ];
  return output.function("sumAlongAxis", {
    comments: [],
    parameters: [
      ["factors", "Float64Array"],
      ["lines", "Float64Array"],
      ...numbers.map((name) => [name, "number"] as const),
    ],
    returns: "void",
    lines: loop("row", "rows", loop("column", products, body, tile[1]), tile[0]),
  });
}

/** `derivatives` are those of the test and the trial function in each factor; `widths` count their functions along an axis. */
export function factorisedBlock(
  output: Output,
  widths: readonly [number, number],
  derivatives: readonly (readonly [readonly number[], readonly number[]])[],
  stride: number,
): Pick<Lines, "patterns" | "buffers"> & { readonly name: string } {
  const dimension = derivatives[0][0].length;
  const products = widths[0] * widths[1];
  const sizes = [widths[0] ** dimension, widths[1] ** dimension] as const;
  const patterns: [number, number][] = [];
  const patternOf = (test: number, trial: number): number => {
    const known = patterns.findIndex(([one, other]) => one === test && other === trial);
    return known < 0 ? patterns.push([test, trial]) - 1 : known;
  };
  let partials = derivatives.map(([test, trial], term): Partial => ({
    first: plus("first", term),
    patterns: test.map((count, axis) => patternOf(count, trial[axis])),
  }));
  const calls: string[] = [];
  let buffers = 0;
  for (let axis = dimension - 1; axis >= 0; axis--) {
    const isFirst = axis === dimension - 1;
    const rows = [...new Array<string>(axis).fill("count"), products ** (dimension - 1 - axis)].join(" * ");
    const tile = isFirst ? ([1, products > 12 ? widths[1] : products] as const) : widths;
    partials = groupBy(partials, ({ patterns }) => patterns.slice(0, axis).join()).map((group) => {
      const first = `scratch + ${buffers++} * buffer`;
      const sources = group.flatMap((source) => [source.first, `${source.patterns[axis] * products} * count`]);
      const name = contraction(output, group.length, isFirst ? stride : 1, products, tile);
      calls.push(`${name}(factors, lines, count, ${rows}, ${first}, ${sources.join(", ")});`);
      return { first, patterns: group[0].patterns };
    });
  }
  const name = output.function("addBlockByAxes", {
    comments: [`Integrates a ${sizes[0]} by ${sizes[1]} block, one axis at a time.`],
    parameters: [...matrixParameters(), ["axes", "Contract.LinesInput"]],
    returns: "void",
    lines: [
      "const { target, factors } = input;",
      "const { count, lines, order, scratch, buffer } = axes;",
      PLACEMENT,
      ...calls,
      `const result = ${partials[0].first};`,
      ...loop("test", sizes[0], [
        ...locateRow(sizes, "test"),
        ...loop("trial", sizes[1], [
          `target[row + steps[at + trial]] += factors[result + order[test * ${sizes[1]} + trial]];`,
        ]),
      ]),
    ],
  });
  return { name, patterns, buffers };
}
