// What a solved level offers for drawing and export.
import { Binding, evaluatePoints } from "../assembly/binding.js";
import { cellSet, facetSet } from "../assembly/domain.js";
import type { State } from "../assembly/state.js";
import type { FieldOutput } from "../contract.js";
import { WeakformError } from "../errors.js";
import { evaluateOnEntities, toComponents } from "../space/evaluate.js";
import { entitiesOf } from "../space/space.js";
import type { EstimatorTerm, SampledField, Snapshot } from "./results.js";

function sampledField(state: State, index: number): SampledField {
  const field = state.field(index);
  const { descriptor, element, facets } = field.space;
  return {
    name: descriptor.name,
    shape: descriptor.space.shape,
    degree: element.polynomialDegree,
    continuous: element.family === "P",
    on: facets ? "facets" : "cells",
    entities: entitiesOf(field.space),
    sample: (entities, points) => toComponents(field.space, evaluateOnEntities(field, entities, points)),
  };
}

export async function sampledOutput(state: State, { kernel, ...rest }: FieldOutput): Promise<SampledField> {
  await state.prepare(kernel);
  const { mesh } = state.discretisation;
  const { entities, halves } = state.discretisation.domain(kernel.domain);
  const halfOf = new Map(halves && Array.from(entities, (facet, position) => [facet, halves[position]]));
  const sample = (chosen: Int32Array, points: Float64Array): Float64Array => {
    const set = halves
      ? facetSet(
          mesh,
          chosen.map((facet) => halfOf.get(facet) as number),
        )
      : cellSet(chosen);
    return evaluatePoints(new Binding(state, kernel, set, points));
  };
  return { ...rest, on: halves ? "facets" : "cells", entities, sample };
}

export async function estimatorTerms(state: State): Promise<EstimatorTerm[]> {
  const result: EstimatorTerm[] = [];
  for (const [index, { name, terms }] of state.discretisation.module.estimators.entries()) {
    const squares = (await state.estimate(index)).terms;
    terms.forEach(({ text, location: { file, line } }, term) => {
      result.push({ estimator: name, text, file, line, value: Math.sqrt(Math.max(0, squares[term])) });
    });
  }
  return result;
}

export async function takeSnapshot(state: State): Promise<Snapshot> {
  const { module, mesh, parts } = state.discretisation;
  const fields = module.fields.flatMap(({ kind }, index) => (kind === "unknown" ? [sampledField(state, index)] : []));
  for (const output of module.fieldOutputs) fields.push(await sampledOutput(state, output));
  const indicators = [];
  for (const [index, { name }] of module.estimators.entries()) {
    indicators.push({ name, values: (await state.estimate(index)).indicators.map(Math.sqrt) });
  }
  const regions = module.partNames.flatMap(([name, part]) => {
    try {
      return module.parts[part].kind === "cells" ? [{ name, cells: parts.cells(part) }] : [];
    } catch (error) {
      // An empty region is a fault only where it is used.
      if (error instanceof WeakformError) return [];
      throw error;
    }
  });
  return { mesh, fields, regions, indicators, terms: await estimatorTerms(state) };
}
