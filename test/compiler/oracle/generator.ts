// Random well-typed forms.
import { seededRandom } from "../../support/meshes.js";
import { cellStatement, range } from "../support.js";
import * as e from "./expressions.js";
import type { Expression } from "./expressions.js";
import type { Field } from "./fields.js";
import { PARTS, type Term } from "./integrate.js";

export const PARAMETERS = { alpha: 0.625, beta: -1.375 };

/** What an expression may hold at its place in an integrand. */
interface Scope {
  /** The homes, beside the whole mesh, whose fields can be read. */
  homes: string[];
  onFacets: boolean;
  /** The region on the plus side, "" if that varies; undefined where there is no second cell. */
  plus?: string;
  /** The fields that must be continuous here: all, or those that live on the whole mesh. */
  twoValued?: "all" | "everywhere";
  derivatives: number;
  /** The factors beside the arguments: constant on each cell, polynomials, or anything. */
  data: "constant" | "polynomial" | "any";
  unknowns: boolean;
  /** Without kinks, of which a long sum would always meet one. */
  smooth?: boolean;
}

/** The test function and the unknown that an expression must be linear in. */
type Arguments = ("test" | "trial")[];

// prettier-ignore
const PLACES: [Term["type"], string | undefined, string[], Partial<Scope & Term>?][] = [
  ["dx", undefined, []], ["dx", undefined, []], ["dx", undefined, ["A"]], ["dx", "B", ["B"]],
  ["ds", undefined, []], ["ds", undefined, ["A"]], ["ds", undefined, ["Wall"]], ["ds", "Wall", ["Wall"]],
  ["ds", "boundary() - Wall", []], ["ds", "boundary(B)", ["B"]],
  ["dS", undefined, [], { plus: "", twoValued: "all" }], ["dS", "A", ["A"], { plus: "", twoValued: "all" }],
  ["dS", "Sigma", ["Sigma"], { plus: "A", twoValued: "all" }],
  ["ds", "Sigma", ["A", "B", "Sigma"], { plus: "A", twoValued: "everywhere" }],
  ["ds", "interface(B, A)", ["A", "B", "Sigma"], { plus: "B", twoValued: "everywhere" }],
  ["ds", "Sigma", ["A", "B", "Sigma"], { plus: "A", side: "B" }],
  ["ds", "interface(B, A)", ["A", "B", "Sigma"], { plus: "B", side: "B" }],
  ["ds", "Sigma + Wall", [], { side: "A" }],
];

const LOWEST = { P: 1, DG: 0, RT: 0, BDM: 1, Nedelec: 0, Real: 0 };
const SCALAR_LAYOUTS = ["plain", "vector", "tensor", "symmetric", "skew", "traceless"];
export const SPACES = Object.keys(LOWEST).flatMap((family) =>
  (["P", "DG", "Real"].includes(family) ? SCALAR_LAYOUTS : ["plain", "tensor"]).map((layout) => ({ family, layout })),
);

export class Generator {
  readonly random: () => number;
  readonly fields: Field[] = [];
  private readonly geometry: ReturnType<typeof e.geometry>;

  constructor(
    private readonly seed: number,
    readonly dimension: number,
  ) {
    this.random = seededRandom(seed);
    this.geometry = e.geometry(dimension);
    for (const home of [undefined, undefined, undefined, "A", "B", "Sigma", "Wall"]) this.declare(true, home);
    for (const home of [undefined, this.pick(["A", "B"]), this.pick(["Sigma", "Wall"])]) this.declare(false, home);
    this.declare(false, undefined, { family: "DG", layout: "plain" }, 0);
  }

  /** Most forms stop a degree lower, to be quick. */
  private get highest(): number {
    return 5 - this.dimension + Number(this.seed % 10 >= 8);
  }

  pick<Item>(items: Item[]): Item {
    return items[Math.floor(this.random() * items.length)];
  }

