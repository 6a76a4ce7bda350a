// The regions, facet parts and rims of a module, on one mesh.
import type { PartDescriptor } from "../../contract.js";
import { type Location, WeakformError } from "../../errors.js";
import { indicesWhere } from "../indices.js";
import type { Group, Mesh } from "../mesh.js";
import { oppositeHalf, placeOf } from "../topology.js";

/** A ridge is a facet of a facet. `carriers` are half-facets that hold all the ridges between them. */
export interface Rim {
  readonly ridges: ReadonlySet<number>;
  readonly carriers: Int32Array;
}

/** The label under which a part given by a condition or a shape is kept in the mesh, so that refinement inherits it. */
export const conditionLabel = (part: number): string => `condition ${part}`;

/** Identifies a facet's ridge, which is numbered as the facets of the facet's own reference cell are. */
export function ridgeKey(mesh: Mesh, facet: number, ridge: number): number {
  const { cell, facets, dimension, vertexCount } = mesh;
  if (dimension === 3 && mesh.glued) {
    // Two edges of a coarse periodic mesh may join the same vertices.
    const half = facets.halves[2 * facet];
    const ends = cell.facet.entities[1][ridge].map((corner) => cell.places[placeOf(mesh, half)][corner]);
    const local = cell.entities[1].findIndex((edge) => ends.every((end) => edge.includes(end)));
    return mesh.edges.ofCells[cellOf(mesh, half) * cell.entities[1].length + local];
  }
  const corners = cell.facet.entities[dimension - 2][ridge];
  const first = facet * cell.facet.vertexCount;
  const [a, b] = [facets.vertices[first + corners[0]], facets.vertices[first + corners[corners.length - 1]]];
  return mesh.glued?.vertices[a] ?? Math.min(a, b) * vertexCount + Math.max(a, b);
}

export const cellOf = (mesh: Mesh, half: number): number => (half / mesh.cell.facetCount) | 0;

const selectors = { cells: "region", facets: "boundary", points: "point" };

const uniteCells = (left: Uint8Array, right: Uint8Array): Uint8Array =>
  left.map((inside, cell) => inside | right[cell]);

export class Parts {
  private readonly resolved = new Map<number, Uint8Array | Int32Array | Rim>();
  private outer?: Int32Array;

  constructor(
    readonly mesh: Mesh,
    readonly descriptors: readonly PartDescriptor[],
    private readonly warn?: (message: string, location: Location) => void,
  ) {}

  /** 1 for each cell of a region. */
  cells(part: number): Uint8Array {
    return this.once(part, () => this.resolveCells(part));
  }

  /** The half-facets of a facet part, in the order of their facets. */
  halves(part: number): Int32Array {
    const { ofCells } = this.mesh.facets;
    return this.once(part, () => this.resolveHalves(part).toSorted((a, b) => ofCells[a] - ofCells[b]));
  }

  rim(part: number): Rim {
    return this.once(part, () => this.resolveRim(part));
  }

  outerHalves(): Int32Array {
    const { halves, count } = this.mesh.facets;
    return (this.outer ??= indicesWhere(count, (facet) => halves[2 * facet + 1] < 0).map((facet) => halves[2 * facet]));
  }

  /** Where all the regions among these parts meet; undefined if there is no region among them. */
  commonCells(parts: readonly number[]): Uint8Array | undefined {
    const masks = parts.filter((part) => this.descriptors[part].kind === "cells").map((part) => this.cells(part));
    return masks.length === 0
      ? undefined
      : masks.reduce((common, mask) => common.map((inside, cell) => inside & mask[cell]));
  }

  facetMask(halves: Int32Array): Uint8Array {
    const { count, ofCells } = this.mesh.facets;
    const mask = new Uint8Array(count);
    for (const half of halves) mask[ofCells[half]] = 1;
    return mask;
  }

  private once<Result extends Uint8Array | Int32Array | Rim>(part: number, resolve: () => Result): Result {
    let result = this.resolved.get(part) as Result | undefined;
    if (result !== undefined) return result;
    this.resolved.set(part, (result = resolve()));
    // A formulation may serve problems that leave nothing over, so an empty remainder is no error.
    const { op, source } = this.descriptors[part];
    const isEmpty =
      result instanceof Uint8Array ? !result.includes(1) : result instanceof Int32Array && result.length === 0;
    if (isEmpty && (op === "difference" || op === "boundary")) {
      this.warn?.(`'${source.text}' is empty, so its terms and conditions have no effect`, source.location);
    }
    return result;
  }

  private refuse(part: number, reason: string): never {
    const { text, location } = this.descriptors[part].source;
    throw new WeakformError(`'${text}' is empty: ${reason}`, location);
  }

  private labelsOf(part: number): string[] {
    return this.descriptors[part].op === "group"
      ? this.groupsOf(part).map(({ label }) => label)
      : [conditionLabel(part)];
  }

  /** Several groups may share a name. */
  groupsOf(part: number): Group[] {
    const { kind, source, group } = this.descriptors[part] as Extract<PartDescriptor, { op: "group" }>;
    const groups = this.mesh.data.groups ?? [];
    const matches = groups.filter(
      ({ name, tag }) => (typeof group === "number" ? tag : name?.normalize("NFC")) === group,
    );
    const fitting = matches.filter((candidate) => candidate.kind === kind);
    if (fitting.length > 0) return fitting;
    const own = selectors[kind as Group["kind"]];
    const wanted = JSON.stringify(group);
    const listed = groups.map(({ kind, name, tag }) => `${selectors[kind]}(${JSON.stringify(name ?? tag)})`);
    const instead = `${own}(${kind === "points" ? "COORDINATES" : "CONDITION"})`;
    const message =
      matches.length > 0
        ? `the group ${wanted} is no ${own} in this mesh; write ${selectors[matches[0].kind]}(${wanted})`
        : `the mesh has no group ${wanted}; ${listed.length > 0 ? `it has ${listed.join(", ")}` : `it has no groups at all, so write ${instead}`}`;
    throw new WeakformError(message, source.location);
  }

