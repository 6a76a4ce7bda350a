// The page's files: the examples, and in front of them whatever the user has changed or added.
import { embedded } from "./dom.js";
import { savedTexts, saveText, watchTexts } from "./storage.js";

export const STARTER = "start.form";

const starter = `# Poisson's equation, refined where the error is.
# Change anything, and press Run.
const k = 2
param steepness = 40

mesh rectangle([0, 0], [1, 1], cells=4)
unknown u in P(k) test v

exact u = atan(steepness*(norm(x + [0.1, 0.1]) - 0.8))
f = -div(grad(exact(u)))

equation dot(grad(u), grad(v))*dx == f*v*dx
dirichlet u = exact(u) on boundary()

estimator η = hT^2*(f + div(grad(u)))^2*dx
    + hE*jump(grad(u), n)^2*dS
error e = H1(u - exact(u))
study adapt=η, mark=bulk(0.85), levels=6
`;

export interface Example {
  readonly name: string;
  readonly text: string;
  /** Absent for a mesh, and for a file that is only there to be included. */
  readonly summary?: string;
}

export class Shelf {
  readonly examples: readonly Example[] = embedded("examples");
  private readonly shipped = new Map([
    [STARTER, starter],
    ...this.examples.map(({ name, text }) => [name, text] as const),
  ]);
  private readonly own = savedTexts();

  /** `changedElsewhere` hears of the edits in other tabs. */
  constructor(changedElsewhere: (name: string) => void) {
    watchTexts((name, text) => {
      if (text === undefined) this.own.delete(name);
      else this.own.set(name, text);
      changedElsewhere(name);
    });
  }

  get texts(): Map<string, string> {
    return new Map([...this.shipped, ...this.own]);
  }

  /** The files that are no examples. */
  get added(): string[] {
    return [...this.own.keys()].filter((name) => !this.shipped.has(name)).sort();
  }

  text(name: string): string | undefined {
    return this.own.get(name) ?? this.shipped.get(name);
  }

  state(name: string): "shipped" | "edited" | "added" {
    return !this.shipped.has(name) ? "added" : this.own.has(name) ? "edited" : "shipped";
  }

  /** Without a text, an example is as it came, and any other file is gone. */
  write(name: string, text?: string): void {
    const kept = text === this.shipped.get(name) ? undefined : text;
    if (kept === undefined) this.own.delete(name);
    else this.own.set(name, kept);
    saveText(name, kept);
  }

  /** Adds files under the first of the folders STEM, STEM-2, ... in which they replace nothing, and gives its name. */
  adopt(stem: string, texts: ReadonlyMap<string, string>): string {
    for (let count = 1; ; count++) {
      const folder = count === 1 ? stem : `${stem}-${count}`;
      if ([...texts].some(([name, text]) => (this.text(`${folder}/${name}`) ?? text) !== text)) continue;
      for (const [name, text] of texts) this.write(`${folder}/${name}`, text);
      return folder;
    }
  }
}
