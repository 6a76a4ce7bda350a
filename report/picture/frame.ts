// The vector part of a picture: its axes, lines and colour bar, around and over the pixels.
import { scaleLinear } from "d3-scale";
import { type Colour, ramp, viridis } from "../colours.js";
import { type Markup, markup, type Part, svg, symbol, text } from "../markup.js";
import { linearTicks, rounded } from "../scales.js";
import { border, type Camera } from "./camera.js";
import type { ColourBar } from "./colour-bar.js";
import { pngUrl } from "./png.js";
import { drawStrokes, type Point, type Strokes } from "./strokes.js";
import type { View } from "./views.js";

const left = 46;
const top = 22;

export interface Picture {
  readonly title: string;
  readonly pixels: Uint8Array;
  readonly palette: readonly Colour[];
  readonly bar?: ColourBar;
  readonly lines?: Strokes;
}

export function framed({ camera }: View, { title, pixels, palette, bar, lines }: Picture): Markup {
  const { scale } = camera;
  const [width, height] = [camera.width * scale, camera.height * scale];
  const barHeight = Math.max(90, height - 2 * border * scale);
  const colourAt = ([column, row]: Point): Colour =>
    palette[pixels[Math.floor(row) * camera.width + Math.floor(column)]];
  const content = [
    markup`<image x="${left}" y="${top}" width="${width}" height="${height}" href="${pngUrl(pixels, camera.width, palette)}"/>`,
    camera.axes ? axes(camera, camera.axes) : triad(camera, 22, top + height + 4),
    lines && markup`<g transform="translate(${left} ${top})">${drawStrokes(lines, colourAt, scale)}</g>`,
    bar && colourBar(bar, left + width + 10, top + border * scale, barHeight, lines?.kind === "contours"),
  ];
  const below = (bar ? Math.max(height, barHeight - 20) : height) + 34;
  return svg(left + width + (bar ? 76 : 14), top + below, title, content);
}

/** What a caption must say of a view: where it cuts, and how much it stretches. */
export function placeOf({ cuts = [], camera: { axes, zooms } }: View): Part {
  const name = (axis: number): Markup => symbol(`x_${axis}`, "html");
  const stretch = Math.max(zooms[0] / zooms[1], zooms[1] / zooms[0]);
  return [
    cuts.map(({ axis, position }, at) => [at === 0 ? ", cut at " : ", ", name(axis), ` = ${rounded(position)}`]),
    axes &&
      stretch > 1.05 && [", ", name(axes[Number(zooms[1] > zooms[0])]), ` stretched ${rounded(stretch, 2)} times`],
  ];
}

function coordinateName(axis: number): Markup {
  return symbol(`x_${axis}`, "svg");
}

function axes({ width, height, ranges, scale }: Camera, shown: readonly number[]): Part {
  const inset = border * scale;
  const lengths = [width, height].map((pixels) => (pixels - 2 * border) * scale);
  const base = top + height * scale + 1;
  const edge = left - 1;
  return shown.map((axis, direction) => {
    const { low, high } = ranges[direction];
    // Labels far from the origin are long.
    const room = direction === 1 ? 30 : Math.max(Math.abs(low), Math.abs(high)) > 100 * (high - low) ? 80 : 40;
    const { ticks, factor } = linearTicks(low, high, Math.max(2, Math.min(12, Math.floor(lengths[direction] / room))));
    const offsetOf = scaleLinear([low, high], [inset, inset + lengths[direction]]);
    const marks = ticks.map(({ value, label }) => {
      const offset = offsetOf(value);
      return direction === 0
        ? [line(`M${(left + offset).toFixed(1)} ${base}v4`), text(left + offset, base + 16, "middle", label)]
        : [line(`M${edge} ${(base - 1 - offset).toFixed(1)}h-4`), text(edge - 7, base + 3 - offset, "end", label)];
    });
    const name = [coordinateName(axis), factor && [" ", factor]];
    return direction === 0
      ? [
          marks,
          line(`M${left + inset} ${base}h${lengths[0]}`),
          text(left + inset + lengths[0] / 2, base + 29, "middle", name),
        ]
      : [marks, line(`M${edge} ${top + inset}v${lengths[1]}`), text(edge - 22, top - 9, "start", name)];
  });
}

function line(path: string): Markup {
  return markup`<path d="${path}" fill="none" stroke="#000" stroke-width="0.7"/>`;
}

function triad({ directions }: Camera, x: number, y: number): Part {
  return [0, 1, 2].map((axis) => {
    const [right, up] = [directions[0][axis], directions[1][axis]];
    const reach = 20 + 9 / Math.hypot(right, up);
    return [
      line(`M${x} ${y}l${(20 * right).toFixed(1)} ${(-20 * up).toFixed(1)}`),
      text(x + reach * right + (right < 0 ? 3 : 0), y - reach * up + 4, "middle", coordinateName(axis)),
    ];
  });
}

const gradient = pngUrl(
  Uint8Array.from({ length: 128 }, (_, row) => 128 - row),
  1,
  [[0, 0, 0], ...ramp(viridis, 128)],
);

/** It ends in a point where values lie beyond it. */
function colourBar(bar: ColourBar, x: number, start: number, length: number, contoured: boolean): Markup {
  const { low, high, ticks, factor, levels } = bar;
  const [upper, lower] = [bar.above, bar.below].map((extreme) => (extreme === undefined ? 0 : 9));
  const [y, height] = [start + upper, length - upper - lower];
  const rowOf = scaleLinear([low, high], [y + height, y]);
  const box = markup`x="${x}" y="${y}" width="11" height="${height}"`;
  const marks = ticks.map(({ value, label }) => [
    line(`M${x + 11} ${rowOf(value).toFixed(1)}h${label ? 4 : 2}`),
    label && text(x + 18, rowOf(value) + 4, "start", label),
  ]);
  const stroke = markup`stroke="#000" stroke-width="0.7"`;
  const tip = (base: number, rise: number, colour?: string): Part =>
    rise !== 0 && markup`<path class="beyond" d="M${x} ${base}l5.5 ${rise}l5.5 ${-rise}" fill="${colour}" ${stroke}/>`;
  const rungs =
    contoured &&
    markup`<path d="${levels.map((level) => markup`M${x} ${rowOf(level)}h11`)}" stroke="#fff" stroke-width="0.6"/>`;
  const content = [
    markup`<image ${box} preserveAspectRatio="none" href="${gradient}"/>${rungs}<rect ${box} fill="none" ${stroke}/>`,
    tip(y, -upper, viridis.at(-1)),
    tip(y + height, lower, viridis[0]),
    marks,
    factor && text(x, start - 7, "start", factor),
  ];
  return markup`<g class="bar">${content}</g>`;
}
