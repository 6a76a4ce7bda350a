// A worker, as the page calls it.
import type { Project } from "../project.js";
import type { Methods, Reply, Request } from "../worker/main.js";
import type { News } from "../worker/solving.js";
import { embedded } from "./dom.js";

/** A worker that is made from a blob is bound by the page's policy on any host, and needs no server to start again. */
let script: string | undefined;

export class Remote {
  private worker?: Worker;
  private waiting: { resolve: (result: unknown) => void; reject: (error: Error) => void }[] = [];

  constructor(private readonly onNews?: (news: News) => void) {}

  get busy(): boolean {
    return this.waiting.length > 0;
  }

  ask<Method extends keyof Methods>(
    project: Project,
    method: Method,
    ...operands: Parameters<Methods[Method]>
  ): Promise<Awaited<ReturnType<Methods[Method]>>> {
    (this.worker ??= this.start()).postMessage({ project, method, operands } satisfies Request);
    return new Promise((resolve, reject) => this.waiting.push({ resolve: resolve as () => void, reject }));
  }

  /** Ends the worker, whatever it is doing. What it was asked is never answered. */
  stop(): void {
    if (this.worker) this.worker.onmessage = null;
    this.worker?.terminate();
    [this.worker, this.waiting] = [undefined, []];
  }

  private start(): Worker {
    script ??= URL.createObjectURL(new Blob([embedded<string>("worker")], { type: "text/javascript" }));
    const worker = new Worker(script);
    worker.onmessage = ({ data }: MessageEvent<Reply>): void => {
      if ("news" in data) this.onNews?.(data.news);
      else if ("failure" in data) this.waiting.shift()?.reject(new Error(data.failure));
      else this.waiting.shift()?.resolve(data.result);
    };
    worker.onerror = ({ message }): void => {
      for (const { reject } of this.waiting)
        reject(new Error(`the worker has failed: ${message ?? "it did not start"}`));
      this.stop();
    };
    return worker;
  }
}
