// Runs the matrix kernels again with other placements, to keep apart what each cell adds to one field's own block.
import type { CellMatrices } from "../../linalg/solver.js";
import type { MatrixAssembler } from "../assembler.js";
import type { State } from "../state.js";

/** Steps have 16 bits. The field's block goes below this place in the scratch array, and the other blocks above. */
const REACH = 2 ** 16;

/** `entity × pairs + pair`, counted anew in each run of `period` entities. */
function periodicSteps(entities: number, pairs: number, period: number): Uint16Array {
  const steps = new Uint16Array(entities * pairs);
  for (let step = 0; step < Math.min(steps.length, period * pairs); step++) steps[step] = step;
  for (let done = period * pairs; done < steps.length; done *= 2) steps.copyWithin(done, 0, done);
  return steps;
}

function assembleByCell(
  state: State,
  assemblers: readonly MatrixAssembler[],
  start: number,
  matrices: Float64Array,
): void {
  const [field] = [...state.starts].find(([, first]) => first === start)!;
  const { element, blocks } = state.discretisation.space(field);
  const { size } = element;
  const [pairs, width] = [size * size, size * blocks];
  const scratch = new Float64Array((blocks * blocks + 1) * REACH);
  const firsts = new Int32Array(state.solution.length);

  /** Moves one pair of blocks from the scratch array to the cells' matrices. */
  const collect = (cells: Int32Array, from: number, corner: number): void => {
    for (let k = 0, at = from; k < cells.length; k++) {
      for (let test = 0, row = cells[k] * width * width + corner; test < size; test++, row += blocks * width) {
        for (let trial = 0; trial < size; trial++) matrices[row + trial * blocks] += scratch[at++];
      }
    }
    scratch.fill(0, from, from + cells.length * pairs);
  };

  for (const assembler of assemblers) {
    assembler.bindings.forEach(({ kernel, input, set, count }, index) => {
      const isOwn = kernel.blocks.map(([test, , trial]) =>
        [test, trial].every((k) => kernel.accesses[k].field === field),
      );
      if (set.halves || !isOwn.includes(true)) return;
      const period = Math.floor(REACH / pairs);
      const steps = periodicSteps(count, pairs, period);
      const placements = [...input.placements];
      kernel.blocks.forEach(([, test, , trial], block) => {
        input.placements[block] = isOwn[block]
          ? { firsts, shift: (test * blocks + trial) * REACH, steps }
          : { firsts, shift: blocks * blocks * REACH, steps: placements[block].steps };
      });
      const data = assembler.data[index];
      for (const [from, to] of data.ranges) {
        for (let first = from, end = 0; first < to; first = end) {
          const phase = first % period;
          end = Math.min(to, first - phase + period);
          data.run(scratch, first, end);
          for (let pair = 0; pair < blocks * blocks; pair++) {
            const corner = Math.floor(pair / blocks) * width + (pair % blocks);
            collect(set.entities.subarray(first, end), pair * REACH + phase * pairs, corner);
          }
        }
      }
      input.placements.splice(0, placements.length, ...placements);
    });
  }
}

/** The assemblers have run already. */
export function cellMatrices(state: State, assemblers: readonly MatrixAssembler[]): CellMatrices {
  const work = assemblers.flatMap(({ data }) => data).reduce((sum, own) => sum + own.work, 0);
  return { work, addTo: (target, { start }) => assembleByCell(state, assemblers, start, target) };
}
