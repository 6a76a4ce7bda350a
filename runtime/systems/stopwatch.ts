import type { Seconds } from "../study/results.js";

/** Adds up wall time by phase. Phases do not nest. */
export class Stopwatch {
  readonly seconds: Seconds = { mesh: 0, setup: 0, assemble: 0, solve: 0, evaluate: 0 };

  constructor(private readonly progress?: (step: string) => void) {}

  async time<Result>(phase: keyof Seconds, work: () => Result | Promise<Result>): Promise<Result> {
    this.progress?.(
      { mesh: "meshing", setup: "numbering", assemble: "assembling", solve: "solving", evaluate: "integrating" }[phase],
    );
    const start = performance.now();
    try {
      return await work();
    } finally {
      this.seconds[phase] += (performance.now() - start) / 1000;
    }
  }
}
