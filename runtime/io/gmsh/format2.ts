import { readCount, readDimension, readElementType, type Contents, type SectionReaders } from "./contents.js";
import type { ElementType } from "./element-types.js";
import { readPeriodic } from "./periodic.js";
import type { Scanner } from "./scanner.js";

export const format2: SectionReaders = new Map([
  ["Nodes", readNodes],
  ["ParametricNodes", readNodes],
  ["Elements", readElements],
  ["Periodic", (scanner, contents) => readPeriodic(scanner, contents, false)],
]);

function readNodes(scanner: Scanner, { nodes }: Contents): void {
  const parametric = scanner.section === "ParametricNodes";
  const first = nodes.extend(readCount(scanner, "nodes", 4));
  scanner.startBlock();
  for (let node = first; node < nodes.count; node++) {
    nodes.offsets[node] = scanner.startRecord();
    nodes.tags[node] = scanner.size("a node tag");
    nodes.readPoint(scanner, node);
    if (parametric) {
      const dimension = readDimension(scanner);
      scanner.int("an entity tag");
      // Nodes inside a volume have no parameters in this format.
      scanner.skipDoubles(dimension % 3, "a parametric coordinate");
    }
    scanner.endRecord();
  }
}

function readElements(scanner: Scanner, { elements, groupsOfOwners, partitions }: Contents): void {
  /** An element's tags are its physical group or 0, its entity, a count, its partition, and those where it is a ghost. */
  const readRest = (type: ElementType, tagCount: number, tag: number, offset: number): void => {
    const group = tagCount > 0 ? Math.abs(scanner.int("a physical tag")) : 0;
    for (let index = 1; index < tagCount; index++) {
      const value = scanner.int("a tag");
      if (index < 3 || value === 0) continue;
      if (value > 0) partitions.present[type.dimension].add(value);
      else partitions.mentioned.add(-value);
    }
    if (group > 0 && !groupsOfOwners[type.dimension].has(group)) groupsOfOwners[type.dimension].set(group, [group]);
    elements[type.dimension].read(scanner, type, tag, group, offset);
  };

  let remaining = readCount(scanner, "elements", 2);
  scanner.startBlock();
  while (remaining > 0) {
    if (scanner.binary) {
      const type = readElementType(scanner);
      const count = readCount(scanner, "elements", 1 + type.nodes.length);
      if (count > remaining)
        scanner.fail("$Elements has more entries than its header says; save the mesh again from Gmsh");
      const tagCount = scanner.size("the number of tags");
      for (let index = 0; index < count; index++)
        readRest(type, tagCount, scanner.size("an element tag"), scanner.mark);
      remaining -= count;
    } else {
      const offset = scanner.startRecord();
      const tag = scanner.size("an element tag");
      readRest(readElementType(scanner), scanner.size("the number of tags"), tag, offset);
      scanner.endRecord();
      remaining--;
    }
  }
}
