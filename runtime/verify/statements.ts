// Puts the exact solution into each equation, constraint and Dirichlet condition.
//
// A consistent method leaves no residual against any discrete test function, but for rounding and quadrature error.
// The first is bounded by a kernel of its own. The second is told from a true defect by integrating at several degrees:
// a true defect does not move.
import { traitsOf } from "../element/space-tree.js";
import { Assembler } from "../assembly/assembler.js";
import { BoundAssignment } from "../assembly/assignment.js";
import { Discretisation } from "../assembly/discretisation.js";
import { State } from "../assembly/state.js";
import type { Assignment, Comparison, Verification } from "../contract.js";
import { facetMeasure } from "../mesh/geometry.js";
import { describeEntity } from "../mesh/mapping.js";
import type { Mesh } from "../mesh/mesh.js";
import { refineUniformly } from "../mesh/refine/uniform.js";
import { addMultiple, divide } from "../linalg/vectors.js";
import { exactEigenvalue } from "./eigenvalues.js";
import { type Defect, type Finding, judge } from "./findings.js";
import { type Instant, instantsOf, powerOfStep, setInstant } from "./instants.js";
import { arcHalves, forEachCellOfDof, locateDefect } from "./locate.js";
import { hasTrueGeometry } from "../mesh/true-geometry.js";

/** Enough cells that some are away from every boundary, and few enough for quadrature of high degree. */
const CELLS = { 1: { fewest: 32, most: 100_000 }, 2: { fewest: 200, most: 20_000 }, 3: { fewest: 300, most: 5_000 } };
const DEGREES = {
  1: { small: [20, 24, 30], large: [8, 10, 12] },
  2: { small: [16, 18, 20, 25], large: [8, 10, 12] },
  3: { small: [10, 12, 14], large: [6, 7, 8] },
};
const ROUNDING = 1e-12;
/** A defect must be this many times its change with the quadrature degree. */
const STEADINESS = 100;
/** Constants that were typed with a few digits pass. */
const RELATIVE_TOLERANCE = 1e-6;

type Condition = Verification["dirichlet"][number];
type Equation = Verification["equations"][number];

/** One mesh, at each of the quadrature degrees. */
class Trial {
  private readonly states: readonly State[];
  private readonly fixed: Uint8Array;
  private readonly starts: ReadonlyMap<number, number>;
  readonly discretisation: Discretisation;

  /** By state, how much longer a short time step is. */
  private readonly stretches: readonly number[];
  private instant?: Instant;

  constructor(first: State, mesh: Mesh) {
    const { module, options } = first.discretisation;
    const { small, large } = DEGREES[mesh.dimension];
    const order = Math.max(...module.fields.map(({ space }) => traitsOf(space).degree), 0);
    const degrees = mesh.cellCount > CELLS[mesh.dimension].most ? large : small;
    this.states = degrees.map(
      (degree) =>
        new State(
          new Discretisation(module, mesh, { ...options, quadrature: degree + Math.max(0, order - 2) }),
          first.numbers,
        ),
    );
    this.stretches = degrees.map((_, index) => 1 + index / (degrees.length - 1));
    this.discretisation = this.finest.discretisation;
    this.starts = this.discretisation.offsets().starts;
    this.fixed = new Uint8Array(this.finest.solution.length);
  }

  private get finest(): State {
    return this.states[this.states.length - 1];
  }

  moveTo(instant?: Instant): void {
    this.instant = instant;
    if (instant) this.states.forEach((state, index) => setInstant(state, instant, this.stretches[index]));
  }

  /** For each equation; those that share a test function share it. */
  private async powersOfStep(equations: readonly Equation[]): Promise<number[]> {
    const {
      instant,
      starts,
      states: [state],
    } = this;
    const powers: number[] = [];
    for (const { tests } of equations) {
      const partners = equations.filter((other) => other.tests.some((field) => tests.includes(field)));
      const residual = (): Promise<Float64Array> =>
        new Assembler(
          state,
          partners.flatMap((partner) => partner.residual),
          starts,
        ).addTo(new Float64Array(this.fixed.length));
      const isScheme = instant && partners.some(({ differences }) => differences);
      powers.push(isScheme ? await powerOfStep(state, instant, residual) : 0);
    }
    return powers;
  }

  private async valuesOf(assignment: Assignment): Promise<Map<number, { value: number; entity: number }>> {
    const values = new Map<number, { value: number; entity: number }>();
    await this.finest.prepare(assignment.kernel);
    new BoundAssignment(this.finest, assignment).apply((index, value, entity) => values.set(index, { value, entity }));
    return values;
  }

  /** Marks the rows that the condition takes out of the equations. Its own data may read fields that are not solved. */
  async fix(condition: Assignment, { exact }: Condition): Promise<void> {
    const values = await this.valuesOf({ ...condition, kernel: exact?.kernel ?? condition.kernel });
    for (const index of values.keys()) this.fixed[(this.starts.get(condition.field) as number) + index] = 1;
  }

