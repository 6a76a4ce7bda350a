// The edges of a mesh, over the tints of its regions.
import type { Snapshot } from "../../runtime/study/results.js";
import { mix, parseColour, seriesColour } from "../colours.js";
import { figure, type Markup, markup, symbol } from "../markup.js";
import { ink, white } from "./colour-bar.js";
import { framed, placeOf } from "./frame.js";
import type { View } from "./views.js";

/** The palette of a mesh: transparent, then for each tint of a region each depth of ink. */
const tints = [white, ...Array.from({ length: 6 }, (_, index) => mix(white, parseColour(seriesColour(index)), 0.3))];
const depths = 16;
const meshPalette = [
  white,
  ...tints.flatMap((tint) => Array.from({ length: depths }, (_, depth) => mix(tint, ink, depth / (depths - 1)))),
];

/** How much of what is drawn the edges cover. */
export function inkShare({ canvas: { entities, clearance } }: View): number {
  let [covered, inked] = [0, 0];
  for (let pixel = 0; pixel < entities.length; pixel++) {
    if (entities[pixel] < 0) continue;
    covered++;
    inked += Math.max(0, 1 - clearance[pixel]);
  }
  return inked / covered;
}

export function drawMesh({ regions }: Snapshot, caption: string, view: View): Markup {
  const { entities, clearance, slopes } = view.canvas;
  const tinted = regions.filter(({ cells }) => cells.includes(0)).slice(0, tints.length - 1);
  const used = new Uint8Array(tints.length);
  const pixels = new Uint8Array(entities.length);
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
      const shadow = view.camera.axes
        ? 0
        : 0.15 * (1 - (0.6 + 0.4 * slopeX + 0.7 * slopeY) / Math.hypot(1, slopeX, slopeY));
      pixels[pixel] = 1 + tint * depths + Math.round((depths - 1) * Math.max(stroke, shadow + stroke * (1 - shadow)));
    }
    if (view.outline[pixel]) pixels[pixel] = depths;
  }
  const key = tinted.map(({ name }, index) => {
    const swatch = markup`<span class="swatch" style="background:rgb(${tints[index + 1].join(",")})"></span>`;
    return used[index + 1] === 1 && markup` <span class="key">${swatch}${symbol(name, "html")}</span>`;
  });
  const drawing = framed(view, { title: caption, pixels, palette: meshPalette });
  return figure(drawing, [caption, placeOf(view), key.some(Boolean) && markup`<br>${key}`]);
}
