// Gives a kernel its input: tables, sides and field values on one set of cells or facets.
import type { IntegralKernel, Kernel, KernelInput, PointKernel, Table, Tensor, VectorKernel } from "../contract.js";
import { quadratureRule } from "../element/quadrature.js";
import { embedPoints, subEntities } from "../element/simplex.js";
import { integrateProducts, tabulateOperator } from "../element/tables.js";
import { WeakformError } from "../errors.js";
import { describeEntity } from "../mesh/mapping.js";
import type { Discretisation } from "./discretisation.js";
import type { EntitySet } from "./domain.js";
import { quadratureDegree } from "./quadrature-degree.js";

/** What kernels read beside the mesh. The arrays are never replaced, only written into. */
export interface Sources {
  readonly discretisation: Discretisation;
  readonly numbers: Float64Array;
  values(field: number, lagged: boolean): Float64Array;
}

const none = new Float64Array(0);
const POINTS_PER_BATCH = 16384;
const LARGEST_BATCH = 1024;

/** One table for each variant: a facet of a cell lies in one of several places on the reference cell. */
function tabulate(
  discretisation: Discretisation,
  kernel: Kernel,
  { access, operator }: Table,
  points: Float64Array,
): Float64Array[] {
  const { element, coarse, facets, descriptor } = discretisation.space(kernel.accesses[access].field);
  const { dimension } = discretisation.mesh;
  if (kernel.domain.type === "dx" || facets) {
    const table = tabulateOperator(element, operator, points);
    return [coarse ? coarse.prolong(table) : table];
  }
  const places = subEntities(dimension, dimension - 1).slice(0, descriptor.space.family === "Real" ? 1 : undefined);
  return places.map((vertices) =>
    clearVanishing(tabulateOperator(element, operator, embedPoints(dimension, vertices, points)), element.size),
  );
}

/** A basis function that vanishes on a facet must do so exactly, or a singular system passes for a badly scaled one. */
function clearVanishing(table: Float64Array, size: number): Float64Array {
  const largest = new Float64Array(size);
  table.forEach((value, entry) => (largest[entry % size] = Math.max(largest[entry % size], Math.abs(value))));
  const noise = 1e-12 * Math.max(...largest);
  return table.map((value, entry) => (largest[entry % size] <= noise ? 0 : value));
}

function concatenate(arrays: readonly Float64Array[]): Float64Array {
  if (arrays.length === 1) return arrays[0];
  const whole = new Float64Array(arrays.length * arrays[0].length);
  arrays.forEach((array, position) => whole.set(array, position * array.length));
  return whole;
}

const ownDimension = ({ mesh }: Discretisation, kernel: Kernel): number =>
  mesh.dimension - Number(kernel.domain.type !== "dx");

function integrateTensor(discretisation: Discretisation, kernel: Kernel, { degree, terms }: Tensor): Float64Array {
  const { points, weights } = quadratureRule(ownDimension(discretisation, kernel), degree);
  const tables: Float64Array[][] = [];
  const variantsOf = (table: number): Float64Array[] =>
    (tables[table] ??= tabulate(discretisation, kernel, kernel.tables[table], points));
  const [[[firstTest, firstTrial]]] = terms;
  const integrate = (outer: number, inner: number): Float64Array =>
    integrateProducts(
      terms.map((products) =>
        products.map(([test, trial, weight]) => [variantsOf(test)[outer], variantsOf(trial)[inner], weight]),
      ),
      weights,
    );
  return concatenate(
    variantsOf(firstTest).flatMap((_, outer) => variantsOf(firstTrial).map((_, inner) => integrate(outer, inner))),
  );
}

