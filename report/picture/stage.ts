// The views of one mesh. Each is drawn when it is first asked for, and then serves every field.
import type { Mesh } from "../../runtime/mesh/mesh.js";
import type { SampledField } from "../../runtime/study/results.js";
import { type Body, bodyOf } from "./body.js";
import { type Camera, flatCamera, obliqueCamera } from "./camera.js";
import { cutView, edgesView, middleCut, outerView, over, thinnestAxis, type View } from "./views.js";

type Support = Pick<SampledField, "on" | "entities">;

export class Stage {
  readonly body: Body;
  private readonly whole: { outer?: View; cut?: View; cuts?: View } = {};

  constructor(
    readonly mesh: Mesh,
    private readonly detail = 1,
  ) {
    this.body = bodyOf(mesh);
  }

  cameraFor(bodies: readonly Body[]): Camera {
    return this.mesh.dimension === 3 ? obliqueCamera(bodies, this.detail) : flatCamera(bodies, [0, 1], this.detail);
  }

  private partOf(support?: Support): Body | undefined {
    const isWhole = !support || (support.on === "cells" && support.entities.length === this.mesh.cellCount);
    return isWhole ? undefined : bodyOf(this.mesh, support.on, support.entities);
  }

  /** A plane domain, or the surface of a solid. */
  outer(support?: Support): View {
    const whole = (this.whole.outer ??= outerView(this.body, this.cameraFor([this.body])));
    const part = this.partOf(support);
    return part ? over((part.cell.dimension === 1 ? edgesView : outerView)(part, whole.camera), whole) : whole;
  }

  /** Through the middle of solid cells, across the axis along which the mesh is thinnest. */
  cut(support?: Support): View {
    if (!this.whole.cut) {
      const axis = thinnestAxis(this.body);
      const camera = flatCamera([this.body], [0, 1, 2].toSpliced(axis, 1), this.detail);
      this.whole.cut = cutView(this.body, camera, [middleCut(this.body, axis)]);
    }
    const part = this.partOf(support);
    if (!part) return this.whole.cut;
    const { camera, cuts = [] } = this.whole.cut;
    const own = middleCut(part, cuts[0].axis);
    const whole = own.position === cuts[0].position ? this.whole.cut : cutView(this.body, camera, [own]);
    return over(cutView(part, camera, [own]), whole);
  }

  /** Across all three axes, in space. */
  cuts(support?: Support): View {
    const across = (body: Body): View => {
      const cuts = [0, 1, 2].map((axis) => middleCut(body, axis));
      return over(cutView(body, this.outer().camera, cuts), this.outer());
    };
    const part = this.partOf(support);
    return part ? across(part) : (this.whole.cuts ??= across(this.body));
  }

  /** The one view that shows most of a field. */
  best(support: Support): View {
    return this.mesh.dimension === 3 && support.on === "cells" ? this.cut(support) : this.outer(support);
  }

  all(): View[] {
    return this.mesh.dimension === 3 ? [this.outer(), this.cut()] : [this.outer()];
  }
}
