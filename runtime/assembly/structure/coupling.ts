// The matrix entries between two fields. They are found node by node, and then repeated for the blocks.
import type { Placement } from "../../contract.js";
import { compiled, divideBeside, inParts, inRanges } from "../../heap/compiled.js";
import type { ArrayKind, Store } from "../../heap/heap.js";
import type { Space } from "../../space/space.js";
import * as patternLoops from "./pattern.loops.js";

const loops = compiled(patternLoops);

type Steps = Placement["steps"];

/** Fewer are not worth narrowing to bytes: a kernel that meets a second kind of array is compiled again. */
const MANY_STEPS = 2 ** 22;
/** With more trial functions in a cell, a row seldom fits in a byte. */
const FEW_FUNCTIONS = 16;

/** Entity by entity, a row of the test space's nodes meets a row of the trial space's. */
interface Link {
  readonly test: Int32Array;
  readonly trial: Int32Array;
  /** The entities of the links before it. */
  readonly first: number;
}

export class Coupling {
  /** Where the two spaces are one and each node is its own neighbour: that entry's step. */
  private diagonal?: Int32Array;
  private readonly links: Link[] = [];
  private entities = 0;
  /** For each test block, its trial blocks in order, and where each node's row has this coupling's first entry. */
  private readonly trialBlocks: number[][];
  private readonly firsts: Int32Array[] = [];
  /** Of each node's neighbours. */
  private counts!: Int32Array;
  /** For each number of trial blocks that a row may have: the neighbours' ranks times that width, link after link. */
  private readonly steps = new Map<number, Steps>();

  constructor(
    private readonly test: Space,
    private readonly trial: Space,
    /** The test field's first row, and the trial field's first column. */
    private readonly firstRow: number,
    readonly firstColumn: number,
    private readonly store: Store,
  ) {
    this.trialBlocks = Array.from({ length: test.blocks }, () => []);
  }

  private couple(test: number, trial: number): void {
    this.trialBlocks[test] = [...new Set([...this.trialBlocks[test], trial])].sort((a, b) => a - b);
  }

  addDiagonal(): void {
    this.diagonal ??= this.store.zeros(Int32Array, this.test.nodeCount);
    for (let block = 0; block < this.test.blocks; block++) this.couple(block, block);
  }

  /** Returns what gives the block's placement once the rows are measured. */
  addBlock(testRows: Int32Array, trialRows: Int32Array, test: number, trial: number): () => Placement {
    this.couple(test, trial);
    let link = this.links.find((known) => known.test === testRows && known.trial === trialRows);
    if (!link) {
      this.links.push((link = { test: testRows, trial: trialRows, first: this.entities }));
      this.entities += testRows.length;
    }
    const [first, end] = [link.first, link.first + testRows.length].map((entity) => entity * this.pairs);
    return () => ({
      firsts: this.firsts[test],
      shift: this.trialBlocks[test].indexOf(trial),
      steps: this.steps.get(this.trialBlocks[test].length)!.subarray(first, end),
    });
  }

  private get pairs(): number {
    return this.test.element.size * this.trial.element.size;
  }

  /** The test blocks that have entries. The columns are found for the first. */
  private get blocks(): number[] {
    return [...this.trialBlocks.keys()].filter((block) => this.trialBlocks[block].length > 0);
  }

  /** Of all links, in the order in which the loops take them. */
  private sides(): Record<"test" | "trial", readonly [rows: Int32Array, nodes: Int32Array, size: number]> {
    const joined = (side: "test" | "trial"): Int32Array => {
      if (this.links.length === 1) return this.links[0][side];
      const rows = this.store.zeros(Int32Array, this.entities);
      for (const link of this.links) rows.set(link[side], link.first);
      return rows;
    };
    const { test, trial } = this;
    return {
      test: [joined("test"), test.nodes, test.element.size],
      trial: [joined("trial"), trial.nodes, trial.element.size],
    };
  }