  async dirichlet(condition: Assignment, { exact, given }: Condition): Promise<Defect | undefined> {
    if (exact === undefined || given === undefined) return undefined;
    const [typical] = await this.finest.formula(exact.size);
    return this.mismatch({ ...condition, kernel: given }, exact.kernel, typical);
  }

  /** The exact solution may vanish at the start, so its size is taken later. */
  async initial(given: Assignment, exact: Comparison, later: Instant, { numbers }: State): Promise<Defect | undefined> {
    this.moveTo(later);
    const [typical] = await this.finest.formula(exact.size);
    this.finest.numbers.set(numbers);
    this.finest.changed("parameters");
    return this.mismatch(given, exact.kernel, typical);
  }

  private async mismatch(
    condition: Assignment,
    kernel: Comparison["kernel"],
    typical: number,
  ): Promise<Defect | undefined> {
    const { mesh, module } = this.discretisation;
    const [given, wanted] = [await this.valuesOf(condition), await this.valuesOf({ ...condition, kernel })];
    const onFacets = condition.kernel.domain.type !== "dx";
    const { mapping } = this.discretisation.space(condition.field).element;
    // A moment is a value times the measure of a facet, or the length of an edge.
    const edge = 1 / (mesh.dimension - 1);
    const powers = {
      identity: 0,
      contravariant: 1,
      covariant: edge,
      doubleContravariant: 2,
      doubleCovariant: 2 * edge,
    };
    const power = onFacets ? powers[mapping] : 0;
    const gaps = [...given].flatMap(([index, { value, entity }]) => {
      const target = wanted.get(index)?.value as number;
      const unit = power === 0 ? 1 : facetMeasure(mesh, entity) ** power;
      const gap = Math.abs(value - target) / unit;
      return gap > RELATIVE_TOLERANCE * Math.max(typical, Math.abs(target) / unit) ? [{ gap, entity }] : [];
    });
    if (gaps.length === 0) return undefined;
    const worst = gaps.reduce((best, next) => (next.gap > best.gap ? next : best));
    const arc = this.discretisation.parts.facetMask(arcHalves(this.discretisation));
    const place = describeEntity(mesh, worst.entity, onFacets).replace(/^.*at /, "");
    const part = condition.part === undefined ? "at the start" : `on '${module.parts[condition.part].source.text}'`;
    const where = `${part}, by up to ${worst.gap.toPrecision(2)} near ${place}`;
    return { size: worst.gap, where, onArc: onFacets && gaps.every(({ entity }) => arc[entity]) };
  }

  async constraint({ value }: Verification["constraints"][number]): Promise<Defect | undefined> {
    const values: number[][] = [];
    for (const state of this.states) values.push(await state.formula(value));
    const [defect, scale] = values[values.length - 1];
    const spread = Math.max(...values.map(([other]) => Math.abs(other - defect)));
    if (Math.abs(defect) <= Math.max(RELATIVE_TOLERANCE * scale, STEADINESS * spread)) return undefined;
    return {
      size: Math.abs(defect),
      where: `by ${defect.toPrecision(3)}`,
      onArc: arcHalves(this.discretisation).length > 0,
    };
  }

  /** To be called once the Dirichlet conditions have marked their rows. */
  async settleEigenvalues(equations: readonly Equation[]): Promise<void> {
    for (const { eigenproblem, unknowns } of this.discretisation.module.systems) {
      if (eigenproblem === undefined) continue;
      for (const state of this.states) {
        const value = await exactEigenvalue(state, eigenproblem, unknowns, equations, this.fixed);
        state.setEigenvalue(eigenproblem.name, "selected", value);
      }
    }
  }

  /** The residual at each degree, and last the bound on its rounding. */
  private async vectors({ residual, scale }: Equation, power: number): Promise<Float64Array[]> {
    const empty = (): Float64Array => new Float64Array(this.fixed.length);
    const vectors: Float64Array[] = [];
    for (const state of this.states) vectors.push(await new Assembler(state, residual, this.starts).addTo(empty()));
    vectors.forEach((vector, index) => divide(vector, this.stretches[index] ** power));
    const bound = new Assembler(this.states[0], scale, this.starts);
    for (const binding of bound.bindings)
      binding.adjustTables((table) => table.set(table.map((entry) => Math.abs(entry) + 1e-3)));
    return [...vectors, await bound.addTo(empty())];
  }

  /** The size of each row that does not vanish, and 0 for the others. */
  private excess(vectors: readonly Float64Array[]): Float64Array {
    const { discretisation } = this;
    const [residual, bound] = vectors.slice(-2);
    const spread = residual.map((value, row) =>
      Math.max(...vectors.slice(0, -2).map((other) => Math.abs(other[row] - value))),
    );
    // Degrees can agree by chance in one row, but not in all its neighbours.
    for (const [field, start] of this.starts) {
      const byCell = new Float64Array(discretisation.mesh.cellCount);
      forEachCellOfDof(
        discretisation.space(field),
        (dof, cell) => (byCell[cell] = Math.max(byCell[cell], spread[start + dof])),
      );
      forEachCellOfDof(
        discretisation.space(field),
        (dof, cell) => (spread[start + dof] = Math.max(byCell[cell], spread[start + dof])),
      );
    }
    return residual.map((value, row) =>
      !this.fixed[row] && Math.abs(value) > Math.max(ROUNDING * bound[row], STEADINESS * spread[row])
        ? Math.abs(value)
        : 0,
    );
  }

