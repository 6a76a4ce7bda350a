// The cells or facets that a kernel visits, and the cell that it reads on each side of a facet.
import type { Domain, Side } from "../contract.js";
import { WeakformError } from "../errors.js";
import { shapeNodes } from "../mesh/curved/nodes.js";
import { halfFacetSign } from "../mesh/geometry.js";
import { allIndices, indicesWhere } from "../mesh/indices.js";
import { describeEntity } from "../mesh/mapping.js";
import type { Mesh } from "../mesh/mesh.js";
import { cellOf, type Parts } from "../mesh/select/parts.js";
import { oppositeHalf, placeOf } from "../mesh/topology.js";

export interface EntitySet {
  /** Cells or facets. */
  readonly entities: Int32Array;
  /** For facets, the plus side of each. */
  readonly halves?: Int32Array;
  readonly orientations: Int8Array;
  /** For the cells around a point, its reference coordinates in each. */
  readonly places?: readonly Float64Array[];
  /** Kept so that kernels on the same set share them. */
  readonly sides: Map<string, SideIndices>;
}

/** For each entity, the row of nodes to read (-1 if there is none) and the variant of the tables. */
export interface SideIndices {
  readonly cells: Int32Array;
  readonly variants: Int32Array;
}

export function cellSet(cells: Int32Array): EntitySet {
  return { entities: cells, orientations: new Int8Array(0), sides: new Map() };
}

export function facetSet(mesh: Mesh, halves: Int32Array): EntitySet {
  const { ofCells } = mesh.facets;
  const entities = new Int32Array(halves.length);
  const orientations = new Int8Array(halves.length);
  for (let position = 0; position < halves.length; position++) {
    entities[position] = ofCells[halves[position]];
    orientations[position] = halfFacetSign(mesh, halves[position]);
  }
  return { entities, halves, orientations, sides: new Map() };
}

/** Whichever half of a facet lies in the region, the plus one first; -1 if neither does. */
export function halfWithin(mesh: Mesh, half: number, region: Uint8Array | undefined): number {
  if (!region || region[cellOf(mesh, half)]) return half;
  const opposite = oppositeHalf(mesh.facets, half);
  return opposite >= 0 && region[cellOf(mesh, opposite)] ? opposite : -1;
}

function refuseDisjoint(parts: Parts, domain: Domain): never {
  const names = domain.parts.map((part) => `'${parts.descriptors[part].source.text}'`).join(" and ");
  throw new WeakformError(
    `the fields of this integral live on ${names}, which do not meet; write a separate term for each`,
    domain.source.location,
  );
}

function checkOrientations(parts: Parts, domain: Domain, halves: Int32Array): void {
  const [first, ...others] = domain.parts.filter((part) => parts.descriptors[part].kind === "facets");
  const reversed = new Set(halves.map((half) => oppositeHalf(parts.mesh.facets, half)));
  const other = others.find((part) => parts.halves(part).some((half) => reversed.has(half)));
  if (other === undefined) return;
  const [one, two] = [first, other].map((part) => parts.descriptors[part].source.text);
  throw new WeakformError(
    `the fields of this integral live on '${one}' and '${two}', whose normals point opposite ways; choose one, as in ds(${one})`,
    domain.source.location,
  );
}

function facetsOf(parts: Parts, domain: Domain, region: Uint8Array | undefined): Int32Array {
  const { mesh } = parts;
  const { facets } = mesh;
  const [own, ...others] = domain.parts
    .filter((part) => parts.descriptors[part].kind === "facets")
    .map((part) => parts.halves(part));
  if (own === undefined) {
    const inside = (half: number): boolean => half >= 0 && (!region || region[cellOf(mesh, half)] === 1);
    if (domain.type === "ds") return region ? parts.outerHalves().filter(inside) : parts.outerHalves();
    const { halves } = facets;
    return indicesWhere(facets.count, (facet) => inside(halves[2 * facet]) && inside(halves[2 * facet + 1])).map(
      (facet) => halves[2 * facet],
    );
  }
  const masks = others.map((halves) => parts.facetMask(halves));
  const regions = domain.parts
    .filter((part) => parts.descriptors[part].kind === "cells")
    .map((part) => parts.cells(part));
  const halves = own.filter(
    (half) =>
      masks.every((mask) => mask[facets.ofCells[half]]) && regions.every((cells) => halfWithin(mesh, half, cells) >= 0),
  );
  if (halves.length === 0 && domain.parts.length > 1) refuseDisjoint(parts, domain);
  if (domain.oriented) checkOrientations(parts, domain, halves);
  const interior = domain.type === "dS" ? halves.filter((half) => oppositeHalf(facets, half) >= 0) : halves;
  if (interior.length === 0 && halves.length > 0) {
    const { text } = parts.descriptors[domain.parts[0]].source;
    throw new WeakformError(
      `dS takes interior facets, but '${text}' lies on the outer boundary; use ds`,
      domain.source.location,
    );
  }
  return interior;
}

