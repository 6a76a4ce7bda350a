// The frames of a level in time. They are kept as samples, and drawn only at the end, when their common scale is known.
import { ownCell } from "../../runtime/mesh/mapping.js";
import type { Mesh } from "../../runtime/mesh/mesh.js";
import type { SampledField, Snapshot } from "../../runtime/study/results.js";
import type { Markup } from "../markup.js";
import { drawProfile } from "../plot/profiles.js";
import { isDisplacement } from "./deformed.js";
import { captionOf, drawDeformed, drawField } from "./fields.js";
import { frozen, visibleEntities } from "./sampling.js";
import { Stage } from "./stage.js";
import type { View } from "./views.js";

const mostFrames = 64;
const mostBytes = 2 ** 27;
const detail = 0.6;

interface Subject {
  readonly name: string;
  /** Absent for a line plot and a deformed shape, which need every entity. */
  readonly view?: View;
  readonly kept: Int32Array;
}

interface Frame {
  readonly number: number;
  readonly time: number;
  readonly fields: readonly (SampledField & { readonly bytes: number })[];
}

export class Film {
  private readonly mesh: Mesh;
  private readonly stage: Stage;
  private readonly subjects: readonly Subject[];
  private frames: Frame[] = [];
  private stride = 1;

  constructor({ mesh, fields }: Snapshot) {
    this.mesh = mesh;
    this.stage = new Stage(mesh, detail);
    this.subjects = fields
      .filter(({ entities, mode }) => entities.length > 0 && !mode)
      .map((field) => {
        const view = mesh.dimension === 1 || isDisplacement(field, fields, mesh) ? undefined : this.stage.best(field);
        return { name: field.name, view, kept: view ? visibleEntities(field, view.canvas) : field.entities };
      });
  }

  get length(): number {
    return this.frames.length;
  }

  /** Of too many frames every other one is dropped, but never the newest. */
  add(time: number, snapshot: Snapshot): void {
    const fields = this.subjects.map(({ name, kept }) => {
      const field = snapshot.fields.find((other) => other.name === name) as SampledField;
      return frozen(field, ownCell(this.mesh, field.on === "facets"), kept);
    });
    const bytes = fields.reduce((sum, field) => sum + field.bytes, 0);
    const number = (this.frames.at(-1)?.number ?? -1) + 1;
    if (number / this.stride >= Math.max(8, Math.min(mostFrames, mostBytes / bytes))) this.stride *= 2;
    this.frames = [...this.frames.filter((frame) => frame.number % this.stride === 0), { number, time, fields }];
  }

  draw(): { time: number; figures: Markup[] }[] {
    const { mesh, stage, frames } = this;
    const rows = this.subjects.map(({ view }, index) => {
      const instants = frames.map(({ fields }) => fields[index]);
      if (view) return drawField(instants, stage, view);
      return mesh.dimension === 1
        ? drawProfile(instants, mesh, captionOf(instants[0], false))
        : drawDeformed(instants, stage);
    });
    return frames.map(({ time }, frame) => ({ time, figures: rows.map((row) => row[frame]) }));
  }
}
