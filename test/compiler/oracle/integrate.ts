// Integrates expression trees point by point, with given values for the fields and for the test functions.
import { simplexRule } from "../../../dist/runtime/element/quadrature/simplex.js";
import { seededRandom } from "../../support/meshes.js";
import type { Expression, Point } from "./expressions.js";
import { basisJets, combine, placesOn } from "./fields.js";
import { type Simplex, simplicesOf } from "./geometry.js";
import { type Jet, Jets } from "./jets.js";

export const PARTS = `A = region(x[0] + 0.2*x[1] < 0.05)
B = region() - A
Sigma = interface(A, B)
Wall = boundary(x[1] > 0.1)
`;

export interface Term {
  integrand: Expression;
  type: "dx" | "ds" | "dS";
  part?: string;
  side?: string;
  degree?: number;
}

/** Values of all fields in one vector. With a `direction`, the result is the derivative along it. */
export interface Probe {
  value: Float64Array;
  lagged: Float64Array;
  test?: Float64Array;
  direction?: Float64Array;
}

const inside = (region: string, { centroid: [x, y] }: Simplex) => x + 0.2 * y < 0.05 === (region === "A");

export class Oracle {
  private readonly cells: Simplex[];
  private readonly facets: Simplex[];

  constructor(private readonly mesh) {
    ({ cells: this.cells, facets: this.facets } = simplicesOf(mesh));
  }

  /** Each cell or facet of a term, with its cells, the plus one first. */
  private domainOf({ integrand, type, part }: Term): { entity: Simplex; cells: Simplex[] }[] {
    const homes = integrand.fields.filter((field) => type !== "dx" || !field.onFacets).map((field) => field.home);
    const parts = part ? [part] : homes.filter(Boolean);
    const onInterface = parts.some((name) => /Sigma|interface/.test(name));
    return (type === "dx" ? this.cells : this.facets).flatMap((entity) => {
      const { cells } = entity;
      const outer = type !== "dx" && cells.length === 1;
      const wall = outer && entity.centroid[1] > 0.1;
      const between = cells.length === 2 && inside("A", cells[0]) !== inside("A", cells[1]);
      const holds = (name: string) =>
        ({
          Sigma: between,
          "interface(B, A)": between,
          Wall: wall,
          "Sigma + Wall": between || wall,
          "boundary() - Wall": outer && !wall,
          "boundary(B)": outer && inside("B", cells[0]),
        })[name] ?? cells[onInterface ? "some" : "every"]((cell) => inside(name, cell));
      if (!parts.every(holds) || (!onInterface && outer !== (type === "ds"))) return [];
      const reversed = onInterface && between && !inside(part === "interface(B, A)" ? "B" : "A", cells[0]);
      return [{ entity, cells: reversed ? cells.toReversed() : cells }];
    });
  }

  private pointOn(entity: Simplex, cells: Simplex[], x: number[], { type, side }: Term) {
    const cell = (restriction?: string, home = side) =>
      restriction
        ? cells[Number(restriction === "minus")]
        : (cells.find((candidate) => home && inside(home, candidate)) ?? cells[0]);
    const normal = type === "dx" ? undefined : entity.normalFrom(cells[0]);
    const bases = new Map();
    return (probe: Probe): Point => ({
      x,
      normal,
      entity,
      cell,
      inside,
      watch: { fragile: false },
      disturb: (jet) => jet,
      field(field, role, restriction, jets) {
        const simplex = field.onFacets ? entity : cell(restriction, field.home);
        const key = `${field.name} ${simplex.index} ${jets.variables} ${jets.order}`;
        if (!bases.has(key)) {
          const basis = basisJets(field, simplex, x, jets);
          bases.set(key, [basis, placesOn(field, simplex, basis.length)]);
        }
        const valueOf = (values: Float64Array) => combine(field, bases.get(key)[0], bases.get(key)[1], values, jets);
        if (!probe.direction || role !== "value" || !field.test) return valueOf(probe[role]);
        // The step along the direction is one more variable, after the coordinates.
        const step = jets.linear(0, [...x.map(() => 0), 1]);
        const change = valueOf(probe.direction);
        return valueOf(probe.value).map((entry, place) => jets.add(entry, jets.multiply(step, change[place])));
      },
    });
  }

  /** How far the integrand moves, for each unit of error in the values on the way to it. These are of order 1 or more. */
  sensitivity(terms: Term[], probe: Probe): number {
    const [random, step] = [seededRandom(1), 1e-10];
    const disturb = (jet: Jet) => jet.map((value) => value + step * (1 + Math.abs(value)) * (2 * random() - 1));
    const changeOf = (integrand: Expression): Expression => ({
      ...integrand,
      at: (point, jets) => [jets.add(integrand.at({ ...point, disturb }, jets)[0], integrand.at(point, jets)[0], -1)],
    });
    const changes = terms.map((term) => ({ ...term, integrand: changeOf(term.integrand) }));
    return this.integrate(changes, [probe])[0].size / step;
  }

  /** For each probe, the integral and that of the absolute value. */
  integrate(terms: Term[], probes: Probe[]) {
    const { dimension } = this.mesh;
    const results = probes.map(() => ({ value: 0, size: 0, fragile: false }));
    for (const term of terms) {
      const own = dimension - Number(term.type !== "dx");
      const { points, weights } = simplexRule(own, term.degree ?? term.integrand.degree);
      for (const { entity, cells } of this.domainOf(term)) {
        weights.forEach((referenceWeight: number, k: number) => {
          const weight = referenceWeight * Math.abs(entity.determinant);
          const pointFor = this.pointOn(entity, cells, entity.toPhysical(points.subarray(k * own)), term);
          probes.forEach((probe, position) => {
            const point = pointFor(probe);
            const jets = probe.direction ? Jets.of(dimension + 1, 1) : Jets.of(dimension, 0);
            const value = term.integrand.at(point, jets)[0].at(-1);
            const result = results[position];
            result.value += weight * value;
            result.size += weight * Math.abs(value);
            result.fragile ||= point.watch.fragile || !Number.isFinite(value);
          });
        });
      }
    }
    return results;
  }
}
