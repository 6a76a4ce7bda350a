import type { Contents } from "./contents.js";

/**
 * With Mesh.PartitionOldStyleMsh2 = 0, Gmsh moves the elements of group 7 to one group for each partition, named like
 * `_part{2}_physical{7}_dim{1}`. This puts them back. A name with several partitions is a border between them.
 */
export function restorePartitionedGroups({ names, groupsOfOwners }: Contents): void {
  groupsOfOwners.forEach((owners, dimension) => {
    for (const [owner, groups] of owners) {
      const originals = groups.map((group) =>
        Number(/^_part\{\d+\}_physical\{-?(\d+)\}_dim\{\d\}$/.exec(names[dimension].get(group) ?? "")?.[1] ?? 0),
      );
      owners.set(owner, [...new Set([...groups, ...originals.filter((group) => group > 0)])]);
    }
  });
}

/** A warning, if the file holds only some partitions of a mesh. */
export function describeMissingPartitions({ partitions, nodes }: Contents, dimension: number): string | undefined {
  const { count, mentioned } = partitions;
  const present = [...partitions.present[dimension]].sort((first, second) => first - second);
  if (present.length === 0) return undefined;
  // Format 2.2 does not count the partitions, but a piece keeps the node tags of the whole, which leaves gaps.
  const hasOthers =
    count === undefined ? present[0] > 1 || nodes.tags.some((tag) => tag > nodes.count) : count > present.length;
  const lacksNeighbour = [...mentioned].some((partition) => !partitions.present[dimension].has(partition));
  if (!lacksNeighbour && !(present.length === 1 && hasOthers)) return undefined;
  return `the file holds only partition${present.length > 1 ? "s" : ""} ${present.join(", ")} of ${count ?? "a split mesh"}, so the domain is a piece of the whole and its cuts are boundary; save the mesh in one file, without \`-part_split\` or Mesh.PartitionSplitMeshFiles`;
}
