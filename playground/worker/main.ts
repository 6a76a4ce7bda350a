// A worker's script: it answers the page's requests one after another. Each service is set up on first use.
import type { Project } from "../project.js";
import { files } from "./files.js";
import type * as language from "./language.js";
import type * as solving from "./solving.js";

export type Methods = typeof language & typeof solving;

export interface Request {
  readonly method: keyof Methods;
  readonly project: Project;
  readonly operands: readonly unknown[];
}

/** A request gets any number of `news`, and then one of the others. */
export type Reply = { readonly news: solving.News } | { readonly result: unknown } | { readonly failure: string };

async function answer({ method, project, operands }: Request): Promise<Reply> {
  try {
    await files.follow(project);
    const light = await import("./language.js");
    const service = (method in light ? light : await import("./solving.js")) as Methods;
    return { result: await (service[method] as (...given: unknown[]) => unknown)(...operands) };
  } catch (error) {
    return { failure: files.explain(error) };
  }
}

let queue = Promise.resolve();
onmessage = ({ data }: MessageEvent<Request>): void => {
  queue = queue.then(async () => postMessage(await answer(data)));
};
