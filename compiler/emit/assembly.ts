// Kernels that add into a vector or a sparse matrix.
import type { Lines, MatrixKernel, Product, Tensor, VectorKernel } from "../../runtime/contract.js";
import { isSigned } from "../../runtime/element/element.js";
import { lineElement } from "../../runtime/element/space-tree.js";
import { type Basis, basisOf, Depends, dependsOn, isZero, type Node, sideKey } from "../graph/node.js";
import { groupBy } from "../group.js";
import type { AssemblyPlan, Piece, Rule } from "../lowered.js";
import { type Entry, preintegrate, type Preintegrated, unrolledEntries } from "../plan/preintegrate.js";
import { commonQuadrature } from "../plan/quadrature.js";
import { quadratureBlock, tensorBlock, vectorBlock, type Signed } from "./blocks.js";
import { type Emitter, KernelWriter } from "./kernel.js";
import { plus, times } from "./output.js";
import type { Root, Scope } from "./schedule.js";
import { factorisedBlock } from "./sum-factorisation.js";

// For a small cell matrix, straight-line code beats a loop over a tensor, and is as quick as a batch.
const UNROLLED_OPERATIONS = 120;

/** A smaller block gains nothing from being summed along the axes. */
const FACTORISED_ENTRIES = 64;

const blockKey = (terminal: Node | undefined): string => {
  const basis = terminal && basisOf(terminal);
  return basis ? `${basis.field} ${sideKey(basis.side)} ${basis.block}` : "";
};

/** To append to the arguments of a block. */
function signArguments(writer: KernelWriter, ...bases: Basis[]): string {
  const lists = bases.map((basis) => {
    const { element } = writer.emitter.bases.fields[basis.field];
    return isSigned(element)
      ? `, ${writer.body.input("signs", writer.access(basis))}, ${times(writer.cell(basis.side), element.size)}`
      : "";
  });
  return lists.join("");
}

/** The place in `factors` of one of the entity's own, which follow those of the points. */
const entityFactor = ({ body }: KernelWriter, perPoint: number, position: number): string =>
  perPoint === 0 ? String(position) : plus(times(body.input("pointCount"), perPoint), position);

class AssemblyWriter {
  readonly writer: KernelWriter;
  readonly calls: string[] = [];
  /** The factors of the blocks that are integrated by quadrature, in the order in which each point stores them. */
  readonly factors: Node[] = [];
  private readonly entityFactors: Node[] = [];
  /** Undefined once a block's tables differ from one entity to the next, or the kernel adds it entry by entry. */
  products: Product[] | undefined = [];
  private readonly stores: (Root & { readonly write: (code: string) => string })[] = [];

  constructor(
    readonly emitter: Emitter,
    private readonly plan: AssemblyPlan,
  ) {
    this.writer = new KernelWriter(
      emitter,
      plan.domain,
      plan.pieces.map((piece) => piece.origin),
    );
  }

  /** One entry for each pair of terminals. */
  merge(pieces: readonly Piece[]): Entry[] {
    const entries = groupBy(pieces, ({ test, trial }) => `${test.id} ${trial?.id}`).map((group) => ({
      test: group[0].test,
      trial: group[0].trial ?? group[0].test,
      coefficient: this.emitter.graph.sum(group.map((piece) => piece.coefficient)),
    }));
    return entries.filter((entry) => !isZero(entry.coefficient));
  }

  store(node: Node, scope: Scope, write: (code: string) => string): void {
    this.stores.push({ node, scope, write });
  }

  /** Returns the place of the first among a point's factors. */
  addFactors(entries: readonly Entry[]): number {
    const { graph, geometry } = this.emitter;
    const weight = graph.label(graph.multiply(geometry.weight(), this.writer.scale), "measure");
    return this.factors.push(...entries.map((entry) => graph.multiply(entry.coefficient, weight))) - entries.length;
  }

  /** Likewise among the entity's. */
  addEntityFactors(nodes: readonly Node[]): number {
    return this.entityFactors.push(...nodes) - nodes.length;
  }

