// The vector part of a picture: its axes, arrows and colour bar, around and over the pixels.
import { type Colour, ramp, viridis } from "../colours.js";
import { type Markup, markup, type Part, svg, symbol, text } from "../markup.js";
import { pngUrl } from "./png.js";
import { linearTicks, type Tick } from "../scales.js";
import { border, oblique, type View } from "./views.js";

/** Units of the drawing per pixel: two pixels to the unit are sharp in print and on dense screens. */
const scale = 0.42;
const left = 46;
const top = 22;

export interface ColourBar {
  readonly low: number;
  readonly high: number;
  readonly ticks: readonly Tick[];
  readonly factor?: Markup;
}

export interface Picture {
  readonly title: string;
  readonly pixels: Uint8Array;
  readonly palette: readonly Colour[];
  readonly bar?: ColourBar;
  /** A vector at each pixel, with a component per axis of the mesh. */
  readonly vectors?: Float64Array;
}

export function framed(view: View, picture: Picture): Markup {
  const { title, pixels, palette, bar } = picture;
  const width = view.canvas.width * scale;
  const height = view.canvas.height * scale;
  const barHeight = Math.max(90, height - 2 * border * scale);
  const content = [
    markup`<image x="${left}" y="${top}" width="${width}" height="${height}" href="${pngUrl(pixels, view.canvas.width, palette)}"/>`,
    view.axes ? axes(view) : triad(22, top + height - 8),
    arrows(view, picture),
    bar && colourBar(bar, left + width + 10, top + border * scale, barHeight),
  ];
  return svg(
    left + width + (bar ? 76 : 14),
    top + (bar ? Math.max(height, barHeight - 20) : height) + 34,
    title,
    content,
  );
}

function coordinateName(axis: number): Markup {
  return symbol(`x_${axis}`, "svg");
}

function axes({ canvas, axes }: View): Part {
  const inset = border * scale;
  const lengths = [canvas.width, canvas.height].map((pixels) => (pixels - 2 * border) * scale);
  const base = top + canvas.height * scale + 1;
  const edge = left - 1;
  return axes?.map(({ axis, low, high }, direction) => {
    // Labels far from the origin are long.
    const room = direction === 1 ? 40 : Math.max(Math.abs(low), Math.abs(high)) > 100 * (high - low) ? 80 : 40;
    const { ticks, factor } = linearTicks(low, high, Math.max(2, Math.floor(lengths[direction] / room)));
    const marks = ticks.map(({ value, label }) => {
      const offset = inset + ((value - low) / (high - low)) * lengths[direction];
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

function triad(x: number, y: number): Part {
  return [0, 1, 2].map((axis) => {
    const [right, up] = [oblique[0][axis], oblique[1][axis]];
    const reach = 20 + 9 / Math.hypot(right, up);
    return [
      line(`M${x} ${y}l${(20 * right).toFixed(1)} ${(-20 * up).toFixed(1)}`),
      text(x + reach * right + (right < 0 ? 3 : 0), y - reach * up + 4, "middle", coordinateName(axis)),
    ];
  });
}

/** The part of a vector field in the plane of the picture. The longest tenth of the arrows are cut to one length. */
function arrows({ canvas, axes }: View, { vectors, pixels, palette }: Picture): Part {
  if (!axes || !vectors) return undefined;
  const components = vectors.length / canvas.entities.length;
  const spacing = 38;
  const places = (pixels: number): number[] => {
    const count = Math.max(1, Math.round((pixels - 2 * border) / spacing));
    return Array.from({ length: count }, (_, index) =>
      Math.floor(border + ((index + 0.5) * (pixels - 2 * border)) / count),
    );
  };
  const samples = places(canvas.height)
    .flatMap((row) =>
      places(canvas.width).map((column) => {
        const start = (row * canvas.width + column) * components;
        const [right, up] = axes.map(({ axis }) => vectors[start + axis]);
        const whole = Math.hypot(...vectors.subarray(start, start + components));
        return { row, column, right, up, length: Math.hypot(right, up), whole };
      }),
    )
    .filter(({ whole }) => whole > 0 && Number.isFinite(whole));
  const typical = samples.map(({ whole }) => whole).sort((a, b) => a - b)[Math.floor(0.9 * samples.length)];
  const path = samples.map(({ row, column, right, up, length }) => {
    const size = 0.85 * spacing * scale * Math.min(1, length / typical);
    if (size < 1.5) return "";
    const [x, y] = [right / length, -up / length];
    const point = (along: number, across: number): string =>
      `${(left + column * scale + along * x - across * y).toFixed(1)} ${(top + row * scale + along * y + across * x).toFixed(1)}`;
    const head = Math.min(3.5, size / 2);
    const tip = point(size / 2, 0);
    return `M${point(-size / 2, 0)}L${tip}M${point(size / 2 - head, head / 2)}L${tip}L${point(size / 2 - head, -head / 2)}`;
  });
  // White on the dark half of the colour map, black on the bright.
  const bright = samples.map(({ row, column }) => palette[pixels[row * canvas.width + column]][1] > 160);
  return [false, true].map((onBright) => {
    const shapes = path.filter((_, index) => bright[index] === onBright).join("");
    return markup`<path class="arrows" d="${shapes}" fill="none" stroke="${onBright ? "#222" : "#fff"}" stroke-width="0.8" stroke-linecap="round" stroke-linejoin="round"/>`;
  });
}

const gradient = pngUrl(
  Uint8Array.from({ length: 128 }, (_, row) => 128 - row),
  1,
  [[0, 0, 0], ...ramp(viridis, 128)],
);

function colourBar({ low, high, ticks, factor }: ColourBar, x: number, y: number, height: number): Markup {
  const box = markup`x="${x}" y="${y}" width="11" height="${height}"`;
  const marks = ticks.map(({ value, label }) => {
    const level = y + (height * (high - value)) / (high - low);
    return [line(`M${x + 11} ${level.toFixed(1)}h${label ? 4 : 2}`), label && text(x + 18, level + 4, "start", label)];
  });
  const outline = markup`<rect ${box} fill="none" stroke="#000" stroke-width="0.7"/>`;
  const note = factor && text(x, y - 7, "start", factor);
  return markup`<g class="bar"><image ${box} preserveAspectRatio="none" href="${gradient}"/>${outline}${marks}${note}</g>`;
}
