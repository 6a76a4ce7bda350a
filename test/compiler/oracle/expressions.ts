// Expression trees that know their .form text and their value. Values are jets, entry by entry, row by row.
import { range } from "../support.js";
import type { Field } from "./fields.js";
import type { Entity } from "./geometry.js";
import type { Jet, Jets } from "./jets.js";
import type { Cells } from "./meshes.js";

export interface Point {
  x: number[];
  normal(jets: Jets): Jet[];
  entity: Entity;
  restriction?: "plus" | "minus";
  lagged?: boolean;
  /** The cell that is read, for something that lives on `home`. */
  cell(restriction?: string, home?: string): Entity;
  inside(region: string, cell: Entity): boolean;
  field(field: Field, role: "value" | "lagged" | "test", restriction: string, jets: Jets): Jet[];
  /** Set near a kink or a pole, where rounding decides. */
  watch: { fragile: boolean };
  /** Stands in for rounding, or leaves the jet as it is. */
  disturb(jet: Jet): Jet;
}

export interface Expression {
  text: string;
  shape: number[];
  /** On one cell or facet; infinite for what is no polynomial. */
  degree: number;
  fields: Field[];
  at(point: Point, jets: Jets): Jet[];
}

export const sizeOf = (shape: number[]) => shape.reduce((product, extent) => product * extent, 1);

export function leaf(text: string, shape: number[], degree: number, at: Expression["at"]): Expression {
  return { text, shape, degree, fields: [], at };
}

type Rule = (jets: Jets, values: Jet[][], point: Point) => Jet[];

/** `growth` says what becomes of the operands' degrees. */
function operation(text: string, shape: number[], growth: "max" | "sum" | "other", operands: Expression[], rule: Rule) {
  const degrees = operands.map((operand) => operand.degree);
  const total = degrees.reduce((sum, degree) => sum + degree);
  return {
    text,
    shape,
    degree: growth === "max" ? Math.max(...degrees) : growth === "sum" || total === 0 ? total : Infinity,
    fields: [...new Set(operands.flatMap((operand) => operand.fields))],
    at(point: Point, jets: Jets) {
      const values = operands.map((operand) => operand.at(point, jets));
      const result = rule(jets, values, point);
      return growth === "other" ? result : result.map(point.disturb);
    },
  };
}

const call = (name: string, shape: number[], growth, operands: Expression[], rule: Rule): Expression =>
  operation(`${name}(${operands.map(({ text }) => text).join(", ")})`, shape, growth, operands, rule);

function keepClear(point: Point, value: number, margin = 1e-6): void {
  if (!(Math.abs(value) > margin)) point.watch.fragile = true;
}

const rows = (entries: Jet[], width: number) =>
  range(entries.length / width).map((row) => entries.slice(row * width, (row + 1) * width));
const columns = (entries: Jet[], width: number) =>
  range(width).map((column) => entries.filter((_, place) => place % width === column));

export const number = (value: number, text = `(${value})`) => leaf(text, [], 0, (_, jets) => [jets.linear(value)]);

export const geometry = (dimension: number) => ({
  x: leaf("x", [dimension], 1, ({ x }, jets) => jets.variablesAt(x)),
  I: leaf("I", [dimension, dimension], 0, (_, jets) =>
    range(dimension).flatMap((i) => range(dimension).map((j) => jets.linear(Number(i === j)))),
  ),
  n: leaf("n", [dimension], 0, (point, jets) => point.normal(jets)),
  tangent: leaf("tangent", [2], 0, (point, jets) => [jets.scale(-1, point.normal(jets)[1]), point.normal(jets)[0]]),
  volume: leaf("cell_volume", [], 0, (point, jets) => [jets.linear(point.cell(point.restriction).measure)]),
  radius: leaf("circumradius", [], 0, (point, jets) => [jets.linear(point.cell(point.restriction).circumradius)]),
  area: leaf("facet_area", [], 0, ({ entity }, jets) => [jets.linear(entity.measure)]),
  hT: leaf("hT", [], 0, (point, jets) => [jets.linear(point.cell(point.restriction).diameter)]),
  hE: leaf("hE", [], 0, ({ entity }, jets) => [jets.linear(entity.diameter)]),
});

