import { lattice, latticePoints } from "../runtime/element/lattice.js";
import { ownCell } from "../runtime/mesh/mapping.js";
import type { Mesh } from "../runtime/mesh/mesh.js";
import type { SampledField } from "../runtime/study/results.js";
import { batches, componentCount, lengthAt } from "../runtime/study/sampled.js";

export type Range = readonly [low: number, high: number];

/** By dimension, the divisions of the lattice on which the most promising entities are searched. */
const fineDivisions = [1, 240, 60, 18];
const candidates = 12;

/** The largest values that it is offered, and their entities. */
class Leaders {
  readonly list: { value: number; entity: number }[] = [];

  offer(value: number, entity: number): void {
    const { list } = this;
    if (value === -Infinity || (list.length === candidates && value <= list[candidates - 1].value)) return;
    list.push({ value, entity });
    list.sort((a, b) => b.value - a.value).splice(candidates);
  }
}

/** The range of each component of a field and, last, of its length. It is searched between the nodes too. */
export function rangesOf(field: SampledField, mesh: Mesh): Range[] {
  const cell = ownCell(mesh, field.on === "facets");
  const components = componentCount(field);
  const leaders = Array.from({ length: components + 1 }, () => ({ lows: new Leaders(), highs: new Leaders() }));
  const search = (entities: Int32Array, divisions: number): void => {
    const count = lattice(cell, divisions).length;
    const points = latticePoints(cell, divisions);
    for (const batch of batches(entities, count)) {
      const values = field.sample(batch, points);
      leaders.forEach(({ lows, highs }, component) => {
        for (let index = 0; index < batch.length; index++) {
          let [low, high] = [Infinity, -Infinity];
          for (let slot = index * count * components, point = 0; point < count; point++, slot += components) {
            const value = component < components ? values[slot + component] : lengthAt(values, slot, components);
            if (value < low) low = value;
            if (value > high) high = value;
          }
          lows.offer(-low, batch[index]);
          highs.offer(high, batch[index]);
        }
      });
    }
  };
  const fine = fineDivisions[cell.dimension];
  const few = field.entities.length <= candidates ** 2;
  search(field.entities, field.degree > 1 && few ? fine : field.degree);
  if (field.degree > 1 && !few) {
    const promising = leaders.flatMap(({ lows, highs }) => [...lows.list, ...highs.list]).map(({ entity }) => entity);
    search(Int32Array.from(new Set(promising)).sort(), fine);
  }
  return leaders.map(({ lows, highs }) => [-(lows.list[0]?.value ?? NaN), highs.list[0]?.value ?? NaN]);
}
