// Meshes and fields as figures. Their size depends on the pixels, not on the number of cells.
import type { Mesh } from "../../runtime/mesh/mesh.js";
import type { SampledField, Snapshot } from "../../runtime/study/results.js";
import { type Colour, mix, parseColour, ramp, seriesColour, viridis } from "../colours.js";
import { type ColourBar, framed } from "./frame.js";
import { figure, type Markup, markup, minus, type Part, symbol } from "../markup.js";
import { valuesAtPixels } from "./sampling.js";
import { linearTicks, logarithmicTicks } from "../scales.js";
import { cutView, edgesView, facesView, over, planeView, surfaceView, type View } from "./views.js";

const white: Colour = [255, 255, 255];
const ink: Colour = [24, 28, 36];
/** The palette of a field: transparent, these two, then the colour map. */
const [outlined, absent, firstShade] = [1, 2, 3];
const shades = 200;
const mostModes = 12;
const fieldPalette = [white, ink, [232, 232, 232] as const, ...ramp(viridis, shades)];

export interface MeshPicture {
  readonly figures: readonly Markup[];
  /** False once the edges cover most of the picture. */
  readonly legible: boolean;
}

export function drawLevel(snapshot: Snapshot, level?: number): { mesh: MeshPicture; fields: Markup[] } {
  const { mesh } = snapshot;
  const cells = new Int32Array(mesh.cellCount).map((_, cell) => cell);
  const whole = mesh.dimension === 2 ? [planeView(mesh)] : [surfaceView(mesh, cells), cutView(mesh, cells)];
  const fields = snapshot.fields
    .filter((field) => field.entities.length > 0 && (field.mode?.index ?? 0) < mostModes)
    .flatMap((field) => viewsOf(field, mesh, whole).map((view) => drawField(field, mesh, view)));
  const indicators = snapshot.indicators.flatMap(({ name, values }) =>
    whole.map((view) => drawIndicator(name, values, view)),
  );
  const meshes = whole.map((view) => drawMesh(snapshot, level, view));
  return {
    mesh: { figures: meshes.map(({ figure }) => figure), legible: meshes[0].legible },
    fields: [...fields, ...indicators],
  };
}

function viewsOf({ on, entities }: SampledField, mesh: Mesh, whole: View[]): View[] {
  if (on === "facets") return [(mesh.dimension === 2 ? edgesView : facesView)(mesh, entities, whole[0])];
  if (mesh.dimension === 2 || entities.length === mesh.cellCount) return whole;
  const cut = cutView(mesh, entities);
  const coplanar = cut.cut?.position === whole[1].cut?.position;
  return [over(surfaceView(mesh, entities), whole[0]), coplanar ? over(cut, whole[1]) : cut];
}

function placeOf({ cut }: View): Part {
  return cut && [", cut at ", symbol(`x_${cut.axis}`, "html"), ` = ${rounded(cut.position)}`];
}

function rounded(value: number): string {
  return minus(String(Number(value.toPrecision(6))));
}

function drawField(field: SampledField, mesh: Mesh, view: View): Markup {
  const values = valuesAtPixels(field, mesh, view.canvas);
  const scalar = field.shape.length === 0;
  const shown = scalar ? values : lengthsOf(values, view.canvas.entities.length);
  const bar = linearBar(shown);
  const directed = field.on === "cells" && field.shape.length === 1 && field.shape[0] === mesh.dimension;
  const picture = { title: field.name, pixels: paint(shown, bar, view), palette: fieldPalette, bar };
  const { mode } = field;
  const name = symbol(mode?.of ?? field.name, "html");
  const pair = mode && [`, mode ${mode.index}: `, symbol(mode.eigenvalue, "html"), ` = ${minus(mode.value)}`];
  const drawing = framed(view, { ...picture, vectors: directed ? values : undefined });
  return figure(drawing, [scalar ? name : ["|", name, "|"], pair, placeOf(view)]);
}

function drawIndicator(name: string, values: Float64Array, view: View): Markup {
  const { entities } = view.canvas;
  const shown = new Float64Array(entities.length).fill(NaN);
  for (let pixel = 0; pixel < shown.length; pixel++) {
    if (entities[pixel] < 0) continue;
    shown[pixel] = entities[pixel] === entities[pixel - 1] ? shown[pixel - 1] : Math.log10(values[entities[pixel]]);
  }
  // At least one decade, so that evenly spread indicators look even, and at most six.
  const [least, high] = rangeOf(shown);
  const low = Math.max(high - 6, Math.min(high - 1, least));
  const bar = Number.isFinite(high) ? { low, high, ticks: logarithmicTicks(low, high) } : undefined;
  const drawing = framed(view, { title: name, pixels: paint(shown, bar, view), palette: fieldPalette, bar });
  return figure(drawing, ["indicators of ", symbol(name, "html"), bar ? "" : ": all zero", placeOf(view)]);
}

