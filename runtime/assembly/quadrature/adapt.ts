// Measures the quadrature error on the entities where an integrand is rough, and cuts those into pieces until it is small.
import type { Feature, KernelInput, PointKernel, Quotation } from "../../contract.js";
import { mapPoints, type ReferenceCell } from "../../element/cell.js";
import type { QuadratureRule } from "../../element/quadrature/simplex.js";
import { cellDiameter, cellMagnitude } from "../../mesh/geometry.js";
import { cellOf } from "../../mesh/select/parts.js";
import { Binding, evaluatePoints, type IntegralBinding } from "../binding.js";
import { featurePoints, straightSwitch, Verdict, verdictOf } from "./features.js";
import { Subcell } from "./subcell.js";

/** For a rule, the integrals of some functions over the entity at a position. */
export type Monitor = (rule: QuadratureRule) => (position: number) => Float64Array;

/** The error that a piece may have, and the one that is reported, as shares of the whole integral. */
const TOLERANCE = 1e-6;
const REPORTED = 2e-3;
const DEEPEST = 40;
const DEEPEST_SWITCH = 20;
/** Points that may be spent, beside half as many as the integral has anyway. */
const BUDGET = 1_500_000;
/** Entities that are sampled for the size of the whole integral. */
const SAMPLE = 1000;

interface Piece {
  readonly position: number;
  readonly subcell: Subcell;
  readonly verdict: number;
  readonly integrals: Float64Array;
  readonly errors: Float64Array;
}

const distance = (a: Float64Array, b: Float64Array): Float64Array =>
  a.map((value, index) => Math.abs(value - b[index]));

function sumOfSizes(rows: readonly Float64Array[], width: number): Float64Array {
  const sum = new Float64Array(width);
  for (const row of rows) for (let index = 0; index < width; index++) sum[index] += Math.abs(row[index]);
  return sum;
}

class Adaptation {
  private readonly cell: ReferenceCell;
  /** For pieces: many points of a lower degree follow a rough integrand better than few of a high one. */
  private readonly pieceDegree: number;

  constructor(
    private readonly binding: IntegralBinding,
    private readonly degree: number,
    private readonly kinds: readonly Feature[],
    private readonly features: Binding<PointKernel>,
    private readonly monitor: Monitor,
    private readonly sources: readonly Quotation[],
  ) {
    this.cell = binding.cell;
    this.pieceDegree = Math.min(degree, Math.max(binding.kernel.quadrature.degree, 8));
  }

  private verdict(values: Float64Array, row: number, degree: number, { vertexCount } = this.cell): number {
    const { kinds } = this;
    return verdictOf(kinds, values, row * (vertexCount + 1) * kinds.length, vertexCount, degree);
  }

  /** The rough entities, with the difference between two rules as their error. */
  private roughEntities(): Piece[] {
    const { cell, degree, features } = this;
    const rough: [position: number, verdict: number][] = [];
    let values: Float64Array | undefined;
    for (const [start, end] of features.ranges()) {
      values = evaluatePoints(features, start, end, values);
      for (let position = start; position < end; position++) {
        const verdict = this.verdict(values, position - start, degree);
        if (verdict !== Verdict.smooth) rough.push([position, verdict]);
      }
    }
    if (rough.length === 0) return [];
    const [own, other] = [degree, degree < 12 ? degree + 2 : degree - 3].map((each) =>
      this.monitor(cell.quadrature(each)),
    );
    const subcell = Subcell.whole(cell);
    return rough.map(([position, verdict]) => {
      const integrals = own(position);
      return { position, subcell, verdict, integrals, errors: distance(integrals, other(position)) };
    });
  }

  /** What the other entities add to the size of each integral. One that is only rounding noise gets no bound. */
  private background(rough: readonly Piece[]): Float64Array {
    const { cell, binding, sources } = this;
    const rule = cell.quadrature(this.degree);
    const own = this.monitor(rule);
    const taken = new Set(rough.map(({ position }) => position));
    const stride = Math.ceil(binding.count / SAMPLE);
    const sample: Float64Array[] = [];
    for (let position = 0; position < binding.count; position += stride)
      if (!taken.has(position)) sample.push(own(position));

    const points = rule.points.map((value, entry) => value + 1e-8 * (cell.centroid[entry % cell.dimension] - value));
    const shaken = this.monitor({ ...rule, points });
    const some = rough.filter((_, index) => index % Math.ceil(rough.length / SAMPLE) === 0);
    const noise = sumOfSizes(
      some.map(({ position, integrals }) => distance(integrals, shaken(position))),
      sources.length,
    );
    const sizes = sumOfSizes(
      some.map((piece) => piece.integrals),
      sources.length,
    );
    const isNoise = (index: number): boolean => noise[index] > 1e-3 * sizes[index];
    return sumOfSizes(sample, sources.length).map((size, index) => (isNoise(index) ? Infinity : stride * size));
  }

  private canSplit({ position, subcell }: Piece): boolean {
    const { set, sources } = this.binding;
    const { mesh } = sources.discretisation;
    const cell = set.halves ? cellOf(mesh, set.halves[position]) : set.entities[position];
    return subcell.depth < DEEPEST && cellDiameter(mesh, cell) / 2 ** subcell.depth > 1e-12 * cellMagnitude(mesh, cell);
  }

