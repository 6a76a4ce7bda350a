// The small functions that add one block of a cell's matrix or vector. Blocks of the same shape share one.
import { range } from "../graph/matrix.js";
import { loop, type Output, plus, times } from "./output.js";

const WIDEST_TILE = 10;

const numberParameters = (...names: string[]): (readonly [string, string])[] => [
  ["input", "KernelInput"],
  ...names.map((name) => [name, "number"] as const),
];

/** A matrix block is found by its index in the kernel's list, and its factors by the place of the first. */
const matrixParameters = (...names: string[]): (readonly [string, string])[] =>
  numberParameters("block", "entity", "first", ...names);

const locateBlock = (entries: number): string[] => [
  "const positions = input.positions[block];",
  `const at = ${times("entity", entries)};`,
];

/** Contracts `terms` factors from `work` with a pre-integrated tensor. */
export function tensorBlock(output: Output, entries: number, terms: number): string {
  const products = range(terms).map((term) => `factor${term} * tensor[${plus("row", term)}]`);
  return output.function("addTensor", {
    comments: [`Adds ${entries} pre-integrated entries.`],
    parameters: [...matrixParameters(), ["tensor", "Float64Array"], ["offset", "number"]],
    returns: "void",
    lines: [
      "const { target, work } = input;",
      ...locateBlock(entries),
      ...range(terms).map((term) => `const factor${term} = work[${plus("first", term)}];`),
      ...loop("entry", entries, [
        `const row = offset + ${times("entry", terms)};`,
        `target[positions[at + entry]] += ${products.join(" + ")};`,
      ]),
    ],
  });
}

const tableConstants = (tables: readonly number[]): string[] =>
  [...new Set(tables)].map((table) => `const table${table} = tables[${table}];`);

/** Sums the tables of one test basis against their factors, one per table, over the points. */
export function vectorBlock(
  output: Output,
  size: number,
  blocks: number,
  tables: readonly number[],
  stride: number,
): string {
  const products = tables.map((table, term) => `factors[${plus("factor", term)}] * table${table}[row]`);
  return output.function("addVector", {
    comments: [`Integrates against ${size} test functions.`],
    parameters: [...numberParameters("first", "variant", "cell"), ["nodes", "Int32Array"], ["offset", "number"]],
    returns: "void",
    lines: [
      "const { target, tables, factors, pointCount } = input;",
      ...tableConstants(tables),
      ...loop("test", size, [
        "let sum = 0;",
        ...loop("point", "pointCount", [
          `const factor = first + ${times("point", stride)};`,
          `const row = ${times("(variant * pointCount + point)", size)} + test;`,
          `sum += ${products.join(" + ")};`,
        ]),
        `target[offset + ${times(`nodes[${times("cell", size)} + test]`, blocks)}] += sum;`,
      ]),
    ],
  });
}

/**
 * Integrates products of two bases, with a factor for each pair of tables. The factors are first folded into the outer
 * basis, and a tile of the inner one is kept in registers; the inner is whichever makes fewer operations.
 */
export function quadratureBlock(
  output: Output,
  sizes: readonly [number, number],
  pairs: readonly (readonly [number, number])[],
  stride: number,
): string {
  const tablesOf = (side: number): number[] => [...new Set(pairs.map((pair) => pair[side]))];
  const tileOf = (size: number): number => range(WIDEST_TILE + 1).findLast((width) => size % width === 0) as number;
  const cost = (side: number): number => tablesOf(side).length + (2 * pairs.length + 2) / tileOf(sizes[side]);
  const inner = cost(1) <= cost(0) ? 1 : 0;
  const outer = 1 - inner;
  const tile = tileOf(sizes[inner]);
  const [variants, steps] = [
    ["testVariant", "trialVariant"],
    [sizes[1], 1],
  ];

  const folded = tablesOf(inner).map((table) => {
    const terms = pairs.flatMap((pair, term) =>
      pair[inner] === table ? [`factors[${plus("factor", term)}] * outer${pair[outer]}`] : [],
    );
    return `const folded${table} = ${terms.join(" + ")};`;
  });
  const pointLoop = loop("point", "pointCount", [
    `const factor = first + ${times("point", stride)};`,
    `const outerRow = ${times(`(${variants[outer]} * pointCount + point)`, sizes[outer])} + outer;`,
    `const innerRow = ${times(`(${variants[inner]} * pointCount + point)`, sizes[inner])} + inner;`,
    ...tablesOf(outer).map((table) => `const outer${table} = table${table}[outerRow];`),
    ...folded,
    ...range(tile).map(
      (column) =>
        `sum${column} += ${tablesOf(inner)
          .map((table) => `folded${table} * table${table}[${plus("innerRow", column)}]`)
          .join(" + ")};`,
    ),
  ]);
  const tileBody = [
    ...range(tile).map((column) => `let sum${column} = 0;`),
    ...pointLoop,
    `const entry = at + ${times("outer", steps[outer])} + ${times("inner", steps[inner])};`,
    ...range(tile).map((column) => `target[positions[${plus("entry", column * steps[inner])}]] += sum${column};`),
  ];
  return output.function("addBlock", {
    comments: [`Integrates a ${sizes[0]} by ${sizes[1]} block.`],
    parameters: matrixParameters("testVariant", "trialVariant"),
    returns: "void",
    lines: [
      "const { target, tables, factors, pointCount } = input;",
      ...locateBlock(sizes[0] * sizes[1]),
      ...tableConstants(pairs.flat()),
      ...loop("outer", sizes[outer], loop("inner", sizes[inner], tileBody, tile)),
    ],
  });
}