  /** The `terms` of a block are its last factors. One that repeats another is read from that. */
  addProduct(
    block: number,
    bases: readonly Basis[],
    terms: readonly (readonly number[])[],
    tensor?: Product["tensor"],
  ): void {
    const { writer, emitter, factors } = this;
    if (bases.some((basis) => writer.variant(basis) || isSigned(emitter.bases.fields[basis.field].element)))
      this.products = undefined;
    this.products?.push({
      block,
      accesses: bases.map((basis) => writer.access(basis)),
      tensor,
      terms: terms.map((tables, term) => [factors.indexOf(factors[factors.length - terms.length + term]), ...tables]),
    });
  }

  private addProbes(): void {
    const { body } = this.writer;
    this.plan.hazards.forEach(({ probes }, position) => {
      for (const node of probes) {
        const write = (code: string): string =>
          `if (${body.input("probing")}) ${body.input("probes")}[${position}] += ${code};`;
        this.store(node, dependsOn(node, Depends.point) ? 2 : 1, write);
      }
    });
  }

  finish(stem: string, rules: readonly Rule[]): VectorKernel {
    const { writer, plan, factors, stores } = this;
    const { body } = writer;
    const products = writer.onFacets || writer.atPoint || this.calls.length === 0 ? undefined : this.products;
    const stride = products && body.input("factorStride");
    const write = (place: string) => (code: string) =>
      `${body.input("factors")}[${stride ? `${body.constant(1, "own", `(entity - start) * ${stride}`)} + ` : ""}${place}] = ${code};`;
    factors.forEach((node, position) => this.store(node, 2, write(plus(times("point", factors.length), position))));
    this.entityFactors.forEach((node, position) =>
      this.store(node, 1, write(entityFactor(writer, factors.length, position))),
    );
    this.addProbes();
    const codes = writer.compute(stores, plan.members.data?.nodes.length);
    const statements = (scope: Scope): string[] =>
      stores.flatMap((store, position) => (store.scope === scope ? [store.write(codes[position])] : []));
    const kernel = writer.finish(stem, statements(2), [
      ...statements(1),
      ...(stride ? [`if (${stride} > 0) continue;`] : []),
      ...this.calls,
    ]);
    const hazards = plan.hazards.map(({ source }) => source);
    const counts = { factorsPerPoint: factors.length, factorsPerEntity: this.entityFactors.length };
    return { ...kernel, ...counts, products, quadrature: commonQuadrature(rules), hazards };
  }
}

export function writeVectorKernel(emitter: Emitter, plan: AssemblyPlan): VectorKernel {
  const assembly = new AssemblyWriter(emitter, plan);
  const { writer } = assembly;
  const { body } = writer;
  const entries = assembly.merge(plan.pieces);
  for (const block of groupBy(entries, (entry) => blockKey(entry.test))) {
    const bases = block.map((entry) => basisOf(entry.test) as Basis);
    const [basis] = bases;
    const { element, layout } = emitter.bases.fields[basis.field];
    const access = writer.access(basis);
    const name = vectorBlock(
      emitter.output,
      element.size,
      isSigned(element),
      layout.embedding.length,
      bases.map((each) => writer.table(each)),
      entries.length,
    );
    const place = [
      writer.variant(basis) ?? 0,
      writer.cell(basis.side),
      body.input("nodes", access),
      plus(body.input("offsets", access, "offset"), basis.block),
    ];
    assembly.calls.push(
      `${name}(input, ${assembly.addFactors(block)}, ${place.join(", ")}${signArguments(writer, basis)});`,
    );
    assembly.addProduct(
      basis.block,
      [basis],
      bases.map((each) => [writer.table(each)]),
    );
  }
  return assembly.finish(
    "assembleVector",
    plan.pieces.map((piece) => piece.rule),
  );
}

interface Block {
  readonly test: Basis;
  readonly trial: Basis;
  readonly sizes: readonly [number, number];
  readonly signed: Signed;
  readonly fixed?: Preintegrated;
  readonly varying: readonly Entry[];
}

