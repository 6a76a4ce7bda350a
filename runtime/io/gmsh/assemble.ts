import { plural, type ReferenceCell, referenceCells, simplex } from "../../element/cell.js";
import { gather, numberTuples, renumberByFirstUse, sortTuples, withRoom } from "../../mesh/arrays.js";
import { ROUND_ORDER } from "../../mesh/build.js";
import { coincidentVertices, describeNonconformity, findNonconformity } from "../../mesh/conformity.js";
import { cellCentroids } from "../../mesh/geometry.js";
import { checkCellCount } from "../../mesh/limits.js";
import { type FileOffers, Mesh } from "../../mesh/mesh.js";
import { spatialOrder } from "../../mesh/search/ordering.js";
import type { FileCells } from "../../mesh/true-geometry.js";
import { describeDefect, findDefect } from "../../mesh/validate.js";
import type { Contents, Elements } from "./contents.js";
import { nodePositions } from "./curved.js";
import { type Cutter, cutterOf } from "./cutting.js";
import { type Pieces, withGroups, withPoints } from "./groups.js";
import { checkFlat, coordinatesOf, MESH_THE_INSIDE, nodeFinder } from "./nodes.js";
import { describeMissingPartitions } from "./partitions.js";
import { type Pairing, pairingsOf, seamsOn } from "./periodic.js";
import type { Scanner } from "./scanner.js";

/** The search for overlaps needs simplices, so other cells are cut for it, if they are no more than this. */
const MOST_CUT_FOR_CHECKS = 100_000;

/** The cells of a file, and where they and their vertices came from. */
interface Cells {
  readonly mesh: Mesh;
  readonly pieces: Pieces;
  readonly cellsOfPieces: Int32Array;
  readonly elementsOfCells: Int32Array;
  readonly verticesOfNodes: Int32Array;
}

class Assembly {
  private readonly dimension: 1 | 2 | 3;
  private readonly elements: Elements;
  private readonly findNode: (tag: number) => number;
  private readonly points: Float64Array;
  private readonly pairings: readonly Pairing[];
  private cutter?: Cutter;

  constructor(
    private readonly scanner: Scanner,
    private readonly contents: Contents,
  ) {
    const dimension = ([3, 2, 1] as const).find((each) => contents.elements[each].count > 0);
    this.dimension = dimension ?? scanner.fail(`the mesh has no cells; ${MESH_THE_INSIDE}`, 0);
    this.elements = contents.elements[this.dimension];
    this.findNode = nodeFinder(scanner, contents.nodes);
    this.points = coordinatesOf(contents.nodes, this.dimension);
    this.pairings = pairingsOf(contents, this.dimension, this.points, this.findNode);
  }

  /** The mesh of the file's own cells, if they are all of one kind that a mesh can have, or else of simplices. */
  assemble(warn: (message: string) => void): Mesh {
    const { contents, dimension, elements } = this;
    const names = [...new Set([...elements.types].map(({ shape }) => shape.name))];
    const own =
      names.length === 1 && names[0] !== "prism" && names[0] !== "pyramid" ? referenceCells[names[0]] : undefined;
    const cells = this.checked(this.cellsOf(own ?? simplex(dimension)));
    for (const warning of [describeMissingPartitions(contents, dimension), this.describeJoins(cells)])
      if (warning) warn(warning);
    const others = names.filter((name) => name !== simplex(dimension).shape);
    const notices: FileOffers["notices"] = {
      order:
        this.order > 1
          ? `the mesh has cells of second or higher order; only their corners are used, so their sides are straight, unless its file(...) says order=${Math.min(this.order, 4)}`
          : undefined,
      periodic: contents.periodic
        ? "the mesh's $Periodic section is dropped, so its paired sides are ordinary boundary and solutions are not periodic, unless its file(...) says periodic=true"
        : undefined,
      simplices: own
        ? undefined
        : `the mesh has ${names.length > 1 ? "cells of several kinds, so its " : ""}${others.map(plural).join(" and ")}${names.length > 1 ? "" : ", which"} are cut into ${plural(simplex(dimension).shape)}; simplices=true in its file(...) accepts that`,
    };
    const offers = { notices };
    let cut: Mesh | undefined;
    const simplices = (): Mesh =>
      (cut ??= this.finish(this.checked(this.cellsOf(simplex(dimension))), offers, () => {}));
    return this.finish(cells, own?.isProduct ? { ...offers, simplices } : offers, warn);
  }

