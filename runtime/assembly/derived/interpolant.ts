// The field behind `interpolate(e, SPACE)`.
import type { Assignment } from "../../contract.js";
import type { LiveSources } from "../assembler.js";
import { BoundAssignment } from "../assignment.js";

export class Interpolant {
  private readonly bound: BoundAssignment;
  private signature?: string;

  constructor(
    private readonly sources: LiveSources,
    assignment: Assignment,
  ) {
    this.bound = new BoundAssignment(sources, assignment);
  }

  /** Says whether the field's values changed. Where the cells that share a node disagree, it takes their mean. */
  async update(): Promise<boolean> {
    const { kernel, field } = this.bound.assignment;
    const signature = await this.sources.prepare(kernel);
    if (signature === this.signature) return false;
    this.signature = undefined;
    const values = this.sources.values(field, false).fill(0);
    const counts = new Int32Array(values.length);
    this.bound.apply((index, value) => (values[index] += (value - values[index]) / ++counts[index]));
    this.signature = signature;
    return true;
  }
}
