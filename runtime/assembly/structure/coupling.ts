// The matrix entries between two fields, one node of the test space at a time.
import type { Placement } from "../../contract.js";
import { newInts } from "../../linalg/allocation.js";
import type { Space } from "../../space/space.js";

const LONGEST_INSERTION_SORT = 96;
/** Fewer are not worth narrowing to bytes: a kernel that meets a second kind of array is compiled again. */
const MANY_STEPS = 2 ** 24;

function sortPrefix(values: Int32Array, count: number): void {
  if (count > LONGEST_INSERTION_SORT) return void values.subarray(0, count).sort();
  for (let next = 1; next < count; next++) {
    const value = values[next];
    let place = next;
    for (; place > 0 && values[place - 1] > value; place--) values[place] = values[place - 1];
    values[place] = value;
  }
}

/** For each node of a space, the places `entity * size + basis` where a list of its rows holds it. */
export class Incidence {
  readonly starts: Int32Array;
  readonly places: Int32Array;
  readonly size: number;
  /** The most places of any node. */
  readonly longest: number;

  constructor({ nodes, nodeCount, element: { size } }: Space, rows: Int32Array) {
    const starts = newInts(nodeCount + 2);
    const places = newInts(rows.length * size);
    countPlaces(nodes, size, rows, starts);
    this.longest = accumulate(starts);
    listPlaces(nodes, size, rows, starts, places);
    [this.starts, this.places, this.size] = [starts, places, size];
  }

  /** Whether a node lies on the same entities as the one before it, as the nodes of one edge or cell do. */
  repeats(node: number): boolean {
    const { starts, places, size } = this;
    const count = starts[node + 1] - starts[node];
    if (node === 0 || count !== starts[node] - starts[node - 1]) return false;
    for (let entry = starts[node]; entry < starts[node + 1]; entry++) {
      if (places[entry] !== places[entry - count] + 1 || places[entry] % size === 0) return false;
    }
    return true;
  }
}

function countPlaces(nodes: Int32Array, size: number, rows: Int32Array, starts: Int32Array): void {
  for (let entity = 0; entity < rows.length; entity++) {
    for (let basis = 0, at = rows[entity] * size; basis < size; basis++) starts[nodes[at + basis] + 2]++;
  }
}

/** Turns counts into running sums, and returns the largest count. */
function accumulate(counts: Int32Array): number {
  let largest = 0;
  for (let index = 1; index < counts.length; index++) {
    if (counts[index] > largest) largest = counts[index];
    counts[index] += counts[index - 1];
  }
  return largest;
}

function listPlaces(nodes: Int32Array, size: number, rows: Int32Array, starts: Int32Array, places: Int32Array): void {
  for (let entity = 0; entity < rows.length; entity++) {
    for (let basis = 0, at = rows[entity] * size; basis < size; basis++)
      places[starts[nodes[at + basis] + 1]++] = entity * size + basis;
  }
}

/** Entity by entity, a row of the test space's nodes meets a row of the trial space's. */
interface Link {
  readonly incidence: Incidence;
  readonly trialRows: Int32Array;
  /** For each number of trial blocks that a row may have: the ranks times that width. */
  readonly steps: { readonly width: number; readonly list: Placement["steps"] }[];
  /** For each of the current node's places and each trial basis function: the trial node. */
  readonly met: Int32Array;
}

export class Coupling {
  /** The two spaces are one, and each node is its own neighbour. */
  private diagonal = false;
  private readonly links: Link[] = [];
  /** For each test block, its trial blocks in order, and where each node's row has this coupling's first entry. */
  private readonly trialBlocks: number[][];
  private readonly firsts: Int32Array[];
  /** The current node's trial nodes, increasing. */
  private readonly neighbours: Int32Array;
  private count = 0;
  /** Of each neighbour, its place in that list. */
  private readonly ranks: Int32Array;
  /** A bit for each trial node, and the words that have any. Sorting those is quicker than sorting the nodes. */
  private readonly bits: Int32Array;
  private readonly words: Int32Array;

  constructor(
    private readonly test: Space,
    private readonly trial: Space,
    /** The trial field's first column. */
    readonly start: number,
    private readonly allocate: (bytes: number) => ArrayBufferLike,
  ) {
    this.trialBlocks = Array.from({ length: test.blocks }, () => []);
    this.firsts = this.trialBlocks.map(() => newInts(test.nodeCount));
    this.neighbours = new Int32Array(trial.nodeCount);
    this.ranks = newInts(trial.nodeCount);
    [this.bits, this.words] = [0, 1].map(() => new Int32Array((trial.nodeCount >> 5) + 1));
  }