export const member = (region: string) =>
  leaf(region, [], 0, (point, jets) => [jets.linear(Number(point.inside(region, point.cell(point.restriction))))]);

export function fieldValue(field: Field, isTest = false): Expression {
  const at = (point: Point, jets: Jets) =>
    point
      .field(field, isTest ? "test" : point.lagged && field.test ? "lagged" : "value", point.restriction, jets)
      .map(point.disturb);
  return { ...leaf(isTest ? field.test : field.name, field.shape, field.highest, at), fields: [field] };
}

export const add = (a: Expression, b: Expression, sign = 1) =>
  operation(`(${a.text} ${sign > 0 ? "+" : "-"} ${b.text})`, a.shape, "max", [a, b], (jets, [left, right]) =>
    left.map((entry, place) => jets.add(entry, right[place], sign)),
  );

export const negate = (a: Expression) =>
  operation(`(-${a.text})`, a.shape, "max", [a], (jets, [value]) => value.map((entry) => jets.scale(-1, entry)));

export const outer = (a: Expression, b: Expression) =>
  call("outer", [...a.shape, ...b.shape], "sum", [a, b], (jets, [left, right]) =>
    left.flatMap((first) => right.map((second) => jets.multiply(first, second))),
  );

export const dot = (a: Expression, b: Expression) =>
  call("dot", [...a.shape.slice(0, -1), ...b.shape.slice(1)], "sum", [a, b], (jets, [left, right]) =>
    rows(left, b.shape[0]).flatMap((row) => columns(right, sizeOf(b.shape.slice(1))).map((to) => jets.dot(row, to))),
  );

export const times = (a: Expression, b: Expression): Expression => ({
  ...(a.shape.length > 0 && b.shape.length > 0 ? dot(a, b) : outer(a, b)),
  text: `(${a.text}*${b.text})`,
});

export const inner = (a: Expression, b: Expression) =>
  call("inner", [], "sum", [a, b], (jets, [left, right]) => [jets.dot(left, right)]);

export const divide = (a: Expression, b: Expression): Expression => ({
  ...operation(`(${a.text}/${b.text})`, a.shape, "other", [a, b], (jets, [left, [right]]) =>
    left.map((entry) => jets.divide(entry, right)),
  ),
  ...(b.degree === 0 && { degree: a.degree }),
});

export const wholePower = (a: Expression, exponent: number): Expression => ({
  ...operation(`(${a.text}^${exponent})`, [], "other", [a], (jets, [[base]]) => [jets.power(base, exponent)]),
  ...(exponent > 0 && { degree: exponent * a.degree }),
});

export const power = (a: Expression, b: Expression) =>
  operation(`(${a.text}**${b.text})`, [], "other", [a, b], (jets, [[base], [exponent]], point) => {
    keepClear(point, base[0], 1e-3);
    return [jets.apply("exp", jets.multiply(exponent, jets.apply("log", base)))];
  });

export const scalarFunction = (name: string, a: Expression) =>
  call(name, [], "other", [a], (jets, [[value]], point) => {
    if (name === "abs" || name === "sign") keepClear(point, value[0]);
    else if (name === "floor") keepClear(point, value[0] - Math.round(value[0]));
    // A large argument leaves few digits in a sine.
    else if (["sin", "cos", "tanh"].includes(name)) keepClear(point, 1 / value[0], 1 / 200);
    return [jets.apply(name, value)];
  });

export const bessel = (kind: string, order: number, a: Expression) =>
  call(`bessel_${kind}`, [], "other", [number(order), a], (jets, [, [value]]) => [jets.bessel(kind, order, value)]);

