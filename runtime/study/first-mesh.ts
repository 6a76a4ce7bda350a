// The mesh that a problem starts from, with its parts decided.
import { labelMesh } from "../assembly/labels.js";
import type { BaseRecipe, FormModule, MeshRecipe } from "../contract.js";
import { plural, referenceCells } from "../element/cell.js";
import { traitsOf } from "../element/space-tree.js";
import { type Warn, WeakformError } from "../errors.js";
import { kernelsOf } from "../formats.js";
import { removeCells } from "../mesh/build.js";
import { followFile } from "../mesh/curved/file-cells.js";
import { box, rectangle, sector, productGrid } from "../mesh/generate/generators.js";
import { Mesh } from "../mesh/mesh.js";
import { joinSides, seamsAreShifts } from "../mesh/periodic/seams.js";
import { joinSeams } from "../mesh/refine/subdivision.js";
import { refineUniformly } from "../mesh/refine/uniform.js";
import { conditionLabel } from "../mesh/select/parts.js";
import { mapMesh, warnOfSelfContact, requireUnfolded } from "../mesh/generate/mapped.js";
import { withSides } from "../mesh/generate/sides.js";
import { cutAtCentroids } from "../mesh/refine/barycentric.js";
import { functionOfPoint } from "./settings.js";
import { domainMesh, withShapes } from "./shapes.js";

/** Finding the sides takes a pass over the cells, so only a file that names a group pays for it. */
function namingSides({ parts }: FormModule, mesh: Mesh): Mesh {
  const { grid, groups } = mesh.data;
  return grid && !groups && parts.some(({ op }) => op === "group") ? withSides(mesh) : mesh;
}

function generate(
  module: FormModule,
  recipe: Extract<MeshRecipe, { cells: unknown }>,
  parameters: Float64Array,
  warn?: Warn,
): Mesh {
  const geometry = recipe.geometry.compute(parameters);
  const counts = recipe.cells.compute(parameters);
  if (recipe.kind === "sector") return sector(geometry[0], geometry[1], geometry[2], counts[0]);
  const [lo, hi] = [geometry.slice(0, module.dimension), geometry.slice(module.dimension)];
  const cells = counts.length === 1 ? counts[0] : counts;
  const grid =
    recipe.kind === "interval" || referenceCells[module.cell].isProduct
      ? productGrid(module.dimension, lo, hi, cells)
      : recipe.kind === "box"
        ? box(lo, hi, cells)
        : rectangle(lo, hi, cells, recipe.diagonal);
  const whole = namingSides(module, recipe.periodic ? joinSides(grid, recipe.periodic) : grid);
  if (recipe.remove === undefined) return whole;
  const { op, source } = module.parts[recipe.remove];
  if (op === "none") return whole;
  const { labels } = labelMesh(module, whole.with({ order: module.order }), parameters, { last: recipe.remove, warn });
  const mask = labels.cells.get(conditionLabel(recipe.remove));
  if (mask && !mask.includes(1)) {
    throw new WeakformError(
      `'${source.text}' removes nothing: no cell's centroid meets it; use more cells`,
      source.location,
    );
  }
  return removeCells(whole, mask ?? new Uint8Array(whole.cellCount).fill(1));
}

/** The generator, file or domain that a recipe starts from. */
export const baseOf = (recipe: MeshRecipe): BaseRecipe => ("of" in recipe ? baseOf(recipe.of) : recipe);

/** What is left of the file's recipe when a mesh is given. That takes the place of a file, or else of the whole. */
export function recipeBeside({ mesh }: FormModule, given?: Mesh): MeshRecipe | undefined {
  return mesh && (given === undefined || baseOf(mesh).kind === "file") ? mesh : undefined;
}

const ownMeshes = new WeakMap<FormModule, Mesh>();

/** Remembers the mesh file that the compiler has read, so that the module needs no mesh option. */
export function withOwnMesh(module: FormModule, mesh?: Mesh): FormModule {
  if (mesh === undefined) return module;
  const copy = { ...module };
  ownMeshes.set(copy, mesh);
  return copy;
}

function baseMesh(module: FormModule, recipe: BaseRecipe | undefined, parameters: Float64Array, warn?: Warn): Mesh {
  if (recipe === undefined)
    throw new WeakformError(`'${module.name}' has no mesh of its own; give one with --mesh, or with the mesh option`);
  if (recipe.kind === "file") {
    throw new WeakformError(
      `the runtime reads no files; read "${recipe.path}" with readGmsh and give it as the mesh option`,
      recipe.location,
    );
  }
  if (recipe.kind === "domain") return domainMesh(module, recipe, parameters);
  return WeakformError.at(recipe.location, () => generate(module, recipe, parameters, warn));
}