/** Cell by cell, the half-facets of the regions' cells that lie in all the facet parts. */
function cellBoundaries(parts: Parts, domain: Domain): Int32Array {
  const { mesh } = parts;
  const { ofCells } = mesh.facets;
  const region = parts.commonCells(domain.parts);
  const masks = domain.parts
    .filter((part) => parts.descriptors[part].kind === "facets")
    .map((part) => parts.facetMask(parts.halves(part)));
  const halves = indicesWhere(
    ofCells.length,
    (half) => region?.[cellOf(mesh, half)] !== 0 && masks.every((mask) => mask[ofCells[half]]),
  );
  return halves.length === 0 && domain.parts.length > 1 ? refuseDisjoint(parts, domain) : halves;
}

export function resolveDomain(parts: Parts, domain: Domain): EntitySet {
  const { mesh } = parts;
  if (domain.type === "dK") return facetSet(mesh, cellBoundaries(parts, domain));
  const onParts = domain.parts.some((part) => parts.descriptors[part].kind === "facets");
  const region = onParts ? undefined : parts.commonCells(domain.parts);
  if (region && domain.parts.length > 1 && !region.includes(1)) refuseDisjoint(parts, domain);
  if (domain.type !== "dx") return facetSet(mesh, facetsOf(parts, domain, region));
  return cellSet(region ? indicesWhere(mesh.cellCount, (cell) => region[cell] === 1) : allIndices(mesh.cellCount));
}

/** The bent cells of a set and the facets that touch one, or else the others. */
export function whereBent(mesh: Mesh, { entities, halves }: EntitySet, wanted: boolean): EntitySet {
  const bent = shapeNodes(mesh).bent as Uint8Array;
  if (!halves) return cellSet(entities.filter((cell) => (bent[cell] === 1) === wanted));
  const isBent = (half: number): boolean => half >= 0 && bent[cellOf(mesh, half)] === 1;
  return facetSet(
    mesh,
    halves.filter((half) => (isBent(half) || isBent(oppositeHalf(mesh.facets, half))) === wanted),
  );
}

function chooseHalves(parts: Parts, domain: Domain, halves: Int32Array, side: Side): Int32Array {
  const { mesh } = parts;
  const { facets } = mesh;
  if (side.kind === "minus") {
    const opposites = halves.map((half) => oppositeHalf(facets, half));
    if (!opposites.includes(-1)) return opposites;
    const where = describeEntity(mesh, facets.ofCells[halves[opposites.indexOf(-1)]], true);
    throw new WeakformError(
      `jump, avg and minus need two cells, but this integral covers the outer boundary: ${where}`,
      domain.source.location,
    );
  }
  if (side.kind !== "within") return halves;
  const region = parts.commonCells(side.support);
  const chosen = domain.side === undefined ? undefined : parts.cells(domain.side);
  return halves.map((half) => {
    const opposite = oppositeHalf(facets, half);
    if (opposite < 0 || (region && !(region[cellOf(mesh, half)] && region[cellOf(mesh, opposite)])))
      return halfWithin(mesh, half, region);
    if (chosen && chosen[cellOf(mesh, half)] !== chosen[cellOf(mesh, opposite)]) return halfWithin(mesh, half, chosen);
    if (side.twoValued === undefined) return half;
    const remedy = chosen
      ? "side= must name a region that holds just one of its cells"
      : "choose a side with side=REGION, or use jump() or avg()";
    const where = describeEntity(mesh, facets.ofCells[half], true);
    throw new WeakformError(
      `'${side.twoValued.text}' is two-valued on ${where}, inside the domain; ${remedy}`,
      side.twoValued.location,
    );
  });
}

/** For the sides that are cells. */
export function resolveSide(parts: Parts, domain: Domain, set: EntitySet, side: Side): SideIndices {
  if (side.kind === "global") return { cells: new Int32Array(set.entities.length), variants: new Int32Array(0) };
  if (set.halves === undefined) return { cells: set.entities, variants: allIndices(set.places?.length ?? 0) };
  const { facetCount } = parts.mesh.cell;
  const halves = chooseHalves(parts, domain, set.halves, side);
  const cells = new Int32Array(halves.length);
  const variants = new Int32Array(halves.length);
  for (let position = 0; position < halves.length; position++) {
    cells[position] = halves[position] < 0 ? -1 : (halves[position] / facetCount) | 0;
    variants[position] = halves[position] < 0 ? 0 : placeOf(parts.mesh, halves[position]);
  }
  return { cells, variants };
}