function planBlock(assembly: AssemblyWriter, pieces: readonly Piece[], isFixed: (piece: Piece) => boolean): Block[] {
  const { emitter, writer } = assembly;
  const [test, trial] = [pieces[0].test, pieces[0].trial as Node].map((node) => basisOf(node) as Basis);
  const fixed = assembly.merge(pieces.filter(isFixed));
  const varying = assembly.merge(pieces.filter((piece) => !isFixed(piece)));
  if (fixed.length + varying.length === 0) return [];
  const { kind, degree, group } = pieces[0].rule;
  const highest = kind === "fixed" && group !== "exact" ? degree : Infinity;
  const [rows, columns] = [test, trial].map(({ field }) => emitter.bases.fields[field].element);
  return [
    {
      test,
      trial,
      sizes: [rows.size, columns.size],
      signed: [isSigned(rows), isSigned(columns)],
      varying,
      fixed: fixed.length > 0 ? preintegrate(emitter.graph, fixed, writer.scale, highest) : undefined,
    },
  ];
}

function blockArguments(writer: KernelWriter, block: number, test: Basis): string {
  return `input, ${block}, entity, ${writer.cell(test.side)}, ${writer.body.input("nodes", writer.access(test))}`;
}

function addUnrolled(assembly: AssemblyWriter, { test, sizes }: Block, fixed: Preintegrated, block: number): void {
  const { writer, emitter } = assembly;
  const { body } = writer;
  const [firsts, shift, steps] = ["firsts", "shift", "steps"].map((member) =>
    body.constant(0, `${member}${block}`, `input.placements[${block}].${member}`),
  );
  assembly.products = undefined;
  const nodes = body.input("nodes", writer.access(test));
  const at = body.constant(1, "at", times("entity", sizes[0] * sizes[1]));
  unrolledEntries(emitter, fixed).forEach((value, entry) => {
    if (isZero(value)) return;
    const node = body.constant(
      1,
      "node",
      `${nodes}[${plus(times(writer.cell(test.side), sizes[0]), Math.floor(entry / sizes[1]))}]`,
    );
    const row = body.constant(1, "row", `${firsts}[${node}] + ${shift}`);
    assembly.store(value, 1, (code) => `${body.input("target")}[${row} + ${steps}[${plus(at, entry)}]] += ${code};`);
  });
}

function addTensorCall(
  assembly: AssemblyWriter,
  { test, trial, sizes, signed }: Block,
  fixed: Preintegrated,
  block: number,
  stride: number,
  tensors: Tensor[],
): Product["tensor"] {
  const { writer, emitter } = assembly;
  const { body } = writer;
  const terms = fixed.terms.map(({ products }) =>
    products.map(([left, right, weight]) => [writer.table(left), writer.table(right), weight] as const),
  );
  const tensor = { degree: fixed.degree, terms };
  const known = tensors.findIndex((other) => JSON.stringify(other) === JSON.stringify(tensor));
  const index = known >= 0 ? known : tensors.push(tensor) - 1;
  const first = assembly.addEntityFactors(fixed.terms.map(({ factor }) => factor));
  const [outer, inner] = [writer.variant(test), writer.variant(trial)];
  const variant = outer && inner ? `(${outer} * ${emitter.geometry.cell.places.length} + ${inner})` : (outer ?? inner);
  const offset = variant ? times(variant, sizes[0] * sizes[1] * terms.length) : 0;
  const name = tensorBlock(emitter.output, sizes, signed, terms.length);
  assembly.calls.push(
    `${name}(${blockArguments(writer, block, test)}, ${entityFactor(writer, stride, first)}, ${offset}, ${body.input("tensors", index, "tensor")}${signArguments(writer, test, trial)});`,
  );
  return [index, first];
}

