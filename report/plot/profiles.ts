// Fields, indicators and meshes on an interval.
import { extent as rangeOf } from "d3-array";
import { scaleLinear } from "d3-scale";
import { latticePoints } from "../../runtime/element/lattice.js";
import { extent, largestDiameter } from "../../runtime/mesh/geometry.js";
import type { Mesh } from "../../runtime/mesh/mesh.js";
import type { SampledField } from "../../runtime/study/results.js";
import { componentCount, componentNames, positionField } from "../../runtime/study/sampled.js";
import { seriesColour } from "../colours.js";
import { figure, type Markup, markup, type Part, svg, symbol, text } from "../markup.js";
import { linearTicks } from "../scales.js";
import { linearPlot, plotArea, plotWidth, type Point, thinned } from "./linear.js";
import type { Series } from "./log-log.js";

const mostPoints = 200_000;
const abscissa = symbol("x_0", "svg");

const endsOf = ({ coordinates }: Mesh): [number, number] => rangeOf(coordinates) as [number, number];

/** A curve for each component, from left to right. It breaks where the field does not live. */
function curvesOf(field: SampledField, mesh: Mesh): Series[] {
  const { entities, degree, on } = field;
  const position = positionField(mesh, on);
  const smooth = Math.max(2 * degree, Math.ceil((200 * largestDiameter(mesh)) / extent(mesh).diameter));
  const divisions = degree * position.degree <= 1 ? 1 : Math.min(smooth, Math.ceil(mostPoints / entities.length));
  const points = on === "cells" ? latticePoints(mesh.cell, divisions) : new Float64Array(0);
  const [places, values] = [position, field].map(({ sample }) => sample(entities, points));
  const count = places.length / entities.length;
  const middle = (row: number): number => places[row * count] + places[(row + 1) * count - 1];
  const rows = [...entities.keys()].sort((a, b) => middle(a) - middle(b));
  const components = componentCount(field);
  const gap = 1e-9 * extent(mesh).diameter;
  return componentNames(field).map((label, component) => {
    const all: Point[] = [];
    for (const row of rows) {
      const own = Array.from({ length: count }, (_, at): Point => [
        places[row * count + at],
        values[(row * count + at) * components + component],
      ]);
      if (own[0][0] > own[count - 1][0]) own.reverse();
      if (all.length > 0 && own[0][0] - all[all.length - 1][0] > gap && (on === "cells" || rows.length < 100))
        all.push([own[0][0], NaN]);
      all.push(...own);
    }
    const look = { colour: seriesColour(component), marker: component, dashed: false, heavy: false };
    return { label, length: label.length, points: thinned(all), ...look };
  });
}

/** One figure for each instant, all with the same axes. A field on points is dots, if they are few. */
export function drawProfile(
  instants: readonly SampledField[],
  mesh: Mesh,
  caption: Part,
  logarithmic = false,
): Markup[] {
  const curves = instants.map((field) => curvesOf(field, mesh));
  const values = curves.flat().flatMap(({ points }) => points.map(([, value]) => value));
  const [low = NaN, high = NaN] = rangeOf(values.filter(Number.isFinite));
  const [first, last] = endsOf(mesh);
  const { name } = instants[0];
  return curves.map((series) => {
    const { content, height } = linearPlot({
      xLabel: abscissa,
      series,
      reach: [
        [first, low],
        [last, high],
      ],
      logarithmic,
      marked: (points) => (points.length === 1 ? points : []),
    });
    return figure(svg(plotWidth, height, name, content), caption);
  });
}

export function drawSteps(name: string, indicators: Float64Array, mesh: Mesh): Markup {
  const sample = (cells: Int32Array, { length }: Float64Array): Float64Array =>
    new Float64Array(cells.length * length).map((_, at) => Math.log10(indicators[cells[Math.floor(at / length)]]));
  const field = { ...positionField(mesh, "cells"), name, shape: [], degree: 0, sample };
  const zero = indicators.every((value) => value === 0) && ": all zero";
  return drawProfile([field], mesh, ["indicators of ", symbol(name, "html"), zero], true)[0];
}

/** The vertices, as strokes across a line. */
export function drawDivisions(mesh: Mesh, caption: string): { figures: Markup[]; legible: boolean } {
  const { left, width } = plotArea;
  const column = scaleLinear(endsOf(mesh), [left, left + width]);
  const strokes = new Set(mesh.coordinates.map((x) => Math.round(4 * column(x)) / 4));
  const { ticks, factor } = linearTicks(...endsOf(mesh), 8);
  const content = [
    markup`<path d="M${left} 16h${width}${Array.from(strokes, (x) => markup`M${x} 8v16`)}" stroke="#181c24" stroke-width="0.6"/>`,
    ticks.map(({ value, label }) => text(column(value), 40, "middle", label)),
    text(left + width / 2, 56, "middle", [abscissa, factor && [" ", factor]]),
  ];
  return { figures: [figure(svg(plotWidth, 62, caption, content), caption)], legible: strokes.size < width / 1.5 };
}
