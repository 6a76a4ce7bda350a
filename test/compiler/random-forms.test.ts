// Random forms, compiled and assembled, against the slow evaluator in oracle/.
import { describe, expect, it } from "vitest";
import { compile, link } from "../../dist/cli/index.js";
import { equationsOf } from "./equations.js";
import { fieldValue, geometry, index, inner, scalarFunction, times } from "./oracle/expressions.js";
import { Generator, PARAMETERS, printForm } from "./oracle/generator.js";
import { Oracle, type Probe, type Term } from "./oracle/integrate.js";
import { cellsOf } from "./oracle/meshes.js";
import { spacesOn } from "./oracle/spaces.js";
import { dot, fuzzCount, multiply, range, setUnknowns } from "./support.js";

const TOLERANCE = 1e-11;
/** An integrand that cancels, such as div(curl(u)), is rounding error alone, and is held to this times its sensitivity. */
const ROUNDING = 1e-13;

const KERNELS = {
  unrolled: /steps\d+\[at/,
  preintegrated: /addTensor/,
  quadrature: /addBlock/,
  cut: /computePart/,
  stored: /input\.store/,
};

/** Of the forms that were compared. */
const tally = {
  compared: 0,
  fragile: 0,
  values: 0,
  cancelled: 0,
  texts: "",
  kernels: new Set<string>(),
};

const SIMPLICES = [cellsOf("triangle"), cellsOf("tetrahedron")];
const OTHERS = [
  cellsOf("interval"),
  cellsOf("quadrilateral"),
  cellsOf("quadrilateral", 1, "some"),
  cellsOf("hexahedron", 1, "all"),
  cellsOf("triangle", 2, "some"),
  cellsOf("triangle", 3, "all"),
  cellsOf("tetrahedron", 2, "all"),
  cellsOf("quadrilateral", 2, "all"),
  cellsOf("interval", 3, "some"),
];
/** These take long to compile, and are among the random ones only when those are many. */
const LARGE = [cellsOf("hexahedron"), cellsOf("hexahedron", 2, "some"), cellsOf("tetrahedron", 3, "some")];
const KINDS = [
  ...OTHERS,
  ...range(9).map((at) => SIMPLICES[Number(at % 3 === 1)]),
  ...LARGE,
  SIMPLICES[0],
  SIMPLICES[1],
];

async function prepare(generator: Generator, statements: string) {
  const { mesh, bend } = generator.shaped;
  const module = await compile(generator.declarations + statements);
  const problem = link(module, { mesh, parameters: PARAMETERS, onWarning: () => undefined });
  let size = 0;
  const spaces = generator.fields.map((field) => {
    const space = problem.state.discretisation.space(module.fields.findIndex(({ name }) => name === field.name));
    field.linked = { start: size, space };
    size += space.size;
    return space;
  });
  const draw = (length = problem.unknowns) => new Float64Array(length).map(() => generator.random() - 0.5);
  const base = { value: draw(size), lagged: draw() };
  generator.fields.forEach(({ name, test, linked: { start } }, field) => {
    if (!test) problem.setCoefficient(name, base.value.slice(start, start + spaces[field].size));
  });
  setUnknowns(problem, base.value.subarray(0, problem.unknowns), base.lagged);

  const oracle = new Oracle(mesh, bend);
  /** `actual` is not asked for where rounding decides the form's value. */
  const check = async (terms: Term[], kernels, probes: Partial<Probe>[], actual: (probe: Probe) => Promise<number>) => {
    const whole = probes.map((probe) => ({ ...base, ...probe }));
    const results = oracle.integrate(terms, whole);
    if (results.some((result) => result.fragile)) return void tally.fragile++;
    tally.compared++;
    for (const [kind, pattern] of Object.entries(KERNELS))
      if (kernels.some(({ run }) => pattern.test(String(run)))) tally.kernels.add(kind);
    tally.texts += printForm(terms);
    for (const [position, { value, size }] of results.entries()) {
      const found = await actual(whole[position]);
      const error = Math.abs(found - value);
      tally.values++;
      if (error <= TOLERANCE * size) continue;
      tally.cancelled++;
      const message = `${found} against ${value} for\n${printForm(terms)}\n${generator.declarations}`;
      expect(error, message).toBeLessThanOrEqual(ROUNDING * oracle.sensitivity(terms, whole[position]));
    }
  };
  return { module, problem, draw, base, check };
}

/** A product with random vectors weighs every entry. The largest entry is also compared alone. */
async function checkExport({ module, problem, draw, base, check }, name: string, terms: Term[], isVariation = false) {
  const unit = (place: number) => new Float64Array(problem.unknowns).fill(1, place, place + 1);
  const largest = (values) =>
    values.reduce((best, value, at) => (Math.abs(value) > Math.abs(values[best]) ? at : best), 0);
  const { kernels = [] } = module.exports.find((entry) => entry.name === name);
  const result = await problem.assemble(name).catch((error) => error);
  const tested = (test: Float64Array) => (isVariation ? { direction: test } : { test });
  if (result instanceof Error || typeof result === "number") {
    return check(terms, kernels, [tested(draw())], async () =>
      result instanceof Error ? Promise.reject(result) : result,
    );
  }
  const probes: Partial<Probe>[] = [tested(draw())];
  if (result instanceof Float64Array) probes.push(tested(unit(largest(result))));
  else if (name.startsWith("matrix") && result.values.length > 0) {
    const entry = largest(result.values);
    const value = base.value.slice();
    value.set(unit(result.columns[entry]));
    probes.push({ value, test: unit(result.rowStarts.findIndex((start) => start > entry) - 1) });
  }
  return check(terms, kernels, probes, async ({ value, test, direction }) =>
    dot(test ?? direction, result instanceof Float64Array ? result : multiply(result, value)),
  );
}

const exportsOf = (forms: Record<string, Term[]>) =>
  Object.entries(forms).reduce((text, [name, terms]) => `${text}export ${name} = ${printForm(terms)}\n`, "");

const first = Number(process.env.WEAKFORM_SEED ?? 0);
const seeds = (usual: number) => range(fuzzCount(usual)).map((seed) => first + seed);

describe("random forms agree with the slow evaluator", () => {
  it.each(seeds(18))("numbers, vectors, matrices and variations, seed %i", async (seed) => {
    const generator = new Generator(seed, KINDS[seed % KINDS.length]);
    const form = (count: number, linear, depth: number, scope = {}) =>
      range(count).map(() => generator.term(linear, depth, scope));
    const forms = {
      number0: form(1, [], 3),
      number1: form(2, [], 2),
      number2: form(1, [], 2, { data: "any" }),
      vector0: form(1, ["test"], 2),
      vector1: form(2, ["test"], 1),
      matrix0: form(1, ["test", "trial"], 2),
      matrix1: form(2, ["test", "trial"], 1),
      matrix2: form(2, ["test", "trial"], 0, { data: "constant" }),
    };
    const energy = form(1, [], 2, { data: "any" });
    const setting = await prepare(generator, `${exportsOf(forms)}export varied = derivative(${printForm(energy)})`);
    for (const [name, terms] of Object.entries(forms)) await checkExport(setting, name, terms);
    await checkExport(setting, "varied", energy, true);
  });

  it.each([...SIMPLICES, ...OTHERS])(
    "every space on $shape cells of order $order, $bent of them bent",
    async (cells) => {
      const spaces = spacesOn(cells).filter(
        ({ family }, at, all) =>
          cells === SIMPLICES[0] || (cells === SIMPLICES[1] && family.name === "P") || family !== all[at - 1]?.family,
      );
      const generator = new Generator(first, cells, spaces);
      const forms = Object.fromEntries(spaces.map((_, at) => [`matrix${at}`, generator.tour(generator.fields[at])]));
      const setting = await prepare(generator, exportsOf(forms));
      for (const [name, terms] of Object.entries(forms)) await checkExport(setting, name, terms);
    },
  );

  it.each(seeds(6))("residuals and their Jacobians, seed %i", async (seed) => {
    const generator = new Generator(1e6 + seed, KINDS[(2 * seed) % KINDS.length]);
    const mass = generator.fields
      .filter((field) => field.test)
      .map((field) => ({
        integrand: inner(fieldValue(field), fieldValue(field, true)),
        type: field.onFacets ? "ds" : "dx",
        degree: 1,
      }));
    // Data that are stored between iterations.
    const data = scalarFunction("cos", index(geometry(generator.dimension).x, [0]));
    const [u, v] = [false, true].map((isTest) => fieldValue(generator.fields[0], isTest));
    const cubic = { integrand: times(times(data, inner(u, u)), inner(u, v)), type: "dx", degree: 2 };
    const terms = [
      cubic,
      ...range(2).map(() => generator.term(["test"], 2)),
      generator.term(["test", "trial"], 1),
      ...mass,
    ];
    // A term that is 0, and joins all unknowns into one system.
    const unknowns = generator.fields.filter((field) => field.test);
    const joint = unknowns.map(({ name }) => `L2(lagged(${name}))`).join(" + ");
    const statements = `equation ${printForm(terms)} == 0\nequation 0*(${joint})*(${printForm(mass)}) == 0`;
    const { module, problem, draw, check } = await prepare(generator, statements);
    const { residual, jacobian } = equationsOf(problem);
    await check(
      terms,
      module.systems[0].rest,
      [{ test: draw() }, { test: draw(), direction: draw() }],
      async ({ test, direction }) => dot(test, direction ? multiply(await jacobian(), direction) : await residual()),
    );
  });

  it.each(seeds(2))("integrands too long for one function, seed %i", async (seed) => {
    const generator = new Generator(2e6 + seed, SIMPLICES[seed % 2]);
    const long = (linear, data, count: number) => [
      { ...generator.term(linear, 2, { data, smooth: true }, count), degree: 1 },
    ];
    const forms =
      seed % 2 === 0
        ? { number: long([], "any", 100), matrix: long(["test", "trial"], "constant", 40) }
        : { vector: long(["test"], "any", 25) };
    const setting = await prepare(generator, exportsOf(forms));
    for (const [name, terms] of Object.entries(forms)) await checkExport(setting, name, terms);
  });

  it("has compared most of them", () => {
    const { compared, fragile, values, cancelled } = tally;
    if (process.env.WEAKFORM_FUZZ) console.log({ compared, fragile, values, cancelled });
    expect(cancelled).toBeLessThan(0.15 * values);
    expect(fragile).toBeLessThan(0.1 * compared);
  });

  it("has met every operator and kind of kernel", () => {
    const words = `x n tangent hT hE dim pi I dot inner outer cross transpose tr dev sym skew det inv norm sqrt exp log
      ln sin cos tan asin acos atan atan2 sinh cosh tanh abs sign min max conditional and or not true false grad div curl
      erf coth asinh acosh atanh floor bessel_j bessel_y bessel_i bessel_k
      cell_volume facet_area circumradius diff at dK vertices
      rot jump plus minus avg lagged dx ds dS degree side < <= > >= == != ^ **`.split(/\s+/);
    const met = new Set(tally.texts.match(/\w+|[<>=!]=?|\*\*|\^/g));
    expect(words.filter((word) => !met.has(word))).toEqual([]);
    expect(tally.texts).toMatch(/(grad|div|curl|rot)\((grad|div|curl|rot)\((grad|div|curl|rot)\([uvw]/);
    expect([...tally.kernels].sort()).toEqual(Object.keys(KERNELS).sort());
  });
});
