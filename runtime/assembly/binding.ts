// Gives a kernel its input: tables, sides and field values on one set of cells or facets.
import type { IntegralKernel, Kernel, KernelInput, PointKernel, Table, Tensor, VectorKernel } from "../contract.js";
import { embedPoints, type ReferenceCell, vertexRule } from "../element/cell.js";
import { pointCount } from "../element/quadrature/simplex.js";
import { coordinateElement } from "../element/space-tree.js";
import { concatenate, integrateProducts, spanOf, tabulateOperator } from "../element/tables.js";
import { WeakformError } from "../errors.js";
import { nodesOfHalves, shapeNodes } from "../mesh/curved/nodes.js";
import { describeEntity, ownCell, trueMeasures } from "../mesh/mapping.js";
import type { Discretisation } from "./discretisation.js";
import type { EntitySet } from "./domain.js";
import { factorsAndLines } from "./lines.js";
import { pointSet } from "./points/locate.js";
import { quadratureDegree } from "./quadrature/degree.js";
import { withTransformations } from "./transformed.js";

/** What kernels read beside the mesh. The arrays are never replaced, only written into. */
export interface Sources {
  readonly discretisation: Discretisation;
  readonly numbers: Float64Array;
  values(field: number, lagged: boolean): Float64Array;
}

const none = new Float64Array(0);
const noSigns = new Int8Array(0);
const POINTS_PER_BATCH = 16384;
const LARGEST_BATCH = 1024;

/** One table for each variant: a facet of a cell lies in one of several places on the reference cell. */
function tabulate(
  discretisation: Discretisation,
  kernel: Kernel,
  table: Table,
  points: Float64Array,
  known: Map<string, Float64Array>[] = [],
): Float64Array[] {
  const { mesh } = discretisation;
  const { element, coarse } =
    "map" in table
      ? { element: coordinateElement(ownCell(mesh, table.map === "facet"), table.order), coarse: undefined }
      : discretisation.space(kernel.accesses[table.access].field);
  if (element.cell === cellOf(discretisation, kernel)) {
    const values = tabulateOperator(element, table.operator, points, (known[0] ??= new Map()));
    // A vertex on an axis must lie there exactly, or 0/0 is finite and wrong.
    if ("map" in table)
      return [values.map((value) => (Math.abs(value - Math.round(value)) < 2e-15 ? Math.round(value) : value))];
    return [coarse ? coarse.prolong(values) : values];
  }
  const places = mesh.cell.places.slice(0, element.global ? 1 : undefined);
  return places.map((vertices, place) =>
    clearVanishing(
      tabulateOperator(
        element,
        table.operator,
        embedPoints(mesh.cell, vertices, points),
        (known[place + 1] ??= new Map()),
      ),
      spanOf(element).size,
    ),
  );
}

/** A basis function that vanishes on a facet must do so exactly, or a singular system passes for a badly scaled one. */
function clearVanishing(table: Float64Array, size: number): Float64Array {
  const largest = new Float64Array(size);
  for (let row = 0; row < table.length; row += size)
    for (let basis = 0; basis < size; basis++) largest[basis] = Math.max(largest[basis], Math.abs(table[row + basis]));
  const noise = 1e-12 * Math.max(...largest);
  for (let row = 0; row < table.length; row += size)
    for (let basis = 0; basis < size; basis++) if (largest[basis] <= noise) table[row + basis] = 0;
  return table;
}

const cellOf = ({ mesh }: Discretisation, kernel: Kernel): ReferenceCell => ownCell(mesh, kernel.domain.type !== "dx");

function integrateTensor(discretisation: Discretisation, kernel: Kernel, { degree, terms }: Tensor): Float64Array {
  const { points, weights } = cellOf(discretisation, kernel).quadrature(degree);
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
    const support = descriptor.support
      .map((part) => `'${discretisation.module.parts[part].source.text}'`)
      .join(" and ");
    const where = describeEntity(discretisation.mesh, set.entities[outside], set.halves !== undefined);
    const remedy = ["plus", "minus"].includes(kernel.sides[side].kind)
      ? "it has a value on one side only"
      : "restrict the measure to where it lives";
    throw new WeakformError(`'${descriptor.name}' lives on ${support}, but is used on ${where}; ${remedy}`, location);
  }
}

function atPoints(
  discretisation: Discretisation,
  kernel: Kernel,
  { places }: EntitySet,
  points: Float64Array,
): Pick<KernelInput, "points" | "pointCount" | "tables" | "factors" | "lines"> {
  const known: Map<string, Float64Array>[][] = [];
  const count = pointCount(points, cellOf(discretisation, kernel).dimension);
  return {
    points,
    pointCount: count,
    tables: kernel.tables.map((table) =>
      concatenate(
        (places ?? [points]).flatMap((own, at) => tabulate(discretisation, kernel, table, own, (known[at] ??= []))),
      ),
    ),
    ...factorsAndLines(discretisation, kernel, points, count),
  };
}

function geometryOf(
  { mesh, module }: Discretisation,
  { measures = [] }: Kernel,
  { halves }: EntitySet,
): Pick<KernelInput, "coordinates" | "cellVertices" | "facetVertices" | "measures"> {
  const { coordinates, cells } = shapeNodes(mesh);
  return {
    coordinates,
    cellVertices: cells,
    facetVertices: !halves
      ? cells
      : module.order || module.periodic
        ? nodesOfHalves(mesh, halves)
        : mesh.facets.vertices,
    measures: {
      cell: measures.includes("cell") ? trueMeasures(mesh, false) : none,
      facet: measures.includes("facet") ? trueMeasures(mesh, true) : none,
    },
  };
}