  private get order(): number {
    return Math.max(...[...this.elements.types].map(({ order }) => order));
  }

  private nodeOf(elements: Elements, element: number, local: number): number {
    const tag = elements.nodes[elements.starts[element] + local];
    const node = this.findNode(tag);
    if (node >= 0) return node;
    return this.scanner.fail(
      `element ${elements.tags[element]} refers to node ${tag}, which the file does not define; save the mesh again from Gmsh`,
      elements.offsets[element],
    );
  }

  /** The elements as cells of one shape, on nodes. One that cannot be cut into those has a piece with no nodes. */
  private piecesOf(elements: Elements, cell: ReferenceCell): Pieces {
    const width = cell.vertexCount;
    let corners = new Int32Array(elements.count * width);
    let owners = new Int32Array(elements.count);
    let count = 0;
    const add = (element: number): number => {
      owners = withRoom(owners, count + 1);
      corners = withRoom(corners, (count + 1) * width);
      owners[count] = element;
      return width * count++;
    };
    for (let element = 0; element < elements.count; element++) {
      const { shape } = elements.typeOf(element);
      if (shape.name === cell.shape) {
        const start = add(element);
        for (let corner = 0; corner < width; corner++)
          corners[start + corner] = this.nodeOf(elements, element, cell.isProduct ? ROUND_ORDER[corner] : corner);
        continue;
      }
      const nodes = shape.corners.map((_, corner) => this.nodeOf(elements, element, corner));
      this.cutter ??= cutterOf(
        this.points,
        this.dimension,
        this.pairings.map(({ seam }) => seam),
      );
      for (const piece of cell.isProduct ? [[-1, -1, -1, -1]] : this.cutter(shape, nodes)) {
        const start = add(element);
        corners.set(piece, start);
      }
      checkCellCount(count, "the mesh, cut into simplices,", "use a coarser one");
    }
    return { corners: corners.subarray(0, count * width), elements: owners.subarray(0, count) };
  }

  /** In an order that keeps neighbours close in memory. */
  private cellsOf(cell: ReferenceCell): Cells {
    const { dimension, elements, points } = this;
    const { vertexCount: width, isProduct } = cell;
    const pieces = this.piecesOf(elements, cell);
    if (dimension < 3) checkFlat(this.scanner, this.contents.nodes, pieces.corners, dimension);

    // Format 2.2 repeats an element for each of its groups.
    const sorted = isProduct ? pieces.corners.slice() : pieces.corners;
    sortTuples(sorted, width);
    const { numbers: distinctOfPieces, firsts } = numberTuples(sorted, width);
    const distinct = gather(pieces.corners, firsts, width);
    const order = spatialOrder(cellCentroids({ dimension, coordinates: points, cells: distinct, cell }), dimension);
    const elementsOfCells = gather(pieces.elements, gather(firsts, order));
    const cellsOfDistinct = new Int32Array(order.length);
    for (let place = 0; place < order.length; place++) cellsOfDistinct[order[place]] = place;

    const cells = gather(distinct, order, width);
    const { coordinates, numbers: verticesOfNodes } = renumberByFirstUse(dimension, points, cells);
    if (!isProduct) sortTuples(cells, width);
    const mesh = new Mesh({
      dimension,
      isProduct,
      coordinates,
      cells,
      cellTags: gather(elements.tags, elementsOfCells),
    });
    return { mesh, pieces, cellsOfPieces: gather(cellsOfDistinct, distinctOfPieces), elementsOfCells, verticesOfNodes };
  }