  private couple(test: number, trial: number): void {
    this.trialBlocks[test] = [...new Set([...this.trialBlocks[test], trial])].sort((a, b) => a - b);
  }

  addDiagonal(): void {
    this.diagonal = true;
    for (let block = 0; block < this.test.blocks; block++) this.couple(block, block);
  }

  /** Returns what gives the block's placement once all blocks are added. The rows fill it in as they are written. */
  addBlock(incidence: Incidence, trialRows: Int32Array, test: number, trial: number): () => Placement {
    const { size } = this.trial.element;
    this.couple(test, trial);
    let link = this.links.find((known) => known.incidence === incidence && known.trialRows === trialRows);
    if (!link)
      this.links.push((link = { incidence, trialRows, steps: [], met: new Int32Array(incidence.longest * size) }));
    const { steps } = link;
    return () => {
      const { length: width } = this.trialBlocks[test];
      let list = steps.find((known) => known.width === width)?.list;
      if (!list) {
        const length = incidence.places.length * size;
        const longestRow = width * this.links.reduce((sum, { met }) => sum + met.length, 1);
        const Steps =
          longestRow >= 2 ** 16 ? Int32Array : longestRow >= 2 ** 8 || length < MANY_STEPS ? Uint16Array : Uint8Array;
        list = new Steps(this.allocate(Steps.BYTES_PER_ELEMENT * length) as ArrayBuffer);
        steps.push({ width, list });
      }
      return { firsts: this.firsts[test], shift: this.trialBlocks[test].indexOf(trial), steps: list };
    };
  }

  /** No fewer than the entries that it will write. */
  get bound(): number {
    const pairs = this.links.reduce((sum, { incidence }) => sum + incidence.places.length * this.trial.element.size, 0);
    return (pairs + (this.diagonal ? this.test.nodeCount : 0)) * this.trialBlocks.flat().length;
  }

  /** Finds a node's neighbours. If it `repeats` the node before, they are known already. */
  moveTo(node: number, repeats: boolean): void {
    const { links, neighbours, ranks, bits, words } = this;
    if (repeats && (!this.diagonal || (ranks[node] < this.count && neighbours[ranks[node]] === node))) return;
    const { nodes } = this.trial;
    const { size } = this.trial.element;
    let used = 0;
    if (this.diagonal) bits[(words[used++] = node >> 5)] = 1 << node;
    for (let link = 0; link < links.length; link++) {
      const { incidence, trialRows, met } = links[link];
      const { starts, places, size: testSize } = incidence;
      for (let entry = starts[node], last = starts[node + 1], at = 0; entry < last; entry++) {
        const row = Math.imul(trialRows[(places[entry] / testSize) | 0], size);
        for (let basis = 0; basis < size; basis++) {
          const other = nodes[(row + basis) | 0];
          const word = bits[other >> 5];
          met[at++] = other;
          if (word === 0) words[used++] = other >> 5;
          bits[other >> 5] = word | (1 << other);
        }
      }
    }
    sortPrefix(words, used);
    let count = 0;
    for (let index = 0; index < used; index++) {
      const word = words[index];
      for (let left = bits[word]; left !== 0; left &= (left - 1) | 0) {
        const other = (word << 5) | (31 - Math.clz32(left & ~((left - 1) | 0)));
        ranks[other] = count;
        neighbours[count++] = other;
      }
      bits[word] = 0;
    }
    this.count = count;
  }

  /** Writes its share of the current node's row for one block at `from`, and returns where that ends. */
  writeColumns(node: number, block: number, columns: Int32Array, from: number): number {
    const { neighbours, count, start } = this;
    const { blocks } = this.trial;
    const chosen = this.trialBlocks[block];
    const width = chosen.length;
    this.firsts[block][node] = from;
    for (let choice = 0; choice < width; choice++) {
      const first = start + chosen[choice];
      for (let rank = 0; rank < count; rank++)
        columns[from + rank * width + choice] = first + neighbours[rank] * blocks;
    }
    return from + count * width;
  }

  writeSteps(node: number): void {
    const { links, ranks } = this;
    const { size } = this.trial.element;
    for (let link = 0; link < links.length; link++) {
      const { incidence, steps, met } = links[link];
      const { starts, places } = incidence;
      for (let index = 0; index < steps.length; index++) {
        const { width, list } = steps[index];
        for (let entry = starts[node], last = starts[node + 1], at = 0; entry < last; entry++) {
          const place = places[entry] * size;
          for (let basis = 0; basis < size; basis++) list[place + basis] = Math.imul(ranks[met[at++]], width);
        }
      }
    }
  }
}