function addQuadratureCall(
  assembly: AssemblyWriter,
  { test, trial, sizes, signed, varying }: Block,
  block: number,
  stride: number,
  lines: Lines[],
): void {
  const { writer, emitter } = assembly;
  const bases = varying.map((entry) => [basisOf(entry.test) as Basis, basisOf(entry.trial) as Basis]);
  const pairs = bases.map(([left, right]) => [writer.table(left), writer.table(right)] as const);
  const common = `${blockArguments(writer, block, test)}, ${assembly.addFactors(varying)}`;
  const variants = [test, trial].map((basis) => writer.variant(basis) ?? 0).join(", ");
  const call = `${quadratureBlock(emitter.output, sizes, signed, pairs, stride)}(${common}, ${variants}${signArguments(writer, test, trial)});`;
  const [rows, columns] = [test, trial].map(({ field }) =>
    lineElement(emitter.bases.fields[field].descriptor.space, emitter.geometry.cell),
  );
  if (writer.onFacets || writer.atPoint || !rows || !columns || sizes[0] * sizes[1] < FACTORISED_ENTRIES)
    return void assembly.calls.push(call);
  const derivatives = bases.map(([left, right]) => [left.operator[0][1], right.operator[0][1]] as const);
  const { name, ...needs } = factorisedBlock(emitter.output, [rows.size, columns.size], derivatives, stride);
  const axes = writer.body.input(
    "lines",
    lines.push({ test: writer.access(test), trial: writer.access(trial), ...needs }) - 1,
    "axes",
  );
  assembly.calls.push(`if (${axes}) ${name}(${common}, ${axes});`, `else ${call}`);
}

export function writeMatrixKernel(emitter: Emitter, plan: AssemblyPlan): MatrixKernel {
  const assembly = new AssemblyWriter(emitter, plan);
  const { writer } = assembly;
  // A basis that differs from entity to entity has no reference tensor.
  const varies = (node: Node | undefined): boolean => {
    const { descriptor, element } = emitter.bases.fields[(basisOf(node as Node) as Basis).field];
    return descriptor.coarsened || element.transformation !== undefined;
  };
  // The faces of two hexahedra meet in too many ways for a tensor each.
  const hasTensors =
    !writer.atPoint &&
    !dependsOn(writer.scale, Depends.point) &&
    !(writer.onFacets && emitter.geometry.cell.facet.isProduct);
  const isFixed = (piece: Piece): boolean =>
    !dependsOn(piece.coefficient, Depends.point) &&
    hasTensors &&
    !piece.rule.atVertices &&
    !varies(piece.test) &&
    !varies(piece.trial);
  const blocks = groupBy(plan.pieces, ({ test, trial }) => `${blockKey(test)}, ${blockKey(trial)}`).flatMap((group) =>
    planBlock(assembly, group, isFixed),
  );
  const factorCount = blocks.reduce((count, { varying }) => count + varying.length, 0);
  const operations = blocks.reduce(
    (count, { sizes, fixed }) => count + sizes[0] * sizes[1] * (fixed?.terms.length ?? 0),
    0,
  );
  const unroll =
    !writer.onFacets &&
    factorCount === 0 &&
    operations <= UNROLLED_OPERATIONS &&
    !blocks.some(({ signed }) => signed.includes(true));

  const tensors: Tensor[] = [];
  const lines: Lines[] = [];
  for (const [index, block] of blocks.entries()) {
    const { fixed, varying } = block;
    if (fixed && unroll) addUnrolled(assembly, block, fixed, index);
    const tensor = fixed && !unroll ? addTensorCall(assembly, block, fixed, index, factorCount, tensors) : undefined;
    if (varying.length > 0) addQuadratureCall(assembly, block, index, factorCount, lines);
    const terms = varying.map(({ test, trial }) => [test, trial].map((node) => writer.table(basisOf(node) as Basis)));
    assembly.addProduct(index, [block.test, block.trial], terms, tensor);
  }
  const described = blocks.map(
    ({ test, trial }) => [writer.access(test), test.block, writer.access(trial), trial.block] as const,
  );
  const rules = plan.pieces.filter((piece) => !isFixed(piece)).map((piece) => piece.rule);
  return {
    ...assembly.finish("assembleMatrix", rules),
    tensors,
    lines: lines.length > 0 ? lines : undefined,
    blocks: described,
  };
}