  /** The children of each piece; none where they come so close to a singularity that a value is not finite. */
  private split(pieces: readonly Piece[]): Piece[][] {
    const { features, pieceDegree } = this;
    const families = pieces.map((): Omit<Piece, "errors">[] => []);
    const { kinds } = this;
    const at = ({ cell, corners }: Subcell): KernelInput =>
      features.inputAt(mapPoints(cell, corners, featurePoints(cell)));
    const read = (input: KernelInput, position: number): Float64Array =>
      evaluatePoints({ ...features, input }, position, position + 1);
    // Pieces in the same place of different entities share their tables.
    const parents = new Map<Subcell, number[]>();
    pieces.forEach(({ subcell, position, verdict }, index) => {
      const children =
        verdict === Verdict.straightSwitch
          ? subcell.cut(straightSwitch(kinds, read(at(subcell), position), subcell.cell.vertexCount))
          : subcell.children;
      for (const child of children) if (!parents.get(child)?.push(index)) parents.set(child, [index]);
    });
    for (const [subcell, indices] of parents) {
      const [integrate, input] = [this.monitor(subcell.rule(pieceDegree)), at(subcell)];
      for (const index of indices) {
        const { position } = pieces[index];
        const verdict = this.verdict(read(input, position), 0, pieceDegree, subcell.cell);
        families[index].push({ position, subcell, verdict, integrals: integrate(position) });
      }
    }
    return families.map((children, index) => {
      const errors = pieces[index].integrals.map((whole, column) =>
        Math.abs(children.reduce((rest, { integrals }) => rest - integrals[column], whole)),
      );
      const none = errors.map(() => 0);
      if (!errors.every(Number.isFinite)) return [];
      return children.map((child) => ({ ...child, errors: child.verdict === Verdict.smooth ? none : errors }));
    });
  }

  private report(unsettled: readonly Piece[], sizes: Float64Array): void {
    const { binding } = this;
    const hidden = unsettled.find(({ verdict }) => verdict === Verdict.hiddenLayer);
    const shares = sizes.map((size, column) => {
      // The children of a piece each carry its whole error, and about two of them are rough.
      const squares = unsettled.reduce((sum, { errors }) => sum + (errors[column] / size || 0) ** 2, 0);
      return Math.sqrt(squares / 2);
    });
    const column = shares.indexOf(Math.max(...shares));
    if (shares[column] <= REPORTED && !(hidden && sizes[column] < Infinity)) return;
    const worst = unsettled.reduce(
      (most, piece) => (piece.errors[column] > most.errors[column] ? piece : most),
      hidden ?? unsettled[0],
    );
    const { text, location } = this.sources[column];
    binding.sources.discretisation.options.warn?.(
      `quadrature cannot resolve '${text}' on ${binding.describe(worst.position)}, where it is singular or changes too ` +
        "quickly, so its integral is not reliable; refine the mesh there, or accept a rule of your own with degree=",
      location,
    );
  }

  rules(): Map<number, QuadratureRule> {
    const { cell, binding, pieceDegree, sources } = this;
    let open = this.roughEntities().filter(({ errors }) => errors.every(Number.isFinite));
    if (open.length === 0) return new Map();
    const background = this.background(open);
    const cost = cell.pieces.length * cell.quadrature(pieceDegree).weights.length;
    let budget = BUDGET + (binding.count * binding.input.pointCount) / 2;
    const closed: Piece[] = [];
    const unsettled: Piece[] = [];
    let sizes = background;
    while (open.length > 0) {
      const inPieces = sumOfSizes(
        [...closed, ...open].map(({ integrals }) => integrals),
        sources.length,
      );
      sizes = background.map((size, column) => size + inPieces[column]);
      const share = ({ errors }: Piece): number =>
        errors.reduce((most, error, column) => Math.max(most, error / sizes[column] || 0), 0);
      const isHidden = ({ verdict, subcell }: Piece): boolean =>
        verdict >= Verdict.hiddenLayer || (verdict === Verdict.hiddenSwitch && subcell.depth < DEEPEST_SWITCH);
      const wanted = open.filter(
        (piece) => share(piece) > TOLERANCE || (isHidden(piece) && sizes.some(Number.isFinite)),
      );
      // Short of points, the largest errors go first. Equal ones go together, so that no numbering decides.
      const possible = wanted.filter((piece) => this.canSplit(piece));
      const rank = (piece: Piece): number => share(piece) + (piece.verdict === Verdict.hiddenLayer ? REPORTED : 0);
      const cut = possible.map(rank).sort((a, b) => b - a)[Math.floor(budget / cost / 2)] ?? -1;
      const chosen = possible.filter((piece) => rank(piece) > cut * (1 + 1e-6));
      budget -= cost * chosen.length;
      const families = this.split(chosen);
      const gone = new Set(chosen.filter((_, index) => families[index].length > 0));
      for (const piece of open) if (!gone.has(piece)) closed.push(piece);
      for (const piece of wanted) if (!gone.has(piece)) unsettled.push(piece);
      open = families.flat();
    }
    if (unsettled.length > 0) this.report(unsettled, sizes);
    const subcells = new Map<number, Subcell[]>();
    for (const { position, subcell } of closed)
      if (subcell.depth > 0 && !subcells.get(position)?.push(subcell)) subcells.set(position, [subcell]);
    return new Map([...subcells].map(([position, pieces]) => [position, Subcell.union(pieces, pieceDegree)]));
  }
}

/** The entities that need a rule of their own, by position. `sources` are the terms of the monitor's functions. */
export function adaptRules(
  binding: IntegralBinding,
  monitor: Monitor,
  sources: readonly Quotation[],
): Map<number, QuadratureRule> {
  const { kernel, degree, set, cell } = binding;
  if (kernel.features === undefined || degree === undefined || cell.dimension === 0) return new Map();
  const features = new Binding(binding.sources, kernel.features.kernel, set, featurePoints(cell));
  return new Adaptation(binding, degree, kernel.features.kinds, features, monitor, sources).rules();
}
