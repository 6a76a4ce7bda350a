// A field in colours, with its lines. Its instants in time share one colour bar and one camera.
import type { SampledField } from "../../runtime/study/results.js";
import { figure, type Markup, minus, type Part, symbol } from "../markup.js";
import { rounded } from "../scales.js";
import {
  absent,
  type ColourBar,
  fieldPalette,
  firstShade,
  linearBar,
  logarithmicBar,
  paint,
  type Spread,
  spreadOf,
} from "./colour-bar.js";
import { contourLines } from "./contours.js";
import { deformedBody, isVectorField, magnification } from "./deformed.js";
import { framed, placeOf } from "./frame.js";
import { inkShare } from "./meshes.js";
import { magnitudes, valuesAtPixels } from "./sampling.js";
import type { Stage } from "./stage.js";
import type { Strokes } from "./strokes.js";
import { arrows, streamlines } from "./vectors.js";
import { outerView, over, type View } from "./views.js";

interface Look {
  readonly view: View;
  /** `[pixel][component]`. */
  readonly values: Float64Array;
  readonly shown: Float64Array;
}

interface Manner {
  readonly viewAt: (instant: number) => View;
  readonly lines?: (look: Look, bar: ColourBar) => Strokes;
  readonly showsCells?: boolean;
  readonly note?: Part;
}

export function captionOf({ name, mode }: SampledField, asLength: boolean): Part {
  const own = symbol(mode?.of ?? name, "html");
  const pair = mode && [`, mode ${mode.index}: `, symbol(mode.eigenvalue, "html"), ` = ${minus(mode.value)}`];
  return [asLength ? ["|", own, "|"] : own, pair];
}

/** From a part of the pixels. */
export const roughSpread = (field: SampledField, { canvas }: View): Spread =>
  spreadOf(magnitudes(field, valuesAtPixels(field, canvas, 7)));

function coloured(instants: readonly SampledField[], { viewAt, lines, showsCells, note }: Manner): Markup[] {
  const lookAt = (instant: number): Look => {
    const view = viewAt(instant);
    const values = valuesAtPixels(instants[instant], view.canvas);
    return { view, values, shown: magnitudes(instants[instant], values) };
  };
  const first = lookAt(0);
  const later = instants.slice(1).map((field, before) => roughSpread(field, viewAt(before + 1)));
  const bar = linearBar([spreadOf(first.shown), ...later]);
  const beyond = [bar?.below, bar?.above].flatMap((extreme) => (extreme === undefined ? [] : rounded(extreme, 3)));
  const peak = beyond.length > 0 && `; reaches ${beyond.join(" and ")}`;
  const hasGrid = showsCells && inkShare(first.view) < 0.15;
  return instants.map((field, instant) => {
    const look = instant ? lookAt(instant) : first;
    const pixels = paint(look.shown, bar, look.view);
    const { clearance, entities } = look.view.canvas;
    for (let pixel = 0; hasGrid && pixel < pixels.length; pixel++)
      if (entities[pixel] >= 0 && pixels[pixel] >= firstShade && clearance[pixel] < 0.5) pixels[pixel] = absent;
    const picture = { title: field.name, pixels, palette: fieldPalette, bar, lines: bar && lines?.(look, bar) };
    return figure(framed(look.view, picture), [
      captionOf(field, field.shape.length > 0),
      note,
      placeOf(look.view),
      peak,
    ]);
  });
}

/** One figure for each instant. Only a plane flow stays in its picture, and only a steady one follows its streamlines. */
export function drawField(instants: readonly SampledField[], { mesh }: Stage, view: View, flows = false): Markup[] {
  const [field] = instants;
  let lines: Manner["lines"];
  if (isVectorField(field, mesh) && view.camera.axes) {
    lines = ({ values }, { high }) =>
      flows && mesh.dimension === 2
        ? { kind: "streamlines", strokes: streamlines(view, values, 1e-4 * high) }
        : { kind: "arrows", strokes: arrows(view, values, instants.length > 1 ? 0.7 * high : undefined) };
  } else if (field.shape.length === 0 && field.degree > 0 && view.canvas.cell.dimension > 1) {
    lines = ({ shown }, { levels }) => ({ kind: "contours", strokes: contourLines(shown, levels, view) });
  }
  return coloured(instants, { viewAt: () => view, lines });
}

/** Over the shape at rest, in grey. */
export function drawDeformed(instants: readonly SampledField[], stage: Stage): Markup[] {
  const factor = magnification(instants, stage.mesh);
  const bodies = instants.map((field) => deformedBody(field, stage.mesh, factor));
  const camera = stage.cameraFor([stage.body, ...bodies]);
  const rest = outerView(stage.body, camera);
  return coloured(instants, {
    viewAt: (instant) => over(outerView(bodies[instant], camera), rest),
    showsCells: true,
    note: [", deformed ", factor === 1 ? "to scale" : `×\u00a0${rounded(factor)}`],
  });
}

export function drawIndicator(name: string, values: Float64Array, view: View): Markup {
  const { entities } = view.canvas;
  const shown = new Float64Array(entities.length).fill(NaN);
  for (let pixel = 0; pixel < shown.length; pixel++) {
    if (entities[pixel] < 0) continue;
    shown[pixel] = entities[pixel] === entities[pixel - 1] ? shown[pixel - 1] : Math.log10(values[entities[pixel]]);
  }
  const bar = logarithmicBar(spreadOf(shown));
  const drawing = framed(view, { title: name, pixels: paint(shown, bar, view), palette: fieldPalette, bar });
  return figure(drawing, ["indicators of ", symbol(name, "html"), bar ? "" : ": all zero", placeOf(view)]);
}
