// The project that is being worked on, and all that follows a change to it.
import type { DroppedMesh, Project } from "../project.js";
import type { Inspection, Range, Setting } from "../worker/language.js";
import { byId, complain, notify } from "./dom.js";
import { Editor } from "./editor.js";
import { Output } from "./output.js";
import { listChoices, listProblems, listSettings, listTabs } from "./panels.js";
import { Remote } from "./remote.js";
import { Shelf, STARTER } from "./shelf.js";
import { savedMesh, saveMain, saveMesh } from "./storage.js";

export class Desk {
  readonly shelf = new Shelf((name) => this.follow(name));
  readonly output = new Output(() => this.project);
  readonly checker = new Remote();
  private main = STARTER;
  private mesh?: DroppedMesh;
  private files: readonly string[] = [];
  /** Counts the changes, so that an answer about an earlier state is known as such. */
  private version = 0;
  private inspecting?: Promise<Inspection>;

  readonly editor: Editor = new Editor(byId("editor"), {
    edited: (text) => {
      this.shelf.write(this.editor.name, text);
      this.changed();
    },
    hover: (offset) => this.checker.ask(this.project, "hover", this.editor.name, offset).catch(() => undefined),
    complete: (offset) => this.checker.ask(this.project, "complete", this.editor.name, offset).catch(() => undefined),
    goToDefinition: (offset) =>
      this.checker
        .ask(this.project, "definition", this.editor.name, offset)
        .then((range) => range && this.goTo(range), complain),
  });

  get project(): Project {
    return { main: this.main, texts: this.shelf.texts, mesh: this.mesh };
  }

  async open(name: string): Promise<void> {
    const main = this.shelf.text(name) === undefined ? STARTER : name;
    [this.mesh, this.main, this.files] = [await savedMesh(main), main, [main]];
    saveMain(main);
    // It may be caught up in the last file.
    if (this.checker.busy) this.checker.stop();
    this.inspecting = undefined;
    this.output.clear();
    this.editor.show(main, this.shelf.text(main) ?? "");
    listChoices(this.shelf, main);
    this.changed();
  }

  async setMesh(mesh: DroppedMesh | undefined): Promise<void> {
    const { main } = this;
    await saveMesh(main, mesh);
    if (main === this.main) this.mesh = mesh;
    this.changed();
  }

  /** Puts an example back as it came, which can be undone, or deletes a file of the user's. */
  async reset(): Promise<void> {
    const { shelf, editor } = this;
    const { name } = editor;
    const isAdded = shelf.state(name) === "added";
    if (isAdded && !confirm(`Delete ${name} from this browser?`)) return;
    shelf.write(name);
    if (!isAdded) return editor.replace(shelf.text(name) ?? "");
    await saveMesh(name, undefined);
    await this.open(this.main);
  }

  changed(): void {
    byId("mesh").hidden = this.mesh === undefined;
    byId("mesh-name").textContent = this.mesh?.name ?? "";
    this.output.outdate();
    this.redraw();
  }

  /** Of the project as it is when the answer comes. Changes that are made during one check share the next. */
  inspect(): Promise<Inspection> {
    const ask = async (): Promise<Inspection> => {
      for (;;) {
        const { version } = this;
        const inspection = await this.checker.ask(this.project, "inspect", this.editor.name);
        if (version === this.version) return this.present(inspection);
      }
    };
    return (this.inspecting ??= ask().finally(() => (this.inspecting = undefined)));
  }

  private redraw(): void {
    this.version++;
    listTabs(this.shelf, this.files, this.editor.name, (name) => this.show(name));
    this.inspect().catch(complain);
  }

  private present(inspection: Inspection): Inspection {
    this.files = [...new Set([...inspection.files, this.editor.name])];
    this.editor.mark(inspection);
    listTabs(this.shelf, this.files, this.editor.name, (name) => this.show(name));
    listProblems(inspection.problems, (problem) => this.goTo(problem));
    listSettings(inspection.settings, (name, text) => this.set(name, text).catch(complain));
    return inspection;
  }

  private show(name: string): void {
    this.editor.show(name, this.shelf.text(name) ?? "");
    this.redraw();
  }

  private goTo(range: Range): void {
    this.show(range.file);
    this.editor.select(range);
  }

  /** An input edits the file, so that the file alone says what was solved. */
  private async set(name: string, written: string): Promise<void> {
    const text = written.trim();
    const find = async (): Promise<Setting | undefined> =>
      (await this.inspect()).settings.find((each) => each.name === name);
    const before = await find();
    const fault = before && (await this.checker.ask(this.project, "faultIn", before, text));
    notify(...(fault ? [`${name} is unchanged: ${fault}`] : []));
    // The user may have typed in the meantime.
    const setting = await find();
    if (fault || !setting) return;
    const { file, from, to } = setting;
    if (file === this.editor.name) this.editor.replace(text, setting);
    else {
      const old = this.shelf.text(file) ?? "";
      this.shelf.write(file, old.slice(0, from) + text + old.slice(to));
      this.changed();
    }
    this.output.run();
  }

  /** Another tab has changed a file. */
  private follow(name: string): void {
    listChoices(this.shelf, this.main);
    if (!this.files.includes(name)) return;
    const text = this.shelf.text(name);
    if (text === undefined) return void this.open(this.main);
    if (name === this.editor.name) this.editor.show(name, text);
    this.changed();
  }
}
