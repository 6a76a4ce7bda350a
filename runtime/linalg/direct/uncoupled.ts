// Components that share cells but no matrix entry, as in the projection of a tensor, are cheaper to factorise apart.
import type { Patches, SystemStructure } from "../solver.js";

/** The patches, split by sets of components that never couple. The sets lie side by side, so a cut parts them for free. */
export function separateUncoupled(structure: SystemStructure): Patches {
  const { patches } = structure;
  const sets = findSets(structure);
  if (!sets) return patches;
  const { dimension } = patches;
  const patchCount = patches.starts.length - 1;
  const setCount = sets.reduce((most, set) => Math.max(most, set)) + 1;
  let [low, high] = [Infinity, -Infinity];
  for (let k = 0; k < patches.centroids.length; k += dimension) {
    low = Math.min(low, patches.centroids[k]);
    high = Math.max(high, patches.centroids[k]);
  }

  const capacity = Math.min(patchCount * setCount, patches.unknowns.length);
  const starts = new Int32Array(capacity + 1);
  const unknowns = new Int32Array(patches.unknowns.length);
  const centroids = new Float64Array(dimension * capacity);
  let count = 0;
  for (let set = 0, length = 0; set < setCount; set++) {
    for (let patch = 0; patch < patchCount; patch++) {
      for (let k = patches.starts[patch]; k < patches.starts[patch + 1]; k++) {
        if (sets[patches.unknowns[k]] === set) unknowns[length++] = patches.unknowns[k];
      }
      if (length === starts[count]) continue;
      for (let axis = 0; axis < dimension; axis++)
        centroids[dimension * count + axis] = patches.centroids[dimension * patch + axis];
      centroids[dimension * count] += 2 * set * (high - low);
      starts[++count] = length;
    }
  }
  return {
    dimension,
    starts: starts.subarray(0, count + 1),
    unknowns,
    centroids: centroids.subarray(0, dimension * count),
  };
}

const STRIDE = 251;

/** The set of each unknown, unless there is only one. */
function findSets({ pattern: { size, rowStarts, columns }, fields }: SystemStructure): Int32Array | undefined {
  const componentCount = fields.reduce((sum, { blockSize }) => sum + blockSize, 0);
  if (componentCount < 2) return undefined;
  const components = new Int32Array(size);
  let first = 0;
  for (const { start, end, blockSize } of fields) {
    for (let unknown = start; unknown < end; unknown++) components[unknown] = first + ((unknown - start) % blockSize);
    first += blockSize;
  }
  const labels = Int32Array.from({ length: componentCount }, (_, component) => component);
  let setCount = componentCount;
  // Striding meets all fields early, so a coupled system is recognised from a few rows.
  for (let offset = 0; offset < STRIDE; offset++) {
    for (let row = offset; row < size; row += STRIDE) {
      for (let entry = rowStarts[row]; entry < rowStarts[row + 1]; entry++) {
        const kept = labels[components[row]];
        const merged = labels[components[columns[entry]]];
        if (kept === merged) continue;
        if (--setCount === 1) return undefined;
        for (let component = 0; component < componentCount; component++)
          if (labels[component] === merged) labels[component] = kept;
      }
    }
  }
  const distinct = [...new Set(labels)];
  const numbers = labels.map((label) => distinct.indexOf(label));
  return size > 0 ? components.map((component) => numbers[component]) : undefined;
}