/** Positions in a binding's list of entities. */
export type Range = readonly [start: number, end: number];

export class Binding<K extends Kernel = Kernel> {
  /** The reference cell of its entities. */
  readonly cell: ReferenceCell;
  readonly kernel: K;
  readonly input: KernelInput;
  readonly count: number;
  readonly batch: number;
  private adjustment?: (table: Float64Array) => void;

  constructor(
    readonly sources: Sources,
    kernel: K,
    readonly set: EntitySet,
    points: Float64Array,
    weights: Float64Array = none,
  ) {
    const { discretisation } = sources;
    const { parts } = discretisation;
    this.cell = cellOf(discretisation, kernel);
    const sides = kernel.sides.map((side) => discretisation.side(kernel.domain, set, side));
    const cells = sides.map((side) => side.cells);
    checkFieldsLive(discretisation, kernel, set, cells);
    this.kernel = withTransformations(discretisation, kernel, () => this.adjustment);
    this.count = set.entities.length;
    this.input = {
      ...geometryOf(discretisation, kernel, set),
      entities: set.entities,
      orientations: set.orientations,
      cells,
      variants: sides.map((side) => side.variants),
      nodes: kernel.accesses.map(({ field }) => discretisation.space(field).nodes),
      signs: kernel.accesses.map(({ field }) => discretisation.space(field).signs ?? noSigns),
      values: kernel.accesses.map(({ field, role }) =>
        role === "argument" ? none : sources.values(field, role === "lagged"),
      ),
      tensors: (kernel.tensors ?? []).map((tensor) => integrateTensor(discretisation, kernel, tensor)),
      regions: kernel.regions.map((part) => parts.cells(part)),
      numbers: sources.numbers,
      ...atPoints(discretisation, kernel, set, points),
      weights,
      work: new Float64Array(kernel.workSize),
      factorStride: 0,
      store: none,
      target: none,
      placements: [],
      offsets: new Int32Array(0),
      probing: false,
      probes: new Float64Array((kernel as Partial<VectorKernel>).hazards?.length ?? 0),
    };
    this.batch = Math.min(LARGEST_BATCH, Math.ceil(POINTS_PER_BATCH / this.input.pointCount));
  }

  /** Changes the tables that the kernel sees, in place. */
  adjustTables(change: (table: Float64Array) => void): void {
    this.adjustment = change;
    const { accesses, tables } = this.kernel;
    tables.forEach((table, index) => {
      if (!(
        "access" in table && this.sources.discretisation.space(accesses[table.access].field).element.transformation
      ))
        change(this.input.tables[index]);
    });
  }

  /** The input for the same entities at other points. */
  inputAt(points: Float64Array, weights: Float64Array = none): KernelInput {
    return { ...this.input, ...atPoints(this.sources.discretisation, this.kernel, this.set, points), weights };
  }

  /**
   * Short calls let the engine optimise a kernel as a whole, and leave room to report progress. No range crosses a
   * multiple of `batch`, and each of the positions `apart` is a range of its own.
   */
  ranges(apart: Iterable<number> = []): Range[] {
    const cuts = new Set([this.count, ...[...apart].flatMap((position) => [position, position + 1])]);
    for (let start = 0; start < this.count; start += this.batch) cuts.add(start);
    const sorted = [...Int32Array.from(cuts).sort()];
    return sorted.slice(1).map((end, index) => [sorted[index], end]);
  }

  visit(step: string, ranges: readonly Range[], work: (start: number, end: number) => void): void {
    const { progress } = this.sources.discretisation.options;
    for (const [start, end] of ranges) {
      work(start, end);
      progress?.(step, start / this.count);
    }
  }

  describe(position: number): string {
    return describeEntity(this.sources.discretisation.mesh, this.set.entities[position], this.set.halves !== undefined);
  }
}

/** `degree` is that of its rule, and is absent if the user has chosen it. */
export type IntegralBinding<K extends IntegralKernel = IntegralKernel> = Binding<K> & { readonly degree?: number };

export function bindIntegral<K extends IntegralKernel>(
  sources: Sources,
  kernel: K,
  given?: number,
): IntegralBinding<K> {
  const { discretisation } = sources;
  if (kernel.domain.point !== undefined) {
    const around = pointSet(discretisation.parts, kernel.domain, sources.numbers);
    return new Binding(
      sources,
      kernel,
      around,
      discretisation.mesh.cell.centroid,
      Float64Array.of(1 / around.entities.length),
    );
  }
  const { quadrature } = discretisation.options;
  const set = discretisation.domain(kernel.domain);
  const cell = cellOf(discretisation, kernel);
  const degree = given ?? quadratureDegree(kernel.quadrature, cell, set.entities.length, quadrature);
  const { points, weights } = kernel.quadrature.atVertices ? vertexRule(cell) : cell.quadrature(degree);
  const binding = new Binding(sources, kernel, set, points, weights);
  return (given ?? quadrature) === undefined ? Object.assign(binding, { degree }) : binding;
}

/** The values `[entity - start][point][output]`, in `spare` if that has room. */
export function evaluatePoints(
  { kernel, input, count }: Pick<Binding<PointKernel>, "kernel" | "input" | "count">,
  start = 0,
  end = count,
  spare?: Float64Array,
): Float64Array {
  const length = (end - start) * input.pointCount * kernel.outputCount;
  input.target = spare && spare.length >= length ? spare.subarray(0, length) : new Float64Array(length);
  kernel.run(input, start, end);
  return input.target;
}