  private declare(isUnknown: boolean, home?: string, space?: (typeof SPACES)[0], highest = this.highest): void {
    const onFacets = home === "Sigma" || home === "Wall";
    const family = this.pick(onFacets ? ["P", "P", "DG", "DG", "Real"] : [...Object.keys(LOWEST), "P", "DG"]);
    const count = this.fields.length;
    // The first two go through all spaces in turn, in each dimension.
    space ??= count < 2 ? SPACES[((this.seed & ~1) + count) % SPACES.length] : undefined;
    space ??= this.pick(SPACES.filter((each) => each.family === family));
    const degree = space.family === "Real" ? 0 : Math.max(LOWEST[space.family], this.pick(range(highest + 1)));
    const isVector = !["P", "DG", "Real"].includes(space.family);
    const rank = space.layout === "plain" ? Number(isVector) : space.layout === "vector" ? 1 : 2;
    this.fields.push({
      ...space,
      name: `${isUnknown ? "u" : "w"}${count}`,
      test: isUnknown ? `v${count}` : undefined,
      degree,
      highest: degree + Number(isVector && space.family !== "BDM"),
      shape: range(rank).map(() => this.dimension),
      home,
      onFacets,
    });
  }

  get declarations(): string {
    const fields = this.fields.map(({ name, test, family, degree, layout, home }) => {
      const basic = family === "Real" ? family : `${family}(${degree})`;
      const where = `${name} in ${layout === "plain" ? basic : `${layout}(${basic})`}${home ? ` on ${home}` : ""}`;
      return test ? `unknown ${where} test ${test}\n` : `coefficient ${where}\n`;
    });
    return `${cellStatement(this.dimension)}${PARTS}param alpha = 1\nparam beta = 2\n${fields.join("")}`;
  }

  private literal(): Expression {
    return e.number(this.pick([1, -1]) * this.pick([1, 1, 2, 0.5, 0.3, 0.7, 1.25, 1.9]));
  }

  private literals(shape: number[]): Expression {
    return shape.length === 0 ? this.literal() : e.list(range(shape[0]).map(() => this.literals(shape.slice(1))));
  }

  /** Changes the shape by a linear map. */
  private reshape(a: Expression, shape: number[]): Expression {
    if (a.shape.join() === shape.join()) return a;
    if (a.shape.slice(1).join() === shape.join() && this.random() < 0.5) return this.entryOf(a, 1);
    const scalar = a.shape.length === 0 ? a : e.inner(a, this.literals(a.shape));
    return shape.length === 0 ? scalar : e.times(scalar, this.literals(shape));
  }

  /** An entry of a written list is that entry alone, without the homes of the other entries' fields. */
  private entryOf(a: Expression, count: number): Expression {
    const indices = a.shape.slice(0, count).map((extent) => this.pick(range(extent)));
    return e.index(a.text.startsWith("[") ? e.negate(a) : a, indices);
  }

  private derive(a: Expression): Expression {
    const names =
      a.shape.length > 0 ? ["grad", "div", "curl", "rot"] : ["grad", "grad", "curl"].slice(0, 5 - this.dimension);
    return e.differentiate(a.shape.length > 2 ? "div" : this.pick(names), a, this.dimension);
  }

  private restricted(scope: Scope, make: (scope: Scope) => Expression): Expression {
    const name = this.pick(["plus", "minus", "jump", "avg", "jump n"]);
    const absent = { plus: [scope.plus === "A" ? "B" : "A"], minus: [scope.plus] }[name] ?? ["A", "B"];
    const homes = scope.homes.filter((home) => !scope.plus || !absent.includes(home));
    const a = make({ ...scope, homes, plus: undefined, twoValued: undefined });
    return name === "jump n" ? e.jumpAlong(a, this.geometry.n) : e.restrict(name, a);
  }

  private field(scope: Scope, role?: "test" | "trial"): Expression {
    const fits = (field: Field) =>
      role ? field.test : (scope.unknowns || !field.test) && (scope.data !== "constant" || field.highest === 0);
    const field = this.pick(
      this.fields.filter((each) => fits(each) && (!each.home || scope.homes.includes(each.home))),
    );
    let value = e.fieldValue(field, role === "test");
    const count = Math.min(3 - scope.derivatives, field.highest, this.pick([0, 0, 0, 1, 1, 2, 3]));
    const free = field.onFacets || field.family === "Real" || !scope.twoValued;
    if (free || (field.home && scope.twoValued === "everywhere")) {
      if (!role && field.test && this.random() < 0.2) value = e.lagged(value);
      return range(count).reduce((derived) => this.derive(derived), value);
    }
    if (scope.derivatives === 0 && field.family !== "DG" && this.random() < 0.5) {
      if (field.family === "P") return value;
      return (field.family === "Nedelec" ? e.cross : e.dot)(value, this.geometry.n);
    }
    return this.restricted(scope, (inner) => this.field(inner, role));
  }

