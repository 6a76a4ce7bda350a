// A module's plane shapes, for given values of its params: the mesh of a domain, and the parts that shapes name.
import type { FigureDescriptor, FormModule, MeshRecipe } from "../contract.js";
import { type Warn, WeakformError } from "../errors.js";
import type { Mesh } from "../mesh/mesh.js";
import { meshDomain, type NamedShape } from "../mesh/plane/domain.js";
import type { Shape } from "../mesh/plane/outline.js";
import type { Point } from "../mesh/plane/points.js";
import { curveLoop, discLoop, polygonLoop } from "../mesh/plane/primitives.js";
import { withShape } from "../mesh/plane/select.js";
import { conditionLabel } from "../mesh/select/parts.js";
import { functionOfPoint } from "./settings.js";

const pointAt = (values: readonly number[], index = 0): Point => [values[2 * index], values[2 * index + 1]];

/** Gives the shape of a figure, by its index. Only those that are asked for are built, each once. */
function shapesOf(module: FormModule, parameters: Float64Array): (figure: number) => Shape {
  const shapes: Shape[] = [];
  const shapeOf = (figure: number): Shape => (shapes[figure] ??= build(module.figures[figure]));
  function build(figure: FigureDescriptor): Shape {
    switch (figure.op) {
      case "polygon": {
        const values = figure.corners.compute(parameters);
        const corners = Array.from({ length: values.length / 2 }, (_, corner) => pointAt(values, corner));
        return { op: "loop", loop: polygonLoop(corners, figure.source) };
      }
      case "disc": {
        const [centre, [radius]] = [figure.centre.compute(parameters), figure.radius.compute(parameters)];
        return { op: "loop", loop: discLoop(pointAt(centre), radius, figure.source) };
      }
      case "curve": {
        const [trace, [from, to]] = [
          functionOfPoint(module, figure.point, parameters),
          figure.range.compute(parameters),
        ];
        return { op: "loop", loop: curveLoop((s) => pointAt(trace([s, 0])), from, to, figure.source) };
      }
      default:
        return { op: figure.op, left: shapeOf(figure.left), right: shapeOf(figure.right) };
    }
  }
  return shapeOf;
}

function namedShapes({ parts }: FormModule, shapeOf: (figure: number) => Shape): (NamedShape & { part: number })[] {
  return parts.flatMap((descriptor, part) => {
    if (descriptor.op !== "figure") return [];
    const kind = descriptor.kind === "cells" ? "cells" : "facets";
    return [{ shape: shapeOf(descriptor.figure), kind, label: conditionLabel(part), part }];
  });
}

export function domainMesh(
  module: FormModule,
  recipe: Extract<MeshRecipe, { kind: "domain" }>,
  parameters: Float64Array,
): Mesh {
  const shapeOf = shapesOf(module, parameters);
  const size = functionOfPoint(module, recipe.size, parameters);
  return WeakformError.at(recipe.location, () =>
    meshDomain(shapeOf(recipe.figure), (x, y) => size([x, y])[0], namedShapes(module, shapeOf)),
  );
}

/** For a mesh that is not the module's own domain. */
export function withShapes(module: FormModule, mesh: Mesh, parameters: Float64Array, warn?: Warn): Mesh {
  return namedShapes(module, shapesOf(module, parameters)).reduce(
    (labelled, named) =>
      withShape(labelled, named, (message) => warn?.(message, module.parts[named.part].source.location)),
    mesh,
  );
}
