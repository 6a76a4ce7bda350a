// The page's files, as the checker sees them.
import { CompileError, explainError, formatMessage } from "../../cli/compilation/errors.js";
import type { StatedCell } from "../../dsl/model.js";
import { type Files, Workspace } from "../../editor/service/workspace.js";
import { WeakformError } from "../../runtime/errors.js";
import { readGmsh } from "../../runtime/io/gmsh/read.js";
import type { Mesh } from "../../runtime/mesh/mesh.js";
import { baseName, type Project, resolvePath } from "../project.js";

export interface ReadMesh {
  readonly mesh: Mesh;
  readonly warnings: readonly string[];
}

function read(content: Uint8Array | string, name: string): ReadMesh {
  const warnings: string[] = [];
  return { mesh: readGmsh(content, { name, onWarning: (message) => warnings.push(message) }), warnings };
}

class ProjectFiles implements Files {
  project: Project = { main: "", texts: new Map() };
  dropped?: ReadMesh;
  /** Those that come with the examples, and never change. */
  private readonly shipped = new Map<string, ReadMesh>();
  readonly resolve = resolvePath;

  async follow(project: Project): Promise<void> {
    const { mesh } = project;
    if (mesh?.stamp !== this.project.mesh?.stamp)
      this.dropped = mesh && read(new Uint8Array(await mesh.content.arrayBuffer()), mesh.name);
    this.project = project;
  }

  get givenCell(): StatedCell | undefined {
    return this.dropped?.mesh.cell.shape as StatedCell | undefined;
  }

  text(name: string): string {
    const text = this.project.texts.get(name);
    if (text === undefined) throw new WeakformError(`the page has no file ${baseName(name)}; drop it here`);
    return text;
  }

  list(): string[] {
    return [this.project.main];
  }

  mesh(name: string): ReadMesh {
    if (!this.shipped.has(name)) this.shipped.set(name, read(this.text(name), name));
    return this.shipped.get(name) as ReadMesh;
  }

  meshCell(name: string): StatedCell {
    return this.mesh(name).mesh.cell.shape as StatedCell;
  }

  /** As the command words it. A module names its files relative to the main one. */
  explain(error: unknown): string {
    if (error instanceof CompileError) return error.message;
    const message = explainError(error);
    const { location } = message;
    const text = location && this.project.texts.get(resolvePath(location.file, this.project.main));
    const excerpt = text?.split("\n", location?.line).at(-1);
    return formatMessage({ ...message, excerpt }).replace(/^weakform: error: /, "");
  }
}

export const files = new ProjectFiles();
export const workspace = new Workspace(files);
