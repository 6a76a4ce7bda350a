// The small functions that add one block of a cell's matrix or vector. Blocks of the same shape share one.
import { range } from "../graph/matrix.js";
import { loop, type Output, plus, times } from "./output.js";

type Pair = readonly [test: number, trial: number];

const UNROLLED_PRODUCTS = 36;
/** How many values a tile may keep at hand. */
const REGISTERS = 15;
const SIDES = ["test", "trial"] as const;

const divisors = (size: number, largest: number): number[] =>
  range(largest + 1).filter((divisor) => size % divisor === 0);

const numberParameters = (...names: string[]): (readonly [string, string])[] => [
  ["input", "KernelInput"],
  ...names.map((name) => [name, "number"] as const),
];

/** A matrix block is found by its index in the kernel's list, and its factors by the place of the first. */
export const matrixParameters = (...names: string[]): (readonly [string, string])[] => [
  ...numberParameters("block", "entity", "cell"),
  ["nodes", "Int32Array"],
  ...numberParameters("first", ...names).slice(1),
];

export const PLACEMENT = "const { firsts, shift, steps } = input.placements[block];";

/** Declares where one test function's row starts in the matrix and among the steps. */
export const locateRow = (sizes: Pair, test: string, suffix: number | string = ""): string[] => [
  `const row${suffix} = firsts[nodes[${plus(times("cell", sizes[0]), test)}]] + shift;`,
  `const at${suffix} = ${times(`(${plus(times("entity", sizes[0]), test)})`, sizes[1])};`,
];

/** Whether the test and the trial element are signed. */
export type Signed = readonly [boolean, boolean];

/** Each signed side takes its signs, and the place of its cell's among them. */
const signParameters = (signed: readonly boolean[]): (readonly [string, string])[] =>
  SIDES.flatMap((side, index) =>
    signed[index] ? [[`${side}Signs`, "Int8Array"] as const, [`${side}SignsFirst`, "number"] as const] : [],
  );

function withSigns(value: string, signed: readonly boolean[], ...locals: (string | number)[]): string {
  const signs = locals.flatMap((local, index) =>
    signed[index] ? [`${SIDES[index]}Signs[${plus(`${SIDES[index]}SignsFirst`, local)}]`] : [],
  );
  return signs.length === 0 ? value : [...signs, `(${value})`].join(" * ");
}