  private leaf(scope: Scope): Expression {
    const { x, I, n, tangent, hT, hE } = this.geometry;
    const name = this.pick(["alpha", "beta"]);
    return this.pick([
      () => this.pick([this.literal(), e.number(Math.PI, "pi"), e.number(this.dimension, "dim"), I]),
      () => e.number(PARAMETERS[name], name),
      () => (scope.twoValued ? this.restricted(scope, () => hT) : hT),
      ...(scope.onFacets ? [() => this.pick([n, hE, this.dimension === 2 ? tangent : n])] : []),
      ...(scope.data === "constant" ? [] : [() => x, () => x, () => this.field(scope)]),
      () => this.field(scope),
      () => this.field(scope),
    ])();
  }

  /** Never fixed at compile time, which would drop a branch and the homes of its fields. */
  private condition(depth: number, scope: Scope): Expression {
    const steady = scope.data === "any" ? scope : { ...scope, data: "constant" as const };
    const [alpha, level] = [e.number(PARAMETERS.alpha, "alpha"), this.pick([0.5, PARAMETERS.alpha])];
    const scalar = () => this.expression([], depth, steady);
    const truth = this.pick([e.number(1, "true"), e.number(0, "false")]);
    if (scope.smooth) return e.compare("<", alpha, e.number(level, String(level)));
    return this.pick([
      () => e.compare(this.pick(["<", "<=", ">", ">="]), scalar(), e.add(scalar(), alpha)),
      () => e.compare(this.pick(["<", "<=", ">", ">="]), scalar(), alpha),
      () => e.compare(this.pick(["<", "<=", ">", ">=", "==", "!="]), alpha, e.number(level, String(level))),
      () => e.logic(this.pick(["and", "or"]), this.condition(0, scope), this.pick([this.condition(0, scope), truth])),
      () => e.not(this.condition(0, scope)),
      ...(scope.twoValued ? [] : [() => e.member(this.pick(["A", "B"]))]),
    ])();
  }

  private nonlinear(shape: number[], depth: number, scope: Scope): (() => Expression)[] {
    const { dimension } = this;
    const any = (of: number[] = []) => this.expression(of, depth, scope);
    const bounded = () =>
      e.times(
        e.number(scope.smooth ? 0.5 : 0.8),
        e.scalarFunction(scope.smooth ? "atan" : this.pick(["sin", "cos", "tanh"]), any()),
      );
    const positive = () => e.add(e.number(1.5), bounded());
    const regular = () => {
      const matrix = any([dimension, dimension]);
      const size = e.add(e.number(1), e.scalarFunction("sqrt", e.add(e.number(1), e.inner(matrix, matrix))));
      return e.add(e.times(e.number(2), this.geometry.I), e.divide(matrix, size));
    };
    const anyShape = () => any(this.pick([[], [dimension], [dimension, dimension]]));
    const shifted = () => e.add(e.times(e.number(3), this.geometry.I), any([dimension, dimension]));
    const polynomial = [() => e.wholePower(any(), this.pick([2, 2, 3])), () => e.eliminated("det", shifted())];
    const general = [
      () => e.scalarFunction(this.pick(["exp", "tan", "asin", "acos", "sinh", "cosh"]), bounded()),
      () => e.scalarFunction(this.pick(["exp", "tan", "asin", "acos", "sinh", "cosh"]), bounded()),
      () => e.scalarFunction(this.pick(["sqrt", "log", "ln"]), positive()),
      () =>
        this.pick([
          () => e.scalarFunction(this.pick(["erf", "asinh", "atanh"]), bounded()),
          () => e.scalarFunction(this.pick(["coth", "acosh"]), e.add(e.number(0.5), positive())),
          () => e.bessel(this.pick(["j", "i"]), this.pick([0, 1, 2]), bounded()),
          () => e.bessel(this.pick(["y", "k"]), 0.5, positive()),
        ])(),
      () => e.power(positive(), this.pick([bounded(), e.number(this.pick([0.5, -0.5, 1.5, -1.5, 2.3]))])),
      () => e.wholePower(positive(), this.pick([-1, -2, 0, 5])),
      () => e.divide(any(shape), positive()),
      () => e.eliminated(this.pick(["det", "inv", "inv"]), regular()),
      ...(scope.unknowns ? [() => e.lagged(any(shape))] : []),
    ];
    const kinked = [
      () => e.scalarFunction(this.pick(["atan", "abs", "sign", "floor"]), any()),
      () => e.binaryFunction(this.pick(["min", "max", "atan2"]), any(), any()),
      () => e.power(e.norm(anyShape()), this.pick([e.number(2), e.number(3), e.number(PARAMETERS.alpha, "alpha")])),
      () => e.norm(anyShape()),
    ];
    if (scope.smooth) return general;
    return scope.data === "polynomial" ? polynomial : [...polynomial, ...general, ...kinked];
  }