  /** Fills in the steps and the counts, and returns the largest count. */
  private rank(steps: Steps, width: number): number {
    const { store, entities, diagonal, counts } = this;
    const { test, trial } = this.sides();
    const [trialSize, trialCount] = [this.trial.element.size, this.trial.nodeCount];
    const bounds = divideBeside(steps, this.test.nodeCount, steps.length);
    const lasts = store.zeros(Int32Array, this.test.nodeCount);
    const lists = bounds
      .slice(1)
      .map(() => [store.zeros(Int32Array, trialCount + 2), store.zeros(Int32Array, entities * trialSize)] as const);
    inParts(loops.listPlaces, bounds, (part) => [entities, ...test, ...trial, trialCount, ...lists[part]] as const);
    const tally = [diagonal !== undefined, diagonal ?? lasts, counts.fill(0), lasts] as const;
    const most = inParts(
      loops.rankNeighbours,
      bounds,
      (part) => [...test, trialSize, trialCount, ...lists[part], width, ...tally, steps] as const,
    );
    return Math.max(...most);
  }

  /** In the narrowest kind of array that holds them. */
  private findSteps(widths: readonly number[]): Steps {
    const { store, test, trial } = this;
    const [length, widest] = [this.entities * this.pairs, Math.max(...widths)];
    const mayBeBytes = length >= MANY_STEPS && widest * trial.element.size <= FEW_FUNCTIONS;
    for (let kind = test.element.global ? 2 : mayBeBytes ? 0 : 1; ; kind++) {
      const Kind: ArrayKind<Steps> = [Uint8Array, Uint16Array, Int32Array][kind];
      const steps = store.briefly(() => {
        const made = store.zeros(Kind, length);
        const most = store.briefly(() => this.rank(made, widths[0]));
        return most * widest <= 256 ** Kind.BYTES_PER_ELEMENT ? made : undefined;
      }, Boolean);
      if (steps) return steps;
    }
  }

  /** Adds its entries to the `lengths` of the matrix's rows, after those of the couplings to its left. */
  measureRows(lengths: Int32Array): void {
    const { store, blocks, trialBlocks, firsts } = this;
    const { nodeCount, blocks: stride } = this.test;
    for (const block of blocks) firsts[block] = store.zeros(Int32Array, nodeCount);
    this.counts = trialBlocks.flat().length > 1 ? store.zeros(Int32Array, nodeCount) : firsts[blocks[0]];
    const widths = [...new Set(blocks.map((block) => trialBlocks[block].length))];
    const steps = this.findSteps(widths);
    this.steps.set(widths[0], steps);
    for (const width of widths.slice(1)) {
      const scaled = store.zeros(steps.constructor as ArrayKind<Steps>, steps.length);
      scaled.set(steps);
      inRanges(loops.rescaleSteps, steps.length, 3 * steps.length, widths[0], width, scaled);
      this.steps.set(width, scaled);
    }
    for (const block of blocks) {
      const rows = [stride, this.firstRow + block, lengths, firsts[block]] as const;
      inRanges(loops.lengthenRows, nodeCount, nodeCount, this.counts, trialBlocks[block].length, ...rows);
    }
  }

  writeColumns(rowStarts: Int32Array, columns: Int32Array): void {
    const { blocks, trialBlocks, firsts, diagonal, counts } = this;
    const { nodeCount, blocks: stride } = this.test;
    for (const block of blocks)
      inRanges(loops.addRowStarts, nodeCount, nodeCount, stride, this.firstRow + block, rowStarts, firsts[block]);
    const [found, { length: width, 0: chosen }] = [firsts[blocks[0]], trialBlocks[blocks[0]]];
    const steps = this.steps.get(width)!;
    const place = [this.firstColumn + chosen, this.trial.blocks, found] as const;
    this.store.briefly(() => {
      const { test, trial } = this.sides();
      inRanges(loops.writeColumns, this.entities, steps.length, ...test, ...trial, ...place, steps, columns);
    });
    if (diagonal) inRanges(loops.writeDiagonal, nodeCount, nodeCount, ...place, diagonal, columns);
    for (const block of blocks) {
      trialBlocks[block].forEach((trial, shift, { length }) => {
        if (block === blocks[0] && shift === 0) return;
        const target = [firsts[block], shift, length, trial - chosen] as const;
        inRanges(loops.repeatColumns, nodeCount, steps.length, counts, found, width, ...target, columns);
      });
    }
  }
}
