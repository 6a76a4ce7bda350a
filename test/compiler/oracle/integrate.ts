// Integrates expression trees point by point, with given values for the fields and for the test functions.
import { seededRandom } from "../../support/meshes.js";
import type { Expression, Point } from "./expressions.js";
import { basisJets, combine, placesOn } from "./fields.js";
import { type Bend, entitiesOf, type Entity } from "./geometry.js";
import { type Jet, Jets } from "./jets.js";

export const partsIn = (dimension: number) => `y = x[${Math.min(1, dimension - 1)}]
A = region(x[0] + 0.2*y < 0.05)
B = region() - A
Sigma = interface(A, B)
Wall = boundary(y > 0.1)
Bones = facets()
`;

export interface Term {
  integrand: Expression;
  type: "dx" | "ds" | "dS" | "dK";
  part?: string;
  side?: string;
  degree?: number | "vertices";
  /** In the place of an integral over cells: the mean of their values at this point. */
  point?: number[];
}

/** Values of all fields in one vector. With a `direction`, the result is the derivative along it. */
export interface Probe {
  value: Float64Array;
  lagged: Float64Array;
  test?: Float64Array;
  direction?: Float64Array;
}

const inside = (region: string, { centroid: [x, y = x] }: Entity) => x + 0.2 * y < 0.05 === (region === "A");

export class Oracle {
  private readonly cells: Entity[];
  private readonly facets: Entity[];

  constructor(
    private readonly mesh,
    bend?: Bend,
  ) {
    ({ cells: this.cells, facets: this.facets } = entitiesOf(mesh, bend));
  }

  /** Each cell or facet of a term, with its cells, the plus one first. */
  private domainOf({ integrand, type, part }: Term): { entity: Entity; cells: Entity[] }[] {
    const homes = integrand.fields.filter((field) => type !== "dx" || !field.onFacets).map((field) => field.home);
    const parts = part ? [part] : homes.filter((home) => home && home !== "Bones");
    const onInterface = parts.some((name) => /Sigma|interface/.test(name));
    return (type === "dx" ? this.cells : this.facets).flatMap((entity) => {
      const { cells } = entity;
      const outer = type !== "dx" && cells.length === 1;
      const wall = outer && (entity.centroid[1] ?? entity.centroid[0]) > 0.1;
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
      if (type === "dK") {
        const owns = (cell: Entity) => parts.every((name) => (/^[AB]$/.test(name) ? inside(name, cell) : holds(name)));
        return cells.filter(owns).map((cell) => ({ entity, cells: [cell] }));
      }
      if (!parts.every(holds) || (!onInterface && outer !== (type === "ds"))) return [];
      const reversed = onInterface && between && !inside(part === "interface(B, A)" ? "B" : "A", cells[0]);
      return [{ entity, cells: reversed ? cells.toReversed() : cells }];
    });
  }

  private pointOn(entity: Entity, cells: Entity[], place: number[], { type, side }: Term) {
    const cell = (restriction?: string, home = side) =>
      restriction
        ? cells[Number(restriction === "minus")]
        : (cells.find((candidate) => home && inside(home, candidate)) ?? cells[0]);
    const { x } = entity.frame(place);
    const normal = type === "dx" ? undefined : entity.normalFrom(cells[0], place);
    const known = new Map();
    const remember = (name: string, { variables, order }: Jets, compute) => {
      const key = `${name} ${variables} ${order}`;
      return (known.has(key) ? known : known.set(key, compute())).get(key);
    };
    const chartOf = (own: Entity, jets: Jets): Jet[] =>
      remember(`chart ${own.dimension} ${own.index}`, jets, () =>
        own === entity ? own.chart(place, jets.higher, normal) : own.chart(own.toReference(x), jets.higher),
      );
    const normalOf = (jets: Jets) => {
      const rise = x.map((_, axis) => jets.partial(chartOf(entity, jets).at(-1), axis));
      return rise.map((entry) => jets.multiply(entry, jets.power(jets.dot(rise, rise), -0.5)));
    };
    return (probe: Probe): Point => ({
      x,
      normal: (jets) => remember("normal", jets, () => normalOf(jets)),
      entity,
      cell,
      inside,
      watch: { fragile: false },
      disturb: (jet) => jet,
      field(field, role, restriction, jets) {
        const own = field.onFacets ? entity : cell(restriction, field.home);
        const basis = remember(`${field.name} ${own.index}`, jets, () =>
          basisJets(field, own, chartOf(own, jets), jets),
        );
        const valueOf = (values: Float64Array) =>
          combine(field, basis, placesOn(field, own, basis.length), values, jets);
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

  /** The points at which a term is taken, each with its weight. */
  private samplesOf(term: Term): { entity: Entity; cells: Entity[]; place: number[]; weight: number }[] {
    const domain = this.domainOf(term);
    if (term.point) {
      const holds = (place: number[], { isProduct }) =>
        Math.min(...place, 1 - (isProduct ? Math.max(...place) : place.reduce((a, b) => a + b))) > -1e-9;
      return domain
        .map((each) => ({ ...each, place: each.entity.toReference(term.point) }))
        .filter(({ entity, place }) => holds(place, entity.reference))
        .map((each, _, touching) => ({ ...each, weight: 1 / touching.length }));
    }
    const { vertices, measure, dimension, quadrature } = term.type === "dx" ? this.mesh.cell : this.mesh.cell.facet;
    const { points, weights } =
      term.degree === "vertices"
        ? { points: vertices.flat(), weights: vertices.map(() => measure / vertices.length) }
        : quadrature(term.degree ?? term.integrand.degree);
    return domain.flatMap((each) =>
      [...weights].map((weight, k) => {
        const place = [...points.slice(k * dimension, (k + 1) * dimension)];
        return { ...each, place, weight: weight * each.entity.frame(place).scale };
      }),
    );
  }

  /** For each probe, the integral and that of the absolute value. */
  integrate(terms: Term[], probes: Probe[]) {
    const { dimension } = this.mesh;
    const results = probes.map(() => ({ value: 0, size: 0, fragile: false }));
    for (const term of terms) {
      for (const { entity, cells, place, weight } of this.samplesOf(term)) {
        const pointFor = this.pointOn(entity, cells, place, term);
        probes.forEach((probe, position) => {
          const point = pointFor(probe);
          const jets = probe.direction ? Jets.of(dimension + 1, 1) : Jets.of(dimension, 0);
          const value = term.integrand.at(point, jets)[0].at(-1);
          const result = results[position];
          result.value += weight * value;
          result.size += weight * Math.abs(value);
          result.fragile ||= point.watch.fragile || !Number.isFinite(value);
        });
      }
    }
    return results;
  }
}