  expression(shape: number[], depth: number, scope: Scope, linear: Arguments = []): Expression {
    const d = this.dimension;
    const same = (of = shape, inner = scope) => this.expression(of, depth - 1, inner, linear);
    const product = (combine: (a: Expression, b: Expression) => Expression, left: number[], right: number[]) => () => {
      const first = depth > 0 ? linear.filter(() => this.random() < 0.5) : [this.pick(linear)];
      const second = linear.filter((role) => !first.includes(role));
      return combine(this.expression(left, depth - 1, scope, first), this.expression(right, depth - 1, scope, second));
    };
    if (depth <= 0) {
      if (linear.length < 2) return this.reshape(linear[0] ? this.field(scope, linear[0]) : this.leaf(scope), shape);
      const common = this.pick([[], [d], [d, d]]);
      return this.reshape(product(e.inner, common, common)(), shape);
    }
    const matrix = (name: string) => () => e.matrixFunction(name, same([d, d]));
    const byRank = [
      [product(e.dot, [d], [d]), product(e.inner, [d, d], [d, d]), matrix("tr"), () => this.entryOf(same([d, d]), 2)],
      [product(e.times, [d, d], [d]), product(e.dot, [d], [d, d]), product(e.cross, this.pick([[d], [d, d]]), [d])],
      [
        product(e.times, [d, d], [d, d]),
        product(e.outer, [d], [d]),
        ...["transpose", "dev", "sym", "skew"].map(matrix),
      ],
    ];
    const choices = [
      ...byRank[shape.length],
      () => e.add(same(), same(), this.pick([1, -1])),
      () => e.negate(same()),
      product(e.times, [], shape),
      product(e.times, shape, []),
      () => e.conditional(this.condition(depth - 2, scope), same(), same()),
      ...(shape.length > 0
        ? [() => e.list(range(d).map(() => this.expression(shape.slice(1), 0, scope, linear)))]
        : []),
      ...(scope.plus === undefined ? [] : [() => this.restricted(scope, (inner) => same(shape, inner))]),
    ];
    const deeper = { ...scope, derivatives: scope.derivatives + 1 };
    if (scope.derivatives < 2) choices.push(...range(2).map(() => () => this.derive(same(shape, deeper))));
    const isNonlinear = linear.length === 0 && this.random() < 0.55;
    return this.reshape(this.pick(isNonlinear ? this.nonlinear(shape, depth - 1, scope) : choices)(), shape);
  }

  /** A bilinear term keeps the unknowns out of its coefficients. */
  term(linear: Arguments, depth: number, given: Partial<Scope> = {}, summands = 1): Term {
    const [type, part, homes, { side, ...rest } = {} as Term] = this.pick(PLACES);
    const data = this.pick(["constant", "polynomial", "any", "any"] as const);
    const scope = {
      homes,
      onFacets: type !== "dx",
      derivatives: 0,
      data,
      unknowns: linear.length < 2,
      ...rest,
      ...given,
    };
    const summand = () => {
      const factor = this.expression([], linear.length > 0 ? depth - 1 : depth, scope);
      return e.times(factor, this.expression([], linear.length > 0 ? depth : 0, scope, linear));
    };
    const sum = (count: number): Expression =>
      count === 1 ? summand() : e.add(sum(count >> 1), sum(count - (count >> 1)));
    const integrand = sum(summands);
    const exact = summands === 1 && integrand.degree <= 13 - 3 * this.dimension && this.random() < 0.8;
    return { integrand, type, part, side, degree: exact ? undefined : this.pick(range(7 - this.dimension)) };
  }
}

export function printForm(terms: Term[]): string {
  const texts = terms.map(({ integrand, type, part, side, degree }) => {
    const options = [part, side && `side=${side}`, degree !== undefined && `degree=${degree}`].filter(Boolean);
    return `${integrand.text}*${type}${options.length > 0 ? `(${options.join(", ")})` : ""}`;
  });
  return texts.join("\n    + ");
}