function checkFieldsLive(
  discretisation: Discretisation,
  kernel: Kernel,
  set: EntitySet,
  cells: readonly Int32Array[],
): void {
  for (const { field, side, location } of kernel.accesses) {
    const { region, facets, descriptor } = discretisation.space(field);
    if (!region && !facets) continue;
    const outside = cells[side].findIndex((row) => row < 0 || region?.[row] === 0);
    if (outside < 0) continue;
    const homes = descriptor.homes.map((part) => `'${discretisation.module.parts[part].source.text}'`).join(" and ");
    const where = describeEntity(discretisation.mesh, set.entities[outside], set.halves !== undefined);
    const remedy = ["plus", "minus"].includes(kernel.sides[side].kind)
      ? "it has a value on one side only"
      : "restrict the measure to where it lives";
    throw new WeakformError(`'${descriptor.name}' lives on ${homes}, but is used on ${where}; ${remedy}`, location);
  }
}

export class Binding<K extends Kernel = Kernel> {
  readonly input: KernelInput;
  readonly count: number;
  readonly batch: number;

  constructor(
    readonly sources: Sources,
    readonly kernel: K,
    readonly set: EntitySet,
    points: Float64Array,
    weights: Float64Array = none,
  ) {
    const { discretisation } = sources;
    const { mesh, parts } = discretisation;
    const pointCount = points.length / ownDimension(discretisation, kernel);
    const sides = kernel.sides.map((side) => discretisation.side(kernel.domain, set, side));
    const cells = sides.map((side) => side.cells);
    checkFieldsLive(discretisation, kernel, set, cells);
    this.count = set.entities.length;
    this.batch = Math.min(LARGEST_BATCH, Math.ceil(POINTS_PER_BATCH / pointCount));
    this.input = {
      coordinates: mesh.coordinates,
      cellVertices: mesh.cells,
      facetVertices: set.halves ? mesh.facets.vertices : mesh.cells,
      entities: set.entities,
      orientations: set.orientations,
      cells,
      variants: sides.map((side) => side.variants),
      nodes: kernel.accesses.map(({ field }) => discretisation.space(field).nodes),
      values: kernel.accesses.map(({ field, role }) =>
        role === "argument" ? none : sources.values(field, role === "lagged"),
      ),
      tables: kernel.tables.map((table) => concatenate(tabulate(discretisation, kernel, table, points))),
      tensors: (kernel.tensors ?? []).map((tensor) => integrateTensor(discretisation, kernel, tensor)),
      regions: kernel.regions.map((part) => parts.cells(part)),
      numbers: sources.numbers,
      pointCount,
      points,
      weights,
      work: new Float64Array(kernel.workSize),
      factors: new Float64Array((kernel.factorsPerPoint ?? 0) * pointCount),
      store: none,
      target: none,
      placements: [],
      offsets: new Int32Array(0),
      probing: false,
      probes: new Float64Array((kernel as Partial<VectorKernel>).suspects?.length ?? 0),
    };
  }

  /** Short calls let the engine optimise a kernel as a whole, and leave room to report progress. */
  inBatches(step: string, work: (start: number, end: number) => void): void {
    const { progress } = this.sources.discretisation.options;
    for (let start = 0; start < this.count; start += this.batch) {
      work(start, Math.min(this.count, start + this.batch));
      progress?.(step, start / this.count);
    }
  }

  describe(position: number): string {
    return describeEntity(this.sources.discretisation.mesh, this.set.entities[position], this.set.halves !== undefined);
  }
}

export function bindIntegral<K extends IntegralKernel>(sources: Sources, kernel: K, degree?: number): Binding<K> {
  const { discretisation } = sources;
  const set = discretisation.domain(kernel.domain);
  const dimension = ownDimension(discretisation, kernel);
  const chosen =
    degree ?? quadratureDegree(kernel.quadrature, dimension, set.entities.length, discretisation.options.quadrature);
  const { points, weights } = quadratureRule(dimension, chosen);
  return new Binding(sources, kernel, set, points, weights);
}

/** The values `[entity - start][point][output]`. */
export function evaluatePoints({ kernel, input, count }: Binding<PointKernel>, start = 0, end = count): Float64Array {
  input.target = new Float64Array((end - start) * input.pointCount * kernel.outputCount);
  kernel.run(input, start, end);
  return input.target;
}
