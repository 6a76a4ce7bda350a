// Unknowns that lie in exactly the same patches form a group, and the analysis treats them as one weighted node.
import { Ints } from "./arrays";
import { heapTop, ints, release, zeros } from "./heap";

export let groupCount: i32;
export let groupOf!: Ints;
export let weights!: Ints;
/** The groups of each patch. */
export let patchStarts!: Ints;
export let patchGroups!: Ints;
/** The patches of each group. */
export let groupStarts!: Ints;
export let groupPatches!: Ints;

/** Overwrites the patches' lists of unknowns with lists of groups. */
export function findGroups(size: i32, patchCount: i32, starts: Ints, members: Ints): void {
  groupOf = zeros(size);
  weights = zeros(size);
  patchStarts = starts;
  patchGroups = members;
  const mark = heapTop();
  splitByPatches(size, patchCount, zeros(size + 1), zeros(size + 1), ints(size + 1));
  release(mark);
  compressPatches(patchCount, zeros(groupCount));
  release(mark);
  for (let unknown = 0; unknown < size; unknown++) weights.add(groupOf[unknown], 1);
  transpose(patchCount);
}

/** Starts from one group; each patch splits the groups it meets into the part inside it and the rest. */
function splitByPatches(size: i32, patchCount: i32, sizes: Ints, lastPatch: Ints, inside: Ints): void {
  const starts = patchStarts;
  const members = patchGroups;
  const groups = groupOf;
  let used = 1;
  let free = -1;
  sizes[0] = size;
  for (let patch = 1; patch <= patchCount; patch++) {
    for (let k = starts[patch - 1], end = starts[patch]; k < end; k++) {
      const group = groups[members[k]];
      if (lastPatch[group] != patch) {
        if (sizes[group] == 1) continue;
        lastPatch[group] = patch;
        const part = free < 0 ? used++ : free;
        if (free >= 0) free = inside[free];
        inside[group] = part;
      }
      groups[members[k]] = inside[group];
      sizes.add(inside[group], 1);
      if (sizes.add(group, -1) == 0) {
        inside[group] = free;
        free = group;
      }
    }
  }
  // Numbering the groups as the patches meet them keeps neighbours close in memory.
  memory.fill(inside.at(0), 0xff, used << 2);
  let count = 0;
  for (let k = 0, end = starts[patchCount]; k < end; k++) {
    const group = groups[members[k]];
    if (inside[group] < 0) inside[group] = count++;
    members[k] = inside[group];
  }
  for (let unknown = 0; unknown < size; unknown++) groups[unknown] = inside[groups[unknown]];
  groupCount = count;
}

function compressPatches(patchCount: i32, lastPatch: Ints): void {
  const starts = patchStarts;
  const members = patchGroups;
  let length = 0;
  for (let patch = 1, k = 0; patch <= patchCount; patch++) {
    for (const end = starts[patch]; k < end; k++) {
      const group = members[k];
      if (lastPatch[group] == patch) continue;
      lastPatch[group] = patch;
      members[length++] = group;
    }
    starts[patch] = length;
  }
}

function transpose(patchCount: i32): void {
  const members = patchGroups;
  const length = patchStarts[patchCount];
  const starts = zeros(groupCount + 1);
  const patches = ints(length);
  for (let k = 0; k < length; k++) starts.add(members[k], 1);
  for (let group = 0; group < groupCount; group++) starts.add(group + 1, starts[group]);
  for (let patch = patchCount - 1, k = length - 1; patch >= 0; patch--) {
    for (const start = patchStarts[patch]; k >= start; k--) patches[starts.add(members[k], -1)] = patch;
  }
  groupStarts = starts;
  groupPatches = patches;
}