export const binaryFunction = (name: string, a: Expression, b: Expression) =>
  call(name, [], "other", [a, b], (jets, [[first], [second]], point) => {
    keepClear(point, name === "atan2" ? first[0] : first[0] - second[0], name === "atan2" ? 1e-3 : 1e-6);
    if (name === "atan2") return [jets.atan2(first, second)];
    return [first[0] < second[0] === (name === "min") ? first : second];
  });

export const norm = (a: Expression) =>
  call("norm", [], "other", [a], (jets, [value], point) => {
    const square = jets.dot(value, value);
    keepClear(point, square[0], 1e-4);
    return [jets.power(square, 0.5)];
  });

export const list = (items: Expression[]) =>
  operation(
    `[${items.map(({ text }) => text).join(", ")}]`,
    [items.length, ...items[0].shape],
    "max",
    items,
    (_, all) => all.flat(),
  );

export function index(a: Expression, indices: number[]): Expression {
  return operation(`${a.text}[${indices.join(", ")}]`, a.shape.slice(indices.length), "max", [a], (_, [value]) =>
    indices.reduce((entries, at, depth) => rows(entries, entries.length / a.shape[depth])[at], value),
  );
}

/** `entry(i, j)` stands for the product of a first vector's entry i and a second's entry j. */
function wedge(jets: Jets, length: number, entry: (i: number, j: number) => Jet): Jet[] {
  const minor = (i: number, j: number) => jets.add(entry(i, j), entry(j, i), -1);
  return length === 2 ? [minor(0, 1)] : [minor(1, 2), minor(2, 0), minor(0, 1)];
}

export const cross = (a: Expression, b: Expression) =>
  call("cross", b.shape[0] === 3 ? a.shape : a.shape.slice(0, -1), "sum", [a, b], (jets, [left, right]) =>
    rows(left, right.length).flatMap((row) => wedge(jets, row.length, (i, j) => jets.multiply(row[i], right[j]))),
  );

export function matrixFunction(name: string, a: Expression): Expression {
  const [height, width] = a.shape;
  return call(name, name === "tr" ? [] : [width, height], "max", [a], (jets, [value]) => {
    const flipped = columns(value, width).flat();
    if (name === "transpose") return flipped;
    const isDiagonal = (place: number) => place % (width + 1) === 0;
    const trace = jets.sum(value.filter((_, place) => isDiagonal(place)));
    if (name === "tr") return [trace];
    if (name === "dev") return value.map((entry, place) => jets.add(entry, trace, isDiagonal(place) ? -1 / width : 0));
    return value.map((entry, place) => jets.scale(0.5, jets.add(entry, flipped[place], name === "sym" ? 1 : -1)));
  });
}

/** By Gauss-Jordan elimination, for matrices whose pivots stay clear of zero. */
export function eliminated(name: "det" | "inv", a: Expression): Expression {
  const [size] = a.shape;
  const result = call(name, name === "det" ? [] : a.shape, "other", [a], (jets, [value], point) => {
    let matrix = rows(value, size).map((row, i) => [...row, ...range(size).map((j) => jets.linear(Number(i === j)))]);
    let determinant = jets.linear(1);
    for (const k of range(size)) {
      keepClear(point, matrix[k][k][0], 0.2);
      determinant = jets.multiply(determinant, matrix[k][k]);
      const unit = matrix[k].map((entry) => jets.divide(entry, matrix[k][k]));
      matrix = matrix.map((row, i) =>
        i === k ? unit : row.map((entry, j) => jets.add(entry, jets.multiply(row[k], unit[j]), -1)),
      );
    }
    return name === "det" ? [determinant] : matrix.flatMap((row) => row.slice(size));
  });
  return name === "det" ? { ...result, degree: size * a.degree } : result;
}

