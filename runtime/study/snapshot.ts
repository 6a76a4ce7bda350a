// What a solved level offers for drawing and export.
import { Binding, evaluatePoints } from "../assembly/binding.js";
import { cellSet, facetSet } from "../assembly/domain.js";
import type { State, Stability } from "../assembly/state.js";
import type { FieldOutput } from "../contract.js";
import { WeakformError } from "../errors.js";
import { formatComplex } from "../linalg/eigen/dense.js";
import { maxNorm } from "../linalg/vectors.js";
import { shapeNodes } from "../mesh/curved/nodes.js";
import { CellMap, ownCell } from "../mesh/mapping.js";
import { notFinite, withBorderLimits } from "../space/border-limits.js";
import { realFields } from "../space/complex.js";
import { type DiscreteField, evaluateOnEntities, toComponents } from "../space/evaluate.js";
import { entitiesOf } from "../space/space.js";
import { modeOf } from "../systems/spectral/modes.js";
import type { EstimatorTerm, SampledField, Snapshot } from "./results.js";

function sampledField(field: DiscreteField): SampledField {
  const { descriptor, element, facets, mesh } = field.space;
  // On a bent cell a Piola map is no polynomial.
  const isRational = element.mapping !== "identity" && shapeNodes(mesh).bent?.includes(1);
  return {
    name: descriptor.name,
    shape: descriptor.space.shape,
    degree: element.polynomialDegree + (isRational ? 1 : 0),
    mapping: element.global ? undefined : element.mapping,
    continuous: element.continuity === "value",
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
  const limited = withBorderLimits(sample, ownCell(mesh, halves !== undefined), kernel.outputCount);
  return { ...rest, on: halves ? "facets" : "cells", entities, sample: limited };
}

/** Whatever draws or writes the output gets its values from here, so none that is not finite goes without a word. */
async function watchedOutput(state: State, output: FieldOutput): Promise<SampledField> {
  const field = await sampledOutput(state, output);
  const { mesh, options } = state.discretisation;
  const { outputCount, domain } = output.kernel;
  const sample = (entities: Int32Array, points: Float64Array): Float64Array => {
    const values = field.sample(entities, points);
    const [first] = notFinite(values, outputCount);
    if (first === undefined) return values;
    const pointCount = values.length / entities.length / outputCount;
    const place = new Float64Array(mesh.dimension);
    new CellMap(mesh, field.on === "facets")
      .moveTo(entities[Math.floor(first / pointCount)])
      .toPhysical(points, first % pointCount, place, 0);
    options.warn?.(
      `the output '${field.name}' is infinite or NaN at (${Array.from(place, (value) => Number(value.toPrecision(6))).join(", ")}), ` +
        "and is written and drawn so; look for a division by zero, or a root or logarithm of a negative number",
      domain.source.location,
    );
    return values;
  };
  return { ...field, sample };
}

export async function estimatorTerms(state: State): Promise<EstimatorTerm[]> {
  const result: EstimatorTerm[] = [];
  for (const [index, { name, terms, combination }] of state.discretisation.module.estimators.entries()) {
    const squares = (await state.estimate(index)).terms;
    terms.forEach(({ text, location: { file, line } }, term) => {
      const value = Math.sqrt(Math.max(0, squares[term]));
      result.push({ estimator: name, text, file, line, value, ...(combination && { combined: true }) });
    });
  }
  return result;
}

/** A single mode is the unknowns themselves. */
function sampledModes(state: State): SampledField[] {
  const { module } = state.discretisation;
  return [...state.spectra].flatMap(([eigenvalue, spectrum]) => {
    const unknowns = spectrum.fields.filter((field) => module.fields[field].kind === "unknown");
    return (spectrum.values.length > 1 ? spectrum.values : []).flatMap((value, index) =>
      unknowns
        .flatMap((field) => realFields(modeOf(state, spectrum, field, index)).map(sampledField))
        .map((field) => ({
          ...field,
          name: `${field.name}.mode${index}`,
          mode: { of: field.name, index, eigenvalue, value: formatComplex(value) },
        })),
    );
  });
}

function worstMode(state: State, { mode: { fields, values } }: Stability): Snapshot {
  const { module, mesh } = state.discretisation;
  const unknowns = fields.filter((field) => module.fields[field].kind === "unknown");
  const parts = unknowns.flatMap((field) => realFields(modeOf(state, { fields, modes: [values] }, field, 0)));
  // A null vector often lies in one field, and the rounding in the others would be drawn as a pattern.
  const rounding = 1e-12 * maxNorm(values);
  const shown = parts.map((part) =>
    maxNorm(part.values) > rounding ? part : { ...part, values: part.values.map(() => 0) },
  );
  return { mesh, fields: shown.map(sampledField), regions: [], indicators: [], terms: [] };
}

export async function takeSnapshot(state: State, estimated = true): Promise<Snapshot> {
  if (state.stability) return worstMode(state, state.stability);
  const { module, mesh, parts } = state.discretisation;
  const fields = module.fields.flatMap(({ kind }, index) =>
    kind === "unknown" ? realFields(state.field(index)).map(sampledField) : [],
  );
  for (const output of module.fieldOutputs) fields.push(await watchedOutput(state, output));
  fields.push(...sampledModes(state));
  const indicators = [];
  for (const [index, { name }] of estimated ? module.estimators.entries() : []) {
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
  return { mesh, fields, regions, indicators, terms: estimated ? await estimatorTerms(state) : [] };
}
