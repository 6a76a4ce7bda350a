// The largest value of an expression: sampled on a lattice in every cell or facet, then climbed to in the likeliest.
import type { Extremum, PointKernel } from "../../contract.js";
import type { ReferenceCell } from "../../element/cell.js";
import { WeakformError } from "../../errors.js";
import { ownCell } from "../../mesh/mapping.js";
import { Binding, evaluatePoints, type Sources } from "../binding.js";
import { NotFiniteError } from "../not-finite.js";

/** Coarse meshes resolve data worst, and get a finer lattice within this many points. */
const BUDGET = 200_000;
const FINEST = [0, 256, 48, 16];
/** Between its nodes a resolved function passes the lattice's best by less than this share of its range there. */
const OVERSHOOT = 0.25;
/** How many entities are sampled again, and how many of those are climbed in. */
const SHORTLIST = 400;
const CLIMBS = 8;
const SHORTEST_STEP = 1e-10;
const MOST_STEPS = 80;
/** Where a formula has no value on the border, as r*log(r) at r = 0, it is read this far towards the centroid. */
const INSET = 1e-9;

interface Peak {
  readonly position: number;
  readonly value: number;
  /** What the entity's largest value may be. */
  readonly bound: number;
  readonly place: Float64Array;
}

/** Every tuple of these values. */
function grid(values: readonly number[], dimension: number): number[][] {
  return dimension === 0
    ? [[]]
    : grid(values, dimension - 1).flatMap((rest) => values.map((value) => [...rest, value]));
}

const sumOf = (values: readonly number[]): number => values.reduce((sum, value) => sum + value, 0);

function lattice(cell: ReferenceCell, divisions: number): Float64Array {
  const steps = grid([...Array(divisions + 1).keys()], cell.dimension);
  const inside = steps.filter((step) => cell.isProduct || sumOf(step) <= divisions);
  return Float64Array.from(inside.flat(), (step) => step / divisions);
}

function intoCell(cell: ReferenceCell, place: readonly number[]): number[] {
  const clipped = place.map((value) => Math.min(1, Math.max(0, value)));
  const total = cell.isProduct ? 1 : Math.max(1, sumOf(clipped));
  return clipped.map((value) => value / total);
}

class Search {
  constructor(
    private readonly binding: Binding<PointKernel>,
    private readonly source: Extremum["source"],
  ) {}

  /** Gives the values at these points on a range of entities. */
  private sampler(points: Float64Array): (start: number, end: number) => Float64Array {
    const { binding } = this;
    const { centroid, dimension } = binding.cell;
    const at = (where: Float64Array): Parameters<typeof evaluatePoints>[0] => ({
      ...binding,
      input: binding.inputAt(where),
    });
    const own = at(points);
    return (start, end) => {
      let values = evaluatePoints(own, start, end);
      if (values.some(Number.isNaN)) {
        const inset = points.map((value, entry) => value + INSET * (centroid[entry % dimension] - value));
        const limits = evaluatePoints(at(inset), start, end);
        values = values.map((value, entry) => (Number.isNaN(value) ? limits[entry] : value));
      }
      const bad = values.findIndex((value) => !(value < Infinity));
      if (bad < 0) return values;
      throw new NotFiniteError(
        this.source,
        values[bad],
        binding.describe(start + Math.floor(bad / own.input.pointCount)),
      );
    };
  }

  /** Of the ranges' entities, those that may hold the largest value, the highest first. */
  survey(points: Float64Array, ranges: readonly (readonly [number, number])[]): Peak[] {
    const { dimension } = this.binding.cell;
    const sample = this.sampler(points);
    const peaks: Peak[] = [];
    let best = -Infinity;
    for (const [start, end] of ranges) {
      const values = sample(start, end);
      const count = values.length / (end - start);
      for (let position = start, first = 0; position < end; position++, first += count) {
        let [top, low] = [0, values[first]];
        for (let point = 1; point < count; point++) {
          if (values[first + point] > values[first + top]) top = point;
          low = Math.min(low, values[first + point]);
        }
        const value = values[first + top];
        const bound = value + (value > low ? OVERSHOOT * (value - low) : 0);
        best = Math.max(best, value);
        if (bound >= best)
          peaks.push({ position, value, bound, place: points.subarray(top * dimension, (top + 1) * dimension) });
      }
    }
    return peaks.filter(({ bound }) => bound >= best).sort((a, b) => b.value - a.value);
  }

  /** A pattern search, which needs no derivative and so also finds a kink. */
  climb(start: Peak, firstStep: number): number {
    const { cell } = this.binding;
    const stencil = grid([-1, -0.5, 0, 0.5, 1], cell.dimension);
    let peak = start;
    for (let step = firstStep, count = 0; step > SHORTEST_STEP && count < MOST_STEPS; count++) {
      const { place, position, value } = peak;
      const around = stencil.flatMap((offset) =>
        intoCell(
          cell,
          offset.map((along, axis) => place[axis] + step * along),
        ),
      );
      const [next] = this.survey(Float64Array.from(around), [[position, position + 1]]);
      if (next.value > value) peak = next;
      if (!peak.place.some((entry, axis) => Math.abs(entry - place[axis]) > 0.75 * step)) step /= 3;
    }
    return peak.value;
  }
}

/** -Infinity if its domain is empty. */
function largestOn(sources: Sources, { kernel, degree, polynomial, source }: Extremum): number {
  const { discretisation } = sources;
  const set = discretisation.domain(kernel.domain);
  if (set.entities.length === 0) return -Infinity;
  const cell = ownCell(discretisation.mesh, set.halves !== undefined);
  const atVertices = (polynomial && degree <= 1 && !discretisation.mesh.data.order) || cell.dimension === 0;
  const divisionsFor = (count: number, least: number): number =>
    Math.max(
      least,
      Math.min(FINEST[cell.dimension], Math.floor((BUDGET / count / cell.measure) ** (1 / cell.dimension))),
    );
  const least = 2 * Math.max(degree, 1) + (polynomial ? 0 : 2);
  const points = lattice(cell, atVertices ? 1 : polynomial ? least : divisionsFor(set.entities.length, least));
  const binding = new Binding(sources, kernel, set, points);
  const search = new Search(binding, source);
  const shortlist = search.survey(points, binding.ranges()).slice(0, SHORTLIST);
  if (atVertices) return shortlist[0].value;
  const divisions = divisionsFor(4 * shortlist.length, least);
  const ranges = shortlist.map(({ position }) => [position, position + 1] as const);
  const finalists = search.survey(lattice(cell, divisions), ranges).slice(0, CLIMBS);
  return Math.max(shortlist[0].value, ...finalists.map((peak) => search.climb(peak, 1 / divisions)));
}

export function largestValue(terms: readonly Extremum[], sourcesOf: (kernel: PointKernel) => Sources): number {
  const value = Math.max(...terms.map((term) => largestOn(sourcesOf(term.kernel), term)));
  if (value > -Infinity) return value;
  const { text, location } = terms[0].source;
  throw new WeakformError(`'${text}' has no value, because the part that it is taken over is empty`, location);
}
