// Meshes and fields as figures. Their size depends on the pixels, not on the number of cells.
import type { SampledField, Snapshot } from "../../runtime/study/results.js";
import type { Markup } from "../markup.js";
import { drawDivisions, drawProfile, drawSteps } from "../plot/profiles.js";
import { isFlat } from "./colour-bar.js";
import { isDisplacement, mayDisplace } from "./deformed.js";
import { captionOf, drawDeformed, drawField, drawIndicator, roughSpread } from "./fields.js";
import { drawMesh, inkShare } from "./meshes.js";
import { Stage } from "./stage.js";
import type { View } from "./views.js";

const mostModes = 12;

export interface MeshPicture {
  readonly figures: readonly Markup[];
  /** False once the edges cover most of the picture. */
  readonly legible: boolean;
}

export interface LevelPictures {
  readonly mesh: MeshPicture;
  readonly fields: readonly Markup[];
  /** The shapes that other vector fields would give, if they were displacements. */
  readonly doubtful: readonly Markup[];
}

/** A view with nothing to see, as under a Dirichlet condition or on a plane of antisymmetry, gives way to three cuts. */
function viewsOf(field: SampledField, stage: Stage): View[] {
  const outer = stage.outer(field);
  if (stage.mesh.dimension === 2 || field.on === "facets") return [outer];
  const cut = stage.cut(field);
  const [outside, inside] = [outer, cut].map((view) => roughSpread(field, view));
  const [outerSpan, innerSpan] = [outside, inside].map(({ least, most }) => most - least);
  if (isFlat(outside) || outerSpan < 1e-3 * innerSpan) return [stage.cuts(field), cut];
  return [outer, innerSpan < 1e-3 * outerSpan ? stage.cuts(field) : cut];
}

export function drawLevel(snapshot: Snapshot, level?: number): LevelPictures {
  const { mesh, indicators } = snapshot;
  const fields = snapshot.fields.filter(({ entities, mode }) => entities.length > 0 && (mode?.index ?? 0) < mostModes);
  const caption = `${level === undefined ? "" : `level ${level}: `}${mesh.cellCount.toLocaleString("en")} cells`;
  if (mesh.dimension === 1) {
    const profiles = fields.flatMap((field) => drawProfile([field], mesh, captionOf(field, false)));
    const steps = indicators.map(({ name, values }) => drawSteps(name, values, mesh));
    return { mesh: drawDivisions(mesh, caption), fields: [...profiles, ...steps], doubtful: [] };
  }
  const stage = new Stage(mesh);
  const displacements = fields.filter((field) => isDisplacement(field, fields, mesh));
  const drawn = fields.flatMap((field) => {
    const moves = displacements.includes(field);
    const plain = viewsOf(field, stage).flatMap((view) => drawField([field], stage, view, !moves));
    return moves ? [...plain, ...drawDeformed([field], stage)] : plain;
  });
  const views = stage.all();
  return {
    mesh: { figures: views.map((view) => drawMesh(snapshot, caption, view)), legible: inkShare(views[0]) < 0.5 },
    fields: [
      ...drawn,
      ...indicators.flatMap(({ name, values }) => views.map((view) => drawIndicator(name, values, view))),
    ],
    doubtful: fields
      .filter((field) => mayDisplace(field, mesh) && !displacements.includes(field) && !field.mode)
      .flatMap((field) => drawDeformed([field], stage)),
  };
}
