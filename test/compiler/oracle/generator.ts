// Random well-typed forms.
import { seededRandom } from "../../support/meshes.js";
import { range } from "../support.js";
import * as e from "./expressions.js";
import type { Expression } from "./expressions.js";
import type { Field } from "./fields.js";
import { entitiesOf } from "./geometry.js";
import { partsIn, type Term } from "./integrate.js";
import { type Cells, meshStatement, randomMesh } from "./meshes.js";
import { type SpaceChoice, spacesOn } from "./spaces.js";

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
  ["dK", undefined, ["Bones"]], ["dK", undefined, ["Bones", "A"]], ["dK", "B", ["Bones", "B"]], ["dK", undefined, ["Sigma", "A"]],
  ["ds", undefined, ["Bones"]], ["dS", undefined, ["Bones"], { plus: "", twoValued: "all" }],
  ["dx", undefined, [], { point: [] }],
];

export class Generator {
  readonly random: () => number;
  readonly fields: Field[] = [];
  readonly dimension: number;
  readonly shaped: ReturnType<typeof randomMesh>;
  private readonly geometry: ReturnType<typeof e.geometry>;

  /** `first` are the spaces of the first unknowns. */
  constructor(
    private readonly seed: number,
    readonly cells: Cells,
    first: SpaceChoice[] = [],
  ) {
    this.random = seededRandom(seed);
    this.dimension = cells.dimension;
    this.shaped = randomMesh(cells, seed);
    this.geometry = e.geometry(this.dimension);
    for (const position of range(Math.max(3, first.length))) this.declare(true, undefined, first[position]);
    for (const home of ["A", "B", "Sigma", "Wall", "Bones"]) this.declare(true, home);
    for (const home of [undefined, this.pick(["A", "B"]), this.pick(["Sigma", "Wall"])]) this.declare(false, home);
    const constants = spacesOn(cells).find(({ family }) => family.name === "DG");
    this.declare(false, undefined, constants, 0);
  }

  /** Most forms stop a degree lower, to be quick. */
  private get highest(): number {
    return 5 - this.dimension - Number(this.cells.isProduct) + Number(this.seed % 10 >= 8);
  }

  private get isBent(): boolean {
    return this.cells.bent !== "none";
  }

  pick<Item>(items: Item[]): Item {
    return items[Math.floor(this.random() * items.length)];
  }

  private declare(isUnknown: boolean, home?: string, given?: SpaceChoice, highest = this.highest): void {
    const onFacets = ["Sigma", "Wall", "Bones"].includes(home);
    const spaces = spacesOn(this.cells);
    const names = onFacets ? ["P", "DG", home === "Bones" ? "DG" : "Real"] : spaces.map(({ family }) => family.name);
    const name = this.pick([...new Set(names), "P", "DG"]);
    const { family, layout } = given ?? this.pick(spaces.filter((each) => each.family.name === name));
    const degree = Math.max(family.lowest, this.pick(range(highest + 1)));
    const count = this.fields.length;
    this.fields.push({
      family,
      layout,
      name: `${isUnknown ? "u" : "w"}${count}`,
      test: isUnknown ? `v${count}` : undefined,
      degree,
      highest: family.highest(degree, this.dimension),
      shape: range(layout === "plain" ? family.rank : layout === "vector" ? 1 : 2).map(() => this.dimension),
      home,
      onFacets,
    });
  }

  get declarations(): string {
    const fields = this.fields.map(({ name, test, family, degree, layout, home }) => {
      const basic = family.text.replace("(k)", `(${degree})`);
      const where = `${name} in ${layout === "plain" ? basic : `${layout}(${basic})`}${home ? ` on ${home}` : ""}`;
      return test ? `unknown ${where} test ${test}\n` : `coefficient ${where}\n`;
    });
    const head = meshStatement(this.cells) + partsIn(this.dimension) + e.FUNCTIONS;
    return `${head}param alpha = 1\nparam beta = 2\n${fields.join("")}`;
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
    const rotations = a.shape.length > 0 && this.dimension > 1 ? ["curl", "rot"] : this.dimension === 2 ? ["curl"] : [];
    const names = ["grad", a.shape.length > 0 ? "div" : "grad", ...rotations];
    return e.differentiate(a.shape.length > 2 ? "div" : this.pick(names), a, this.cells);
  }

  /** A curved normal has only tangential derivatives. They are those of an extension up to the first order alone. */
  private takesNormal({ derivatives }: Scope): boolean {
    return !this.isBent || derivatives < 2;
  }