/** Contracts `terms` factors with a pre-integrated tensor. */
export function tensorBlock(output: Output, sizes: Pair, signed: Signed, terms: number): string {
  const step = divisors(sizes[1], Math.max(1, Math.floor(UNROLLED_PRODUCTS / terms))).at(-1) as number;
  const trial = step === sizes[1] ? 0 : "trial";
  const additions = [
    `const entry = offset + ${times(`(${plus(times("test", sizes[1]), trial)})`, terms)};`,
    ...range(step).map((column) => {
      const products = range(terms).map((term) => `factor${term} * tensor[${plus("entry", column * terms + term)}]`);
      return `target[row + steps[${plus(plus("at", trial), column)}]] += ${withSigns(products.join(" + "), signed, "test", trial === 0 ? column : plus(trial, column))};`;
    }),
  ];
  return output.function("addTensor", {
    comments: [`Adds a pre-integrated ${sizes[0]} by ${sizes[1]} block.`],
    parameters: [...matrixParameters("offset"), ["tensor", "Float64Array"], ...signParameters(signed)],
    returns: "void",
    lines: [
      "const { target, factors } = input;",
      PLACEMENT,
      ...range(terms).map((term) => `const factor${term} = factors[${plus("first", term)}];`),
      ...loop("test", sizes[0], [
        ...locateRow(sizes, "test"),
        ...(trial === 0 ? additions : loop("trial", sizes[1], additions, step)),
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
  signed: boolean,
  blocks: number,
  tables: readonly number[],
  stride: number,
): string {
  const products = tables.map((table, term) => `factors[${plus("factor", term)}] * table${table}[row]`);
  return output.function("addVector", {
    comments: [`Integrates against ${size} test functions.`],
    parameters: [
      ...numberParameters("first", "variant", "cell"),
      ["nodes", "Int32Array"],
      ["offset", "number"],
      ...signParameters([signed]),
    ],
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
        `target[offset + ${times(`nodes[${times("cell", size)} + test]`, blocks)}] += ${withSigns("sum", [signed], "test")};`,
      ]),
    ],
  });
}

/** Which side takes in the factors, and how many basis functions of each side are summed at once. */
interface Tiling {
  readonly folded: 0 | 1;
  readonly tile: Pair;
}

const tablesOf = (pairs: readonly Pair[], side: number): number[] => [...new Set(pairs.map((pair) => pair[side]))];

/** The tiling with the least work whose sums fit in registers. A load, with its bounds check, counts as three products. */
function chooseTiling(sizes: Pair, pairs: readonly Pair[]): Tiling {
  const tilings = ([0, 1] as const).flatMap((folded) =>
    divisors(sizes[0], REGISTERS).flatMap((rows) =>
      divisors(sizes[1], REGISTERS).map((columns): Tiling => ({ folded, tile: [rows, columns] })),
    ),
  );
  const cost = ({ folded, tile }: Tiling): number => {
    const area = tile[0] * tile[1];
    if (area + tile[folded] > REGISTERS) return Infinity;
    const loads = pairs.length + tablesOf(pairs, 0).length * tile[0] + tablesOf(pairs, 1).length * tile[1];
    return (3 * (loads + 2) + pairs.length * tile[folded] + tablesOf(pairs, 1 - folded).length * area) / area;
  };
  return tilings.reduce((best, next) => (cost(next) < cost(best) ? next : best));
}

/** One point's share of a tile: the factors are folded into one side's values, which then meet the other side's. */
function tileUpdate(pairs: readonly Pair[], { folded, tile }: Tiling): string[] {
  const other = 1 - folded;
  const value = (side: number, table: number, basis: number): string => `${SIDES[side]}${table}at${basis}`;
  const load = (side: number, table: number, basis: number): string =>
    `const ${value(side, table, basis)} = table${table}[${plus(`${SIDES[side]}Row`, basis)}];`;
  const lines = tablesOf(pairs, folded).flatMap((table) =>
    range(tile[folded]).map((basis) => load(folded, table, basis)),
  );
  for (const table of tablesOf(pairs, other)) {
    const terms = [...pairs.keys()].filter((term) => pairs[term][other] === table);
    lines.push(...terms.map((term) => `const factor${term} = factors[${plus("factor", term)}];`));
    for (const basis of range(tile[folded])) {
      const products = terms.map((term) => `factor${term} * ${value(folded, pairs[term][folded], basis)}`);
      lines.push(`const folded${table}at${basis} = ${products.join(" + ")};`);
    }
    for (const outer of range(tile[other])) {
      lines.push(load(other, table, outer));
      for (const inner of range(tile[folded])) {
        const sum = folded === 0 ? inner * tile[1] + outer : outer * tile[1] + inner;
        lines.push(`sum${sum} += ${value(other, table, outer)} * folded${table}at${inner};`);
      }
    }
  }
  return lines;
}

/** Integrates products of two bases, with a factor for each pair of tables, one tile of entries at a time. */
export function quadratureBlock(
  output: Output,
  sizes: Pair,
  signed: Signed,
  pairs: readonly Pair[],
  stride: number,
): string {
  const tiling = chooseTiling(sizes, pairs);
  const [rows, columns] = tiling.tile;
  const sums = range(rows * columns);
  const pointLoop = loop("point", "pointCount", [
    `const factor = first + ${times("point", stride)};`,
    ...SIDES.map((side, index) => `const ${side}Row = ${side}First + ${times("point", sizes[index])};`),
    ...tileUpdate(pairs, tiling),
  ]);
  const tile = [
    ...SIDES.map(
      (side, index) => `const ${side}First = ${times(`${side}Variant * pointCount`, sizes[index])} + ${side};`,
    ),
    ...sums.map((sum) => `let sum${sum} = 0;`),
    ...pointLoop,
    ...sums.map((sum) => {
      const row = Math.floor(sum / columns);
      return `target[row${row} + steps[${plus(`at${row} + trial`, sum % columns)}]] += ${withSigns(`sum${sum}`, signed, plus("test", row), plus("trial", sum % columns))};`;
    }),
  ];
  const rowStarts = range(rows).flatMap((row) => locateRow(sizes, plus("test", row), row));
  return output.function("addBlock", {
    comments: [`Integrates a ${sizes[0]} by ${sizes[1]} block.`],
    parameters: [...matrixParameters("testVariant", "trialVariant"), ...signParameters(signed)],
    returns: "void",
    lines: [
      "const { target, tables, factors, pointCount } = input;",
      PLACEMENT,
      ...tableConstants(pairs.flat()),
      ...loop("test", sizes[0], [...rowStarts, ...loop("trial", sizes[1], tile, columns)], rows),
    ],
  });
}
