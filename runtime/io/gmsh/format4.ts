import { readCount, readDimension, readElementType, type Contents, type SectionReaders } from "./contents.js";
import { readPeriodic } from "./periodic.js";
import type { Scanner } from "./scanner.js";

export const format4: SectionReaders = new Map([
  ["Entities", readEntities],
  ["PartitionedEntities", readEntities],
  ["Nodes", readNodes],
  ["Elements", readElements],
  ["Periodic", (scanner, contents) => readPeriodic(scanner, contents, true)],
]);

const ownerOf = ({ entitySections }: Contents, entity: number): number =>
  entity + 2 ** 32 * Math.max(0, entitySections - 1);

function readTags(scanner: Scanner, what: string): number[] {
  return Array.from({ length: readCount(scanner, what, 1) }, () => scanner.int("a tag"));
}

function readEntities(scanner: Scanner, contents: Contents): void {
  const { groupsOfOwners, partitions } = contents;
  scanner.startBlock();
  const partitioned = scanner.section === "PartitionedEntities";
  if (partitioned) {
    partitions.count = scanner.size("the number of partitions");
    for (let value = 2 * readCount(scanner, "ghost entities", 2); value > 0; value--) scanner.int("a tag");
  } else contents.entitySections++;
  const counts = ["points", "curves", "surfaces", "volumes"].map((what) => readCount(scanner, what, 5));
  counts.forEach((count, dimension) => {
    for (let entity = 0; entity < count; entity++) {
      const tag = scanner.int("an entity tag");
      let parentDimension = dimension;
      if (partitioned) {
        parentDimension = scanner.int("a dimension");
        scanner.int("an entity tag");
        for (const partition of readTags(scanner, "partitions")) {
          partitions.mentioned.add(partition);
          if (parentDimension === dimension) partitions.present[dimension].add(partition);
        }
      }
      scanner.skipDoubles(dimension === 0 ? 3 : 6, "a coordinate");
      // A negative tag only reverses the entity within its group.
      const groups = readTags(scanner, "physical tags").map(Math.abs);
      if (dimension > 0) readTags(scanner, "bounding entities");
      // A border between partitions carries the tags of the entity that it cuts, which are of another dimension.
      if (parentDimension === dimension) groupsOfOwners[dimension].set(ownerOf(contents, tag), [...new Set(groups)]);
    }
  });
}

/** Reads the header that $Nodes and $Elements share, and then each block, which returns its size. */
function readBlocks(scanner: Scanner, what: string, valuesEach: number, readBlock: () => number): void {
  scanner.startBlock();
  const blocks = readCount(scanner, "blocks", 4);
  const claimed = readCount(scanner, what, valuesEach);
  const header = scanner.mark;
  scanner.size("the smallest tag");
  scanner.size("the largest tag");
  let found = 0;
  for (let block = 0; block < blocks; block++) found += readBlock();
  if (found !== claimed) {
    scanner.fail(
      `$${scanner.section} claims ${claimed} ${what}, but its blocks have ${found}; save the mesh again from Gmsh`,
      header,
    );
  }
}

function readNodes(scanner: Scanner, { nodes }: Contents): void {
  readBlocks(scanner, "nodes", 4, () => {
    const dimension = readDimension(scanner);
    scanner.int("an entity tag");
    const parameters = scanner.int("0 or 1 for parametric nodes") === 0 ? 0 : dimension;
    const first = nodes.extend(readCount(scanner, "nodes", 4));
    for (let node = first; node < nodes.count; node++) nodes.tags[node] = scanner.size("a node tag");
    for (let node = first; node < nodes.count; node++) {
      nodes.offsets[node] = scanner.startRecord();
      nodes.readPoint(scanner, node);
      scanner.skipDoubles(parameters, "a parametric coordinate");
      scanner.endRecord();
    }
    return nodes.count - first;
  });
}

function readElements(scanner: Scanner, contents: Contents): void {
  readBlocks(scanner, "elements", 2, () => {
    const dimension = readDimension(scanner);
    const owner = ownerOf(contents, scanner.int("an entity tag"));
    const type = readElementType(scanner);
    if (type.dimension !== dimension) {
      scanner.fail(
        `elements of dimension ${type.dimension} are in an entity of dimension ${dimension}; save the mesh again from Gmsh`,
      );
    }
    const count = readCount(scanner, "elements", 1 + type.nodes.length);
    for (let index = 0; index < count; index++) {
      const offset = scanner.startRecord();
      contents.elements[dimension].read(scanner, type, scanner.size("an element tag"), owner, offset);
      scanner.endRecord();
    }
    return count;
  });
}