  private restricted(scope: Scope, make: (scope: Scope) => Expression): Expression {
    const name = this.pick(["plus", "minus", "jump", "avg", this.takesNormal(scope) ? "jump n" : "jump"]);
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
    const count = Math.min((this.isBent ? 2 : 3) - scope.derivatives, field.highest, this.pick([0, 0, 0, 1, 1, 2, 3]));
    const free = field.onFacets || field.family.name === "Real" || !scope.twoValued;
    if (free || (field.home && scope.twoValued === "everywhere")) {
      if (!role && field.test && this.random() < 0.2) value = e.lagged(value);
      return range(count).reduce((derived) => this.derive(derived), value);
    }
    const { continuous } = field.family;
    if (scope.derivatives === 0 && continuous && this.random() < 0.5) {
      if (continuous === "value") return value;
      const { n } = this.geometry;
      if (continuous === "normal-normal") return e.dot(e.dot(value, n), n);
      return (continuous === "tangential" ? e.cross : e.dot)(value, n);
    }
    return this.restricted(scope, (inner) => this.field(inner, role));
  }

  private leaf(scope: Scope): Expression {
    const { x, I, n, tangent, hT, hE, volume, radius, area } = this.geometry;
    const ofCell = this.pick([hT, volume, this.cells.isProduct ? hT : radius]);
    const normals = this.takesNormal(scope) ? [n, n, this.dimension === 2 ? tangent : n] : [];
    const name = this.pick(["alpha", "beta"]);
    return this.pick([
      () => this.pick([this.literal(), e.number(Math.PI, "pi"), e.number(this.dimension, "dim"), I]),
      () => e.number(PARAMETERS[name], name),
      () => (scope.twoValued ? this.restricted(scope, () => ofCell) : ofCell),
      ...(scope.onFacets ? [() => this.pick([...normals, hE, this.isBent ? hE : area])] : []),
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
      () => e.slopeAt(this.pick([bounded, regular])(), this.geometry.I),
      () => e.eliminated(this.pick(["det", "inv", "inv"]), regular()),
      ...(scope.unknowns ? [() => e.lagged(any(shape))] : []),
    ];
    const kinked = [
      () => e.scalarFunction(this.pick(["sign", "abs", "atan", "floor"]), any()),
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
      [
        product(e.times, [d, d], [d]),
        product(e.dot, [d], [d, d]),
        ...(d > 1 ? [product(e.cross, this.pick([[d], [d, d]]), [d])] : []),
      ],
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
    const [type, part, homes, { side, point, ...rest } = {} as Term] = this.pick(PLACES);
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
    if (point) return { integrand, type, point: this.point() };
    const exact = !this.isBent && summands === 1 && integrand.degree <= 13 - 3 * this.dimension && this.random() < 0.8;
    const degree = this.pick<Term["degree"]>([...range(7 - this.dimension), "vertices"]);
    return { integrand, type, part, side, degree: exact ? undefined : degree };
  }

  /** A vertex, or the middle of a facet or of a cell. */
  private point(): number[] {
    const { cells, facets } = entitiesOf(this.shaped.mesh, this.shaped.bend);
    return this.pick([this.pick(this.pick(cells).corners), this.pick(facets).centroid, this.pick(cells).centroid]);
  }

  /** An unknown's gradient and second derivatives in cells, and its value times the normal on their boundaries. */
  tour(field: Field): Term[] {
    const [u, v] = [false, true].map((isTest) => e.fieldValue(field, isTest));
    const gradient = (a: Expression) => e.differentiate("grad", a, this.cells);
    const scalar = (a: Expression) => this.reshape(a, []);
    const flux = e.times(scalar(u), this.geometry.n);
    return [
      { integrand: e.times(scalar(gradient(gradient(scalar(u)))), scalar(this.derive(v))), type: "dx", degree: 2 },
      { integrand: e.times(scalar(gradient(flux)), scalar(v)), type: "dK", degree: 1 },
    ];
  }
}

export function printForm(terms: Term[]): string {
  const texts = terms.map(({ integrand, type, part, side, degree, point }) => {
    if (point) return `at(${integrand.text}, [${point}])`;
    const rule = degree !== undefined && `${degree === "vertices" ? "rule" : "degree"}=${degree}`;
    const options = [part, side && `side=${side}`, rule].filter(Boolean);
    return `${integrand.text}*${type}${options.length > 0 ? `(${options.join(", ")})` : ""}`;
  });
  return texts.join("\n    + ");
}
