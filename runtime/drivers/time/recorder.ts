// What is taken at the end of each step: the outputs, and the numbers that are gathered over the steps.
import type { State } from "../../assembly/state.js";
import type { Column, TimeDescriptor } from "../../contract.js";
import { WeakformError } from "../../errors.js";
import type { History, Step } from "../../study/results.js";
import { finiteOrNull } from "../../study/row.js";

export class Recorder {
  readonly history: History;
  private readonly times: number[] = [];
  private readonly columns: readonly (Column & { readonly values: (number | null)[] })[];

  constructor(
    private readonly state: State,
    { recorded }: TimeDescriptor,
  ) {
    const { outputs } = state.discretisation.module;
    this.columns = outputs.filter(({ name }) => recorded.includes(name)).map((column) => ({ ...column, values: [] }));
    this.history = {
      t: this.times,
      outputs: Object.fromEntries(this.columns.map(({ name, values }) => [name, values])),
    };
  }

  reset(): void {
    this.state.discretisation.module.numbers.forEach(({ kind }, slot) => {
      if (kind === "timeMaximum" || kind === "timeIntegral") this.state.numbers[slot] = 0;
    });
  }

  /** A slot comes after those that it reads. */
  private async gather(dt: number): Promise<void> {
    const { state } = this;
    const { numbers } = state;
    for (const [index, slot] of state.discretisation.module.numbers.entries()) {
      if (slot.kind !== "timeMaximum" && slot.kind !== "timeIntegral") continue;
      const [value] = await state.formula(slot.of);
      if (!Number.isFinite(value))
        throw new WeakformError(`the argument of '${slot.source.text}' is ${value}`, slot.source.location);
      if (slot.kind === "timeIntegral") numbers[index] += dt * value;
      else numbers[index] = this.times.length === 0 ? value : Math.max(numbers[index], value);
      state.changed("parameters");
    }
  }

  async record(time: number, dt: number): Promise<Step["outputs"]> {
    const { state, columns } = this;
    const before = state.numbers.slice();
    const values: (number | null)[] = [];
    try {
      await this.gather(dt);
      for (const { value } of columns) values.push(...(await state.formula(value)).map(finiteOrNull));
    } catch (error) {
      state.numbers.set(before);
      throw error;
    }
    this.times.push(time);
    columns.forEach((column, index) => column.values.push(values[index]));
    return Object.fromEntries(columns.map(({ name }, index) => [name, values[index]]));
  }
}