function givenMesh(module: FormModule, offered: Mesh, recipe?: BaseRecipe, warn?: Warn): Mesh {
  if (!(offered instanceof Mesh))
    throw new WeakformError("the mesh option takes a mesh from a generator, createMesh or readGmsh");
  const file = recipe?.kind === "file" ? recipe : undefined;
  const { notices = {}, simplices, seamFault, coarser } = offered.data.offers ?? {};
  const asked = { order: module.order, periodic: file?.periodic, simplices: file?.simplices };
  if (coarser && Object.values(asked).some(Boolean)) return refineUniformly(givenMesh(module, coarser, recipe, warn));
  for (const option of ["order", "periodic", "simplices"] as const)
    if (notices[option] && !asked[option]) warn?.(notices[option], file?.location);
  const given = asked.simplices && simplices ? simplices() : offered;
  const refuse = (compiled: string, found: string): never => {
    throw new WeakformError(`'${module.name}' was compiled for ${compiled}, but the mesh ${found}`);
  };
  const { fileCells, fileSeams, order = 1, seams } = given.data;
  if (given.dimension !== module.dimension) refuse(`${module.dimension}D`, `is ${given.dimension}D`);
  if (given.cell.shape !== module.cell) refuse(plural(module.cell), `has ${plural(given.cell.shape)}`);
  if (order > (module.order ?? 1)) refuse(`cells of order ${module.order ?? 1}`, `has order ${order}`);
  if (seams && !module.periodic) refuse("a mesh with no periodic sides", "has some");
  if (!file && !given.data.uncut && stepsOf(module.mesh).some(({ kind }) => kind === "barycentric")) {
    warn?.(
      "the given mesh takes the place of this one, and is not cut at its centroids; for that, write barycentric(file(...))",
      module.mesh?.location,
    );
  }
  if (module.periodic && !seams && !file) {
    warn?.(
      "the given mesh takes the place of this periodic one and has no joined sides, so solutions are not periodic; for a Gmsh mesh, write file(..., periodic=true)",
      module.mesh?.location,
    );
  }
  const mesh = module.order && fileCells ? followFile(given, fileCells) : namingSides(module, given);
  if (recipe?.kind !== "file" || !recipe.periodic || seams) return mesh;
  if (seamFault) throw seamFault;
  if (!fileSeams?.length)
    throw new WeakformError(
      "periodic=true joins the sides that a file's $Periodic section pairs, and this mesh has none",
      recipe.location,
    );
  return WeakformError.at(recipe.location, () => joinSeams(mesh, fileSeams));
}

/** Across a seam that turns, a vector or a derivative would have to turn too. */
function checkSeams(module: FormModule, mesh: Mesh): void {
  if (seamsAreShifts(mesh)) return;
  const vector = module.fields.find(({ space }) => {
    const { continuity, physicalOrder } = traitsOf(space);
    return (
      physicalOrder !== undefined ||
      (space.shape.length > 0 && traitsOf(space).mapping === "identity" && continuity !== "none")
    );
  });
  const across = kernelsOf(module).find(
    (kernel) => "quadrature" in kernel && kernel.sides.some(({ kind }) => kind === "minus"),
  );
  if (!vector && !across) return;
  throw new WeakformError(
    `the periodic sides of this mesh are turned against each other, which ${vector ? `'${vector.name}' cannot follow` : "terms that read both sides of a facet cannot follow"}; that needs sides that differ by a shift`,
    vector?.location ?? across?.domain.source.location,
  );
}

/** The recipes that are made of another, from the innermost. */
export const stepsOf = (recipe?: MeshRecipe): Exclude<MeshRecipe, BaseRecipe>[] =>
  recipe && "of" in recipe ? [...stepsOf(recipe.of), recipe] : [];

/** Parts are decided on the image, and before any cut at the centroids, so that they hold on every level. */
export function firstMesh(
  module: FormModule,
  parameters: Float64Array,
  given = ownMeshes.get(module),
  warn?: Warn,
): Mesh {
  const recipe = recipeBeside(module, given);
  const base = recipe && baseOf(recipe);
  const steps = stepsOf(recipe);
  let mesh = given === undefined ? baseMesh(module, base, parameters, warn) : givenMesh(module, given, base, warn);
  for (const step of steps)
    if (step.kind === "mapped") mesh = mapMesh(mesh, functionOfPoint(module, step.map, parameters), step.location);
  if (warn && steps.some(({ kind }) => kind === "mapped")) warnOfSelfContact(mesh, warn);
  if (base?.kind !== "domain") mesh = withShapes(module, mesh, parameters, warn);
  if (module.mesh?.order)
    mesh = WeakformError.at(module.mesh.location, () => requireUnfolded(mesh.with({ order: module.order })));
  checkSeams(module, mesh);
  mesh = labelMesh(module, mesh, parameters, { removed: base && "remove" in base ? base.remove : undefined, warn });
  for (const [index, { kind, location }] of steps.entries()) {
    if (kind !== "barycentric") continue;
    const beforeMap = recipe?.order !== undefined || steps.slice(index).some((later) => later.kind === "mapped");
    mesh = WeakformError.at(location, () => cutAtCentroids(mesh, beforeMap));
  }
  return mesh;
}