  /** Equations are summed, so one is at fault only in rows where their sum does not vanish either. */
  async equations(equations: readonly Equation[]): Promise<(Defect | undefined)[]> {
    const all: Float64Array[][] = [];
    for (const [index, power] of (await this.powersOfStep(equations)).entries())
      all.push(await this.vectors(equations[index], power));
    const sums = all[0]?.map((_, position) => {
      const sum = new Float64Array(this.fixed.length);
      for (const vectors of all) addMultiple(sum, 1, vectors[position]);
      return sum;
    });
    const overall = sums && this.excess(sums);
    return all.map((vectors, index) => {
      const excess = this.excess(vectors).map((value, row) => (overall[row] > 0 ? value : 0));
      const total = excess.reduce((sum, value) => sum + value, 0);
      if (total === 0) return undefined;
      const { tests, hasJumps } = equations[index];
      const size =
        total / vectors[vectors.length - 1].reduce((sum, bound, row) => sum + (excess[row] > 0 ? bound : 0), 0);
      return {
        size,
        ...locateDefect(this.discretisation, excess, tests, hasJumps),
      };
    });
  }
}

function meshesFor(first: Mesh): Mesh[] {
  const { fewest, most } = CELLS[first.dimension];
  let mesh = first;
  while (mesh.cellCount < fewest) mesh = refineUniformly(mesh);
  return hasTrueGeometry(mesh) || mesh.cellCount * 2 ** mesh.dimension <= most ? [mesh, refineUniformly(mesh)] : [mesh];
}

const unchecked = (names: readonly string[]): Pick<Finding, "verdict" | "detail"> => ({
  verdict: "unchecked",
  detail: `there is no exact solution for ${names.map((name) => `'${name}'`).join(", ")}`,
});

export async function verifyStatements(first: State, verification: Verification): Promise<Finding[]> {
  const { module, mesh } = first.discretisation;
  const { equations, constraints } = verification;
  const checkable =
    [...equations, ...constraints, ...verification.dirichlet].some(({ missing }) => missing.length === 0) ||
    Boolean(verification.initial?.length);
  const trials = checkable ? meshesFor(mesh).map((each) => new Trial(first, each)) : [];
  const instants = instantsOf(first);
  /** By instant, and then by mesh. */
  const results: Record<string, (Defect | undefined)[]>[][] = [];
  for (const instant of instants) {
    results.push([]);
    for (const trial of trials) {
      trial.moveTo(instant);
      const [dirichlet, constraint] = [[], []] as (Defect | undefined)[][];
      for (const [index, condition] of module.dirichlet.entries())
        await trial.fix(condition, verification.dirichlet[index]);
      await trial.settleEigenvalues(equations);
      for (const [index, condition] of module.dirichlet.entries())
        dirichlet.push(await trial.dirichlet(condition, verification.dirichlet[index]));
      for (const entry of constraints)
        constraint.push(entry.missing.length > 0 ? undefined : await trial.constraint(entry));
      results[results.length - 1].push({ dirichlet, constraint, equation: await trial.equations(equations) });
    }
  }
  const verdict = (kind: Finding["kind"], index: number, reservation = ""): Pick<Finding, "verdict" | "detail"> => {
    const verdicts = instants.map((instant, position) =>
      judge(
        results[position].map((result) => result[kind][index]),
        (instant ? `, at ${instant.name} = ${Number(instant.t.toPrecision(3))}` : "") + reservation,
      ),
    );
    return verdicts.find((each) => each.verdict === "fails") ?? verdicts.find(({ detail }) => detail) ?? verdicts[0];
  };
  const initial: Finding[] = [];
  for (const { given, ...exact } of verification.initial ?? []) {
    const defect = await trials[0]?.initial(given, exact, instants[0] as Instant, first);
    initial.push({ kind: "initial", source: given.source, ...judge([defect]) });
  }
  return [
    ...equations.map(({ source, missing, tests, assumed }, index): Finding => {
      const own =
        missing.length > 0
          ? unchecked(missing)
          : verdict("equation", index, assumed.map((name) => `, with '${name}' taken as 0`).join(""));
      // What an equation lacks may stand in another one with the same test function.
      const partner = equations.find(
        (other) => other.missing.length > 0 && other.tests.some((field) => tests.includes(field)),
      );
      return { kind: "equation", source, ...(own.verdict === "fails" && partner ? unchecked(partner.missing) : own) };
    }),
    ...constraints.map(({ source, missing }, index): Finding => ({
      kind: "constraint",
      source,
      ...(missing.length > 0 ? unchecked(missing) : verdict("constraint", index)),
    })),
    ...verification.dirichlet.map(({ missing }, index): Finding => ({
      kind: "dirichlet",
      source: module.dirichlet[index].source,
      ...(missing.length > 0 ? unchecked(missing) : verdict("dirichlet", index)),
    })),
    ...initial,
  ];
}