function lengthsOf(values: Float64Array, count: number): Float64Array {
  const components = values.length / count;
  const lengths = new Float64Array(count);
  for (let pixel = 0, slot = 0; pixel < count; pixel++) {
    let sum = 0;
    for (let component = 0; component < components; component++, slot++) sum += values[slot] * values[slot];
    lengths[pixel] = sum === Infinity ? Math.hypot(...values.subarray(slot - components, slot)) : Math.sqrt(sum);
  }
  return lengths;
}

/** Values beyond this take the colour of the bar's end, since the arithmetic of a longer bar would overflow. */
const largestOnBar = 1e305;

function rangeOf(values: Float64Array): [number, number] {
  let low = Infinity;
  let high = -Infinity;
  for (let index = 0; index < values.length; index++) {
    const value = values[index];
    if (value < low && Math.abs(value) < largestOnBar) low = value;
    if (value > high && Math.abs(value) < largestOnBar) high = value;
  }
  return [low, high];
}

function linearBar(values: Float64Array): ColourBar | undefined {
  const [least, most] = rangeOf(values);
  if (least > most) return undefined;
  const size = Math.max(Math.abs(least), Math.abs(most)) || 1;
  // Rounding errors are not worth a colour scale.
  if (most - least <= 1e-11 * size) {
    return {
      low: most - size,
      high: most + size,
      ticks: [{ value: most, label: minus(String(Number(most.toPrecision(4)))) }],
    };
  }
  // No pixel lies quite on an extremum, so the bar reaches for a round value that is just beyond.
  const slack = 0.01 * (most - least);
  const { ticks, factor } = linearTicks(least - slack, most + slack, 7);
  const marked = ticks.map(({ value }) => value);
  return { low: Math.min(least, ...marked), high: Math.max(most, ...marked), ticks, factor };
}

function paint(values: Float64Array, bar: ColourBar | undefined, { canvas, outline, backdrop }: View): Uint8Array {
  const pixels = new Uint8Array(values.length);
  const { entities } = backdrop ?? canvas;
  const low = bar?.low ?? NaN;
  const steps = (shades - 1) / ((bar?.high ?? NaN) - low);
  for (let pixel = 0; pixel < pixels.length; pixel++) {
    const shade = (values[pixel] - low) * steps;
    if (outline[pixel]) pixels[pixel] = outlined;
    else if (!Number.isNaN(shade)) pixels[pixel] = firstShade + Math.max(0, Math.min(shades - 1, shade + 0.5));
    else if (entities[pixel] >= 0) pixels[pixel] = absent;
  }
  return pixels;
}

/** The palette of a mesh: transparent, then for each tint of a region each depth of ink. */
const tints = [white, ...Array.from({ length: 6 }, (_, index) => mix(white, parseColour(seriesColour(index)), 0.3))];
const depths = 16;
const meshPalette = [
  white,
  ...tints.flatMap((tint) => Array.from({ length: depths }, (_, depth) => mix(tint, ink, depth / (depths - 1)))),
];

function drawMesh(
  { mesh, regions }: Snapshot,
  level: number | undefined,
  view: View,
): { figure: Markup; legible: boolean } {
  const { entities, clearance, slopes } = view.canvas;
  const tinted = regions.filter(({ cells }) => cells.includes(0)).slice(0, tints.length - 1);
  const used = new Uint8Array(tints.length);
  const pixels = new Uint8Array(entities.length);
  let covered = 0;
  let inked = 0;
  for (let pixel = 0; pixel < pixels.length; pixel++) {
    if (entities[pixel] >= 0) {
      let tint = 0;
      for (let region = tinted.length; region > 0; region--)
        if (tinted[region - 1].cells[entities[pixel]]) tint = region;
      used[tint] = 1;
      const stroke = Math.max(0, 1 - clearance[pixel]);
      // A solid is lit from the upper left.
      const slopeX = slopes[2 * pixel];
      const slopeY = slopes[2 * pixel + 1];
      const shadow = view.axes ? 0 : 0.15 * (1 - (0.6 + 0.4 * slopeX + 0.7 * slopeY) / Math.hypot(1, slopeX, slopeY));
      pixels[pixel] = 1 + tint * depths + Math.round((depths - 1) * Math.max(stroke, shadow + stroke * (1 - shadow)));
      covered++;
      inked += stroke;
    }
    if (view.outline[pixel]) pixels[pixel] = depths;
  }
  const key = tinted.map(({ name }, index) => {
    const swatch = markup`<span class="swatch" style="background:rgb(${tints[index + 1].join(",")})"></span>`;
    return used[index + 1] === 1 && markup` <span class="key">${swatch}${symbol(name, "html")}</span>`;
  });
  const caption = `${level === undefined ? "" : `level ${level}: `}${mesh.cellCount.toLocaleString("en")} cells`;
  const drawing = framed(view, { title: caption, pixels, palette: meshPalette });
  return {
    figure: figure(drawing, [caption, placeOf(view), key.some(Boolean) && markup`<br>${key}`]),
    legible: inked < 0.5 * covered,
  };
}