export const compare = (symbol: string, a: Expression, b: Expression) =>
  operation(`(${a.text} ${symbol} ${b.text})`, [], "other", [a, b], (jets, [[left], [right]], point) => {
    const gap = left[0] - right[0];
    // Only literals and params are ever equal.
    if (!/^[\w.]+$/.test(a.text + b.text)) keepClear(point, gap);
    const holds = { "<": gap < 0, "<=": gap <= 0, ">": gap > 0, ">=": gap >= 0, "==": gap === 0, "!=": gap !== 0 };
    return [jets.linear(Number(holds[symbol]))];
  });

export const logic = (word: string, a: Expression, b: Expression) =>
  operation(`(${a.text} ${word} ${b.text})`, [], "other", [a, b], (_, [left, right]) =>
    Boolean(left[0][0]) === (word === "or") ? left : right,
  );

export const not = (a: Expression) =>
  operation(`(not ${a.text})`, [], "other", [a], (jets, [[value]]) => [jets.linear(1 - value[0])]);

export const conditional = (condition: Expression, a: Expression, b: Expression) =>
  call("conditional", a.shape, "max", [condition, a, b], (_, [[holds], first, second]) => (holds[0] ? first : second));

export const FUNCTIONS = "wave(s) = s*sin(s)\nstored(F) = inner(F, F)*tr(F)\n";

/** The derivative of one of those at a scalar or a square matrix, from its closed form. */
export function slopeAt(a: Expression, identity: Expression): Expression {
  if (a.shape.length === 0)
    return { ...add(scalarFunction("sin", a), times(a, scalarFunction("cos", a))), text: `diff(wave, ${a.text})` };
  const twice = times(times(number(2), matrixFunction("tr", a)), a);
  return { ...add(twice, times(inner(a, a), identity)), text: `diff(stored, ${a.text})` };
}

/** With a field on facets in it, an expression has only its tangential gradient. */
export function differentiate(name: string, a: Expression, { dimension, isProduct }: Cells): Expression {
  const tangential = a.fields.some((field) => field.onFacets && field.family.name !== "Real");
  const reduced = name === "div" || dimension === 2 ? a.shape.slice(0, -1) : a.shape;
  const shape = name === "grad" || a.shape.length === 0 ? [...a.shape, dimension] : reduced;
  const at = (point: Point, jets: Jets): Jet[] => {
    const gradients = a.at(point, jets.higher).map((entry) => {
      const gradient = range(dimension).map((axis) => point.disturb(jets.partial(entry, axis)));
      if (!tangential) return gradient;
      const normal = point.normal(jets);
      const across = jets.dot(gradient, normal);
      return gradient.map((part, axis) => jets.add(part, jets.multiply(across, normal[axis]), -1));
    });
    if (name === "grad") return gradients.flat();
    if (a.shape.length === 0) return [gradients[0][1], jets.scale(-1, gradients[0][0])];
    return range(gradients.length / dimension).flatMap((row) => {
      const partial = (axis: number, entry: number) => gradients[row * dimension + entry][axis];
      return name === "div" ? [jets.sum(range(dimension).map((i) => partial(i, i)))] : wedge(jets, dimension, partial);
    });
  };
  return {
    text: `${name}(${a.text})`,
    shape,
    degree: isProduct ? a.degree : Math.max(0, a.degree - 1),
    fields: a.fields,
    at,
  };
}

const within = (name: string, a: Expression, change: Partial<Point>): Expression => ({
  ...a,
  text: `${name}(${a.text})`,
  at: (point, jets) => a.at({ ...point, ...change }, jets),
});

export const lagged = (a: Expression) => within("lagged", a, { lagged: true });

export function restrict(name: string, a: Expression): Expression {
  if (name === "plus" || name === "minus") return within(name, a, { restriction: name });
  const both = add(restrict("plus", a), restrict("minus", a), name === "jump" ? -1 : 1);
  return { ...(name === "jump" ? both : times(number(0.5), both)), text: `${name}(${a.text})` };
}

export function jumpAlong(a: Expression, n: Expression): Expression {
  return { ...(a.shape.length > 0 ? dot : outer)(restrict("jump", a), n), text: `jump(${a.text}, n)` };
}