  private checked(cells: Cells): Cells {
    const { elements } = this;
    const defect = findDefect(cells.mesh);
    if (!defect) return cells;
    const culprits = defect.cells.map((cell) => cells.elementsOfCells[cell]).sort((first, second) => first - second);
    const tags = culprits.map((element) => elements.tags[element]);
    const isWhole = elements.typeOf(culprits[0]).shape.name === cells.mesh.cell.shape;
    const isOwn = !isWhole && tags.every((tag) => tag === tags[0]);
    return this.scanner.fail(
      isOwn
        ? `element ${tags[0]} is too flat or too twisted to be cut into ${plural(cells.mesh.cell.shape)}; move its nodes or mesh the domain again`
        : describeDefect(defect, this.dimension, "element", tags),
      elements.offsets[culprits.at(-1)!],
    );
  }

  /** A warning, if the mesh has pieces that overlap or are not joined. */
  private describeJoins(own: Cells): string | undefined {
    const cut =
      own.mesh.cell.isProduct && own.mesh.cellCount <= MOST_CUT_FOR_CHECKS && this.cellsOf(simplex(this.dimension));
    const { mesh, verticesOfNodes } = cut && !findDefect(cut.mesh) ? cut : own;
    return describeJoins(mesh, (vertex) => this.contents.nodes.tags[verticesOfNodes.indexOf(vertex)]);
  }

  /** The positions are worked out only if the curved cells are asked for. */
  private curvedCells({ mesh, elementsOfCells, verticesOfNodes }: Cells): FileCells {
    const { elements, order } = this;
    const width = mesh.cell.vertexCount;
    const positions = (): Float64Array =>
      nodePositions(mesh, order, this.points, (cell) => {
        const type = elements.typeOf(elementsOfCells[cell]);
        const nodes = type.nodes.map((_, local) => this.nodeOf(elements, elementsOfCells[cell], local));
        const cornerOf = (vertex: number): number => nodes.findIndex((node) => verticesOfNodes[node] === vertex);
        return { type, nodes, corners: Array.from(mesh.cells.subarray(cell * width, (cell + 1) * width), cornerOf) };
      });
    return {
      order,
      get positions(): Float64Array {
        return positions();
      },
    };
  }

  private finish(cells: Cells, offers: FileOffers, warn: (message: string) => void): Mesh {
    const { scanner, contents, dimension, points } = this;
    const { pieces, cellsOfPieces, verticesOfNodes } = cells;
    const { seams, fault } = seamsOn(cells.mesh, this.pairings, verticesOfNodes);
    const mesh = cells.mesh.with({
      offers: { ...offers, seamFault: contents.linkFault ?? fault },
      fileCells: this.order > 1 ? this.curvedCells(cells) : undefined,
      fileSeams: seams,
    });
    const borders = this.piecesOf(contents.elements[dimension - 1], mesh.cell.facet);
    const corners = borders.corners.map((node) => verticesOfNodes[node] ?? -1);
    sortTuples(corners, mesh.cell.facet.vertexCount);
    const grouped = withGroups(
      mesh,
      scanner,
      contents,
      { elements: pieces.elements, cells: cellsOfPieces },
      { ...borders, corners },
      warn,
    );
    return withPoints(grouped, contents, (tag) => {
      const node = this.findNode(tag);
      return node < 0 ? undefined : [...points.subarray(node * dimension, (node + 1) * dimension)];
    });
  }
}

/** Checks that a file's elements are a mesh, and builds it. */
export const assembleMesh = (scanner: Scanner, contents: Contents, warn: (message: string) => void): Mesh =>
  new Assembly(scanner, contents).assemble(warn);

function describeJoins(mesh: Mesh, nodeTag: (vertex: number) => number): string | undefined {
  const found = findNonconformity(mesh);
  if (found) {
    const nameCell = (cell: number): string => `element ${mesh.data.cellTags![cell]}`;
    const fault = describeNonconformity(mesh, found, nameCell, (vertex) => `node ${nodeTag(vertex)}`);
    return `${fault}; ${found.kind === "overlap" ? "" : "unless that is a crack, "}join the pieces in Gmsh with \`BooleanFragments\``;
  }
  const twins = coincidentVertices(mesh)
    ?.map(nodeTag)
    .sort((first, second) => first - second);
  return (
    twins &&
    `nodes ${twins[0]} and ${twins[1]} are at the same place, so the mesh has a slit there whose sides are boundary; if it should not, join the pieces in Gmsh with \`Coherence\` or \`BooleanFragments\``
  );
}
