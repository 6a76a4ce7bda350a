// The right half of the page: the run with its results, the formulation and the TypeScript.
import { zipSync } from "fflate";
import { type Project, stemOf } from "../project.js";
import type { News } from "../worker/solving.js";
import { byId, complain, download, element } from "./dom.js";
import { Remote } from "./remote.js";

const views = ["solution", "formulation", "typescript"] as const;
type View = (typeof views)[number];

/** The formulation and the TypeScript follow the text once it has rested for this many milliseconds. */
const PAUSE = 300;

/** For the report's markup only. The page's policy lets no script in it run but the slider's. */
const fragmentOf = (html: string): Node => document.createRange().createContextualFragment(html);

const failureOf = (error: unknown): Node =>
  element("pre", { className: "failure", role: "alert" }, (error as Error).message);

const counted = (levels: number): string => `${levels} ${levels === 1 ? "level" : "levels"}`;

export class Output {
  private readonly runner = new Remote((news) => this.hear(news));
  /** Apart from the runner, so that it answers during a run. */
  private readonly viewer = new Remote();
  private view: View = "solution";
  private timer?: ReturnType<typeof setTimeout>;
  /** Of the last run. */
  private files = new Map<string, Blob>();
  private levels = 0;
  private name = "";

  constructor(private readonly project: () => Project) {
    for (const view of views) byId(`show-${view}`).onclick = (): void => this.show(view);
    byId("stop").onclick = (): void => this.end(`Stopped after ${counted(this.levels)}`);
    byId("save-typescript").onclick = (): void =>
      download(`${stemOf(project().main)}.ts`, new Blob([byId("typescript-content").textContent]));
    const menu = byId<HTMLSelectElement>("download");
    menu.onchange = (): void => {
      this.save(menu.value).catch(complain);
      menu.selectedIndex = 0;
    };
  }

  run(): void {
    this.clear();
    this.show("solution");
    const [project, started] = [this.project(), performance.now()];
    this.name = stemOf(project.main);
    byId<HTMLButtonElement>("stop").disabled = false;
    byId("status").textContent = "Compiling";
    this.runner.ask(project, "run").then(
      () => this.end(`Solved ${counted(this.levels)} in ${((performance.now() - started) / 1000).toFixed(1)} s`),
      (error) => {
        byId("failure").replaceChildren(failureOf(error));
        this.end("Failed");
      },
    );
  }

  /** Forgets the last run. */
  clear(): void {
    this.end("Press Run to solve");
    [this.files, this.levels, this.name] = [new Map(), 0, ""];
    for (const id of ["failure", "report"]) byId(id).replaceChildren();
    byId("stale").hidden = true;
    this.listFiles();
  }

  /** The project is no longer the one that was run. */
  outdate(): void {
    byId("stale").hidden = this.name === "";
    clearTimeout(this.timer);
    this.timer = setTimeout(() => this.refresh(), PAUSE);
    byId<HTMLButtonElement>("save-typescript").disabled = true;
  }

  /** A worker that is ended gives all its memory back. */
  private end(status: string): void {
    this.runner.stop();
    byId("status").textContent = status;
    byId<HTMLButtonElement>("stop").disabled = true;
  }

  private hear(news: News): void {
    if ("progress" in news) return void (byId("status").textContent = news.progress);
    this.levels = news.levels;
    for (const [name, content] of news.files) this.files.set(name, content);
    byId("report").replaceChildren(...(news.fields ? [element("pre", {}, news.fields)] : []), fragmentOf(news.html));
    this.listFiles();
  }

  private show(wanted: View): void {
    this.view = wanted;
    for (const view of views) {
      byId(view).hidden = view !== wanted;
      byId(`show-${view}`).ariaSelected = String(view === wanted);
    }
    this.refresh();
  }

  private refresh(): void {
    const { view, viewer } = this;
    if (viewer.busy) viewer.stop();
    if (view === "solution") return;
    const [content, save] = [byId(`${view}-content`), byId<HTMLButtonElement>("save-typescript")];
    [content.ariaBusy, save.disabled] = ["true", true];
    void viewer
      .ask(this.project(), view)
      .then((text) => {
        save.disabled = false;
        return view === "formulation" ? fragmentOf(text) : text;
      }, failureOf)
      .then((shown) => {
        content.replaceChildren(shown);
        content.ariaBusy = "false";
      });
  }

  /** The frames of a run in time are too many to list, and come only in the archive. */
  private listFiles(): void {
    const menu = byId<HTMLSelectElement>("download");
    const names = [...this.files.keys()].filter((name) => !/\.pvd$|\.\d{4,}\.vtu$/.test(name));
    const [meshes, others] = [true, false].map((wanted) => names.filter((name) => name.endsWith(".vtu") === wanted));
    const listed = [`${this.name}.zip`, ...others, ...meshes].map((name) => new Option(name));
    menu.replaceChildren(menu.options[0], ...listed);
    menu.disabled = names.length === 0;
  }

  private async save(name: string): Promise<void> {
    const content = this.files.get(name);
    if (content) return download(name, content);
    const read = async ([file, blob]: [string, Blob]): Promise<[string, Uint8Array]> => [
      file,
      new Uint8Array(await blob.arrayBuffer()),
    ];
    // The VTU files are compressed already.
    const archive = zipSync(Object.fromEntries(await Promise.all([...this.files].map(read))), { level: 0 });
    download(name, new Blob([archive as BlobPart]));
  }
}
