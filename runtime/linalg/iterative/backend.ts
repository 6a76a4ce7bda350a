// The iterative back end. Unless it is forced, it keeps a system only while it expects to be quicker than factors.
import type { Analysis, Attempt, Backend, Inverse } from "../backend.js";
import { hasContrast, type ScaledMatrix } from "../check/scaling.js";
import { givenPreconditioner } from "../given-preconditioner.js";
import { areDisjoint, type SystemStructure, TooLargeError, UnsolvedError } from "../solver.js";
import { Budget } from "./budget.js";
import { IterativeInverse } from "./inverse.js";
import type { Arena } from "./memory/arena.js";
import { createArena, type IterativePlatform, THREADED_ENTRIES } from "./memory/arenas.js";
import { chooseMethods } from "./methods/choice.js";
import { prepareFrom } from "./methods/given.js";
import { incompleteFactors } from "./methods/incomplete.js";
import type { Method } from "./methods/method.js";
import { UnsuitableError } from "./preconditioned.js";

const REMEDY = "use the direct solver";
/** Of the incomplete factors that a forced iteration tries in turn. */
const DROPS = [1e-4, 1e-8];
/** Below this size nothing is worth a look at the mesh. */
const SMALLEST_SIZE = 2000;

/** The patches are asked for only if the spaces do not tell. */
function isCellWise(structure: SystemStructure): boolean {
  const joined = structure.fields.some(({ space }) => space && space.innerNodes < space.nodesPerCell);
  return !joined && areDisjoint(structure.patches, structure.pattern.size);
}

export class IterativeBackend implements Backend {
  readonly remedy = REMEDY;

  constructor(
    private readonly platform: IterativePlatform,
    private readonly forced: boolean,
  ) {}

  async analyse(structure: SystemStructure): Promise<Analysis | undefined> {
    const { platform, forced } = this;
    const { size, rowStarts } = structure.pattern;
    if (!forced && (size < SMALLEST_SIZE || isCellWise(structure))) return undefined;
    const methods = [
      ...chooseMethods(structure),
      ...(forced ? DROPS.map((drop) => incompleteFactors(structure, drop)) : []),
    ];
    if (methods.length === 0) return undefined;
    const budget = new Budget(structure, forced, () => platform.availableMemory());
    if (!budget.admits(methods[0].work, false)) return undefined;
    const threaded = rowStarts[size] >= THREADED_ENTRIES;
    if (threaded) platform.prepare?.();
    const { fields, preconditioner } = structure;
    const arena = (): Arena => createArena(platform, threaded, methods[0].bytes);
    return new IterativeAnalysis(arena, methods, budget, forced, { fields, preconditioner });
  }

  async close(): Promise<void> {
    await this.platform.close?.();
  }
}

class IterativeAnalysis implements Analysis {
  objection?: string;
  private arena?: Arena;

  constructor(
    private readonly createArena: () => Arena,
    /** One that has failed is not tried again. */
    private readonly methods: Method[],
    private readonly budget: Budget,
    private readonly forced: boolean,
    private readonly given: Pick<SystemStructure, "fields" | "preconditioner">,
  ) {}

  async invert(matrix: ScaledMatrix, { failures }: Attempt): Promise<Inverse | undefined> {
    const { methods, budget, forced } = this;
    if (failures > 0 && (methods.length === 1 || !forced)) return undefined;
    if (failures > 0) methods.shift();
    if (failures === 0 && !budget.allows("matrices", this.arena?.work ?? 0)) return undefined;
    for (; budget.admits(methods[0].work, matrix.symmetric); methods.shift()) {
      const isDependable = (): boolean =>
        matrix.symmetric && methods[0].isDependable?.(matrix) === true && !hasContrast(matrix, this.given.fields);
      if (!budget.risks(methods[0].work) && !isDependable()) break;
      const given = await givenPreconditioner(this.given, matrix);
      try {
        const arena = (this.arena ??= this.createArena());
        const { work } = arena;
        arena.clear();
        const prepared = given ? prepareFrom(arena, methods[0], given, matrix) : methods[0].prepare(arena, matrix);
        const inverse = new IterativeInverse(arena, prepared, budget, work);
        return inverse.abandoned ? undefined : inverse;
      } catch (error) {
        if (!(error instanceof UnsuitableError || error instanceof TooLargeError)) throw error;
        if (error instanceof UnsuitableError && methods.length > 1) continue;
        this.objection = error.message;
        if (!forced) return undefined;
        throw error instanceof TooLargeError ? error : new UnsolvedError(`${error.message}; ${REMEDY}`);
      }
    }
    return undefined;
  }

  async dispose(): Promise<void> {
    this.arena?.dispose();
    this.arena = undefined;
  }
}
