// A module on one mesh: its parts, spaces and integration domains, each built on first use.
import type { Assignment, Domain, FieldDescriptor, FormModule, Quotation, Side } from "../contract.js";
import { elementOf } from "../element/space-tree.js";
import { type Warn, WeakformError } from "../errors.js";
import type { LinearSolver } from "../linalg/solver.js";
import type { Mesh } from "../mesh/mesh.js";
import { Parts } from "../mesh/select/parts.js";
import { settleConditions, type Share } from "../space/frames.js";
import { cellSpace, facetSpace, type Space } from "../space/space.js";
import { conditionOf } from "./assigned-entities.js";
import { type EntitySet, resolveDomain, resolveSide, type SideIndices, whereBent } from "./domain.js";
import { checkMemory } from "./memory.js";

/** A node's number in each cell that has it, and a share of its values. */
const BYTES_PER_LOCAL_NODE = 8;
/** From this many corners of cells, threads start up while the spaces are numbered. */
const THREADED_CORNERS = 2e5;

export interface DiscretisationOptions {
  /** The degree for every integrand that is no polynomial and has no degree of its own. */
  readonly quadrature?: number;
  /** Told what a long step is doing, and the fraction of it that is done. */
  readonly progress?: (step: string, fraction?: number) => void;
  readonly warn?: Warn;
  readonly solver?: LinearSolver;
  /** In bytes. */
  readonly availableMemory?: () => number;
}

export class Discretisation {
  readonly parts: Parts;
  /** The fields that a solve determines, in the order of the file. */
  readonly unknowns: readonly number[];
  private readonly spaces = new Map<number, Space>();
  private readonly conditionShares = new Map<Quotation, Share[][]>();
  private readonly domains = new Map<string, EntitySet>();

  constructor(
    readonly module: FormModule,
    readonly mesh: Mesh,
    readonly options: DiscretisationOptions = {},
    private readonly fields: readonly FieldDescriptor[] = module.fields,
  ) {
    if (mesh.cells.length >= THREADED_CORNERS) options.solver?.executor?.prepare();
    this.parts = new Parts(mesh, module.parts, options.warn);
    this.unknowns = fields.flatMap(({ kind }, index) => (kind === "unknown" || kind === "multiplier" ? [index] : []));
  }

  space(field: number): Space {
    let space = this.spaces.get(field);
    if (space === undefined) {
      const descriptor = this.fields[field];
      const { support, name, location } = descriptor;
      if (!descriptor.onFacets) this.checkSize(descriptor);
      space = descriptor.onFacets
        ? facetSpace(
            descriptor,
            this.mesh,
            this.domain({ type: "ds", parts: support, source: { text: name, location } }).halves as Int32Array,
          )
        : cellSpace(descriptor, this.mesh, this.parts.commonCells(support));
      // A part such as boundary(false) is empty on purpose, and switches the field off.
      if (space.size === 0 && !support.some((part) => this.module.parts[part].op === "none"))
        throw new WeakformError(`'${name}' has no unknowns, because the part that it lives on is empty`, location);
      if (space.element.transformation) space = this.withFrames(space, this.conditioned(field));
      this.spaces.set(field, space);
    }
    return space;
  }

  /** The unknown whose coefficients a field copies, or else the field. */
  private conditioned(field: number): number {
    const { kind, unknown, follows } = this.fields[field];
    return follows === undefined ? (kind === "reference" ? (unknown as number) : field) : this.conditioned(follows);
  }

  private withFrames(space: Space, field?: number): Space {
    const own = this.module.dirichlet.filter((condition) => condition.field === field);
    if (own.length === 0) return space;
    const conditions = own.map((condition) => conditionOf(this.parts, space, condition));
    const { frames, shares } = WeakformError.at(own[0].source.location, () => settleConditions(space, conditions));
    own.forEach(({ source }, index) => this.conditionShares.set(source, shares[index]));
    return { ...space, frames };
  }

  /** What each facet of a Dirichlet condition gives to the degrees of freedom of an element with a transformation. */
  shares({ field, source }: Assignment): readonly Share[][] {
    this.space(field);
    return this.conditionShares.get(source) as Share[][];
  }

  private checkSize({ space, name }: FieldDescriptor): void {
    const nodes = elementOf(space, this.mesh.cell).size * this.mesh.cellCount;
    checkMemory(this.options.availableMemory, BYTES_PER_LOCAL_NODE * nodes, `numbering '${name}'`);
  }

  /** Where each of these fields starts in a vector that holds them all, and that vector's length. */
  offsets(fields = this.unknowns): { starts: ReadonlyMap<number, number>; size: number } {
    const starts = new Map<number, number>();
    let size = 0;
    for (const field of fields) {
      starts.set(field, size);
      size += this.space(field).size;
    }
    return { starts, size };
  }

  domain(domain: Domain): EntitySet {
    const { bent, ...whole } = domain;
    const key = `${domain.type} ${domain.parts.join()} ${domain.oriented} ${bent}`;
    let set = this.domains.get(key);
    if (set === undefined) {
      set = bent === undefined ? resolveDomain(this.parts, domain) : whereBent(this.mesh, this.domain(whole), bent);
      this.domains.set(key, set);
    }
    return set;
  }

  side(domain: Domain, set: EntitySet, written: Side): SideIndices {
    const side: Side = domain.type === "dK" && written.kind === "within" ? { kind: "plus" } : written;
    const key = JSON.stringify(side.kind === "within" ? [side.support, domain.side, !side.twoValued] : side);
    let indices = set.sides.get(key);
    if (indices === undefined) {
      indices = side.kind === "facet" ? this.facetSide(set, side.field) : resolveSide(this.parts, domain, set, side);
      set.sides.set(key, indices);
    }
    return indices;
  }

  private facetSide(set: EntitySet, field: number): SideIndices {
    const { facets, coarse } = this.space(field);
    const cells = set.entities.map((facet) => facets?.rows[facet] ?? -1);
    return { cells, variants: coarse ? cells : new Int32Array(cells.length) };
  }
}