  private resolveCells(part: number): Uint8Array {
    const { mesh } = this;
    const descriptor = this.descriptors[part];
    if (descriptor.op === "union" || descriptor.op === "difference") {
      const [left, right] = [this.cells(descriptor.left), this.cells(descriptor.right)];
      return descriptor.op === "union" ? uniteCells(left, right) : left.map((inside, cell) => inside & ~right[cell]);
    }
    if (descriptor.op === "all" || descriptor.op === "none")
      return new Uint8Array(mesh.cellCount).fill(Number(descriptor.op === "all"));
    const mask = this.labelsOf(part)
      .map((label) => mesh.labels.cells.get(label) as Uint8Array)
      .reduce(uniteCells);
    if (mask.includes(1)) return mask;
    if (descriptor.op === "figure") return this.refuse(part, "no cell lies inside the shape");
    return this.refuse(
      part,
      descriptor.op === "group" ? "the group has no cells" : "no cell's centroid meets its condition",
    );
  }

  private resolveHalves(part: number): Int32Array {
    const { mesh } = this;
    const descriptor = this.descriptors[part];
    switch (descriptor.op) {
      case "all":
        return this.outerHalves();
      case "none":
        return new Int32Array(0);
      case "boundary": {
        const region = this.cells(descriptor.of);
        return this.outerHalves().filter((half) => region[cellOf(mesh, half)]);
      }
      case "facets":
        return this.around(this.cells(descriptor.of));
      case "interface":
        return this.between(part, this.cells(descriptor.left), this.cells(descriptor.right));
      case "union":
        return this.unite(this.halves(descriptor.left), this.halves(descriptor.right));
      case "difference":
        return this.without(this.halves(descriptor.left), this.halves(descriptor.right));
      default: {
        const halves = this.labelsOf(part)
          .map((label) => mesh.labels.facets.get(label) as Int32Array)
          .reduce((left, right) => this.unite(left, right));
        if (halves.length > 0) return halves;
        if (descriptor.op === "figure")
          return this.refuse(
            part,
            "no outer facet is on the shape's outline (facets between regions are an interface(A, B))",
          );
        const inner =
          "the centroid of no outer facet meets its condition (facets between regions are an interface(A, B))";
        return this.refuse(part, descriptor.op === "group" ? "the group has no facets" : inner);
      }
    }
  }

  /** Each facet of the region's cells, from a cell of the region. */
  private around(region: Uint8Array): Int32Array {
    const { mesh } = this;
    const { halves, count } = mesh.facets;
    const inside = (half: number): boolean => half >= 0 && region[cellOf(mesh, half)] === 1;
    return indicesWhere(count, (facet) => inside(halves[2 * facet]) || inside(halves[2 * facet + 1])).map(
      (facet) => halves[2 * facet + Number(!inside(halves[2 * facet]))],
    );
  }

  private without(halves: Int32Array, removed: Int32Array): Int32Array {
    const mask = this.facetMask(removed);
    return halves.filter((half) => !mask[this.mesh.facets.ofCells[half]]);
  }

  /** A facet in both keeps the first one's orientation. */
  private unite(left: Int32Array, right: Int32Array): Int32Array {
    return Int32Array.from([...left, ...this.without(right, left)]);
  }

  private between(part: number, from: Uint8Array, into: Uint8Array): Int32Array {
    const { mesh } = this;
    const { facets } = mesh;
    if (from.some((inside, cell) => inside && into[cell])) {
      const { text, location } = this.descriptors[part].source;
      throw new WeakformError(
        `the two regions of '${text}' overlap; subtract one from the other, as in A - B`,
        location,
      );
    }
    const halves = indicesWhere(facets.ofCells.length, (half) => {
      const opposite = from[cellOf(mesh, half)] ? oppositeHalf(facets, half) : -1;
      return opposite >= 0 && into[cellOf(mesh, opposite)] === 1;
    });
    return halves.length > 0 ? halves : this.refuse(part, "its two regions share no facet");
  }

  private resolveRim(part: number): Rim {
    const { mesh } = this;
    const descriptor = this.descriptors[part];
    if (descriptor.op === "union" || descriptor.op === "difference") {
      const [left, right] = [this.rim(descriptor.left), this.rim(descriptor.right)];
      if (descriptor.op === "difference")
        return { ...left, ridges: new Set([...left.ridges].filter((ridge) => !right.ridges.has(ridge))) };
      return {
        ridges: new Set([...left.ridges, ...right.ridges]),
        carriers: Int32Array.from([...left.carriers, ...right.carriers]),
      };
    }
    const carriers = this.halves((descriptor as { of: number }).of);
    const counts = new Map<number, number>();
    for (const half of carriers) {
      for (let local = 0; local < mesh.cell.facet.facetCount; local++) {
        const ridge = ridgeKey(mesh, mesh.facets.ofCells[half], local);
        counts.set(ridge, (counts.get(ridge) ?? 0) + 1);
      }
    }
    return { ridges: new Set([...counts].filter(([, count]) => count === 1).map(([ridge]) => ridge)), carriers };
  }
}
