// Which nodes of one space are coupled with which of another.
import type { Space } from "../space/space.js";

/** Entity by entity, a row of the test space's nodes meets a row of the trial space's. */
export interface Link {
  readonly testRows: Int32Array;
  readonly trialRows: Int32Array;
}

export interface Adjacency {
  readonly starts: Int32Array;
  /** Increasing for each test node. */
  readonly neighbours: Int32Array;
  /** By link, as `[entity][test][trial]`: the trial node's place among the test node's neighbours. */
  readonly slots: readonly Int32Array[];
}

/** For each test node, the places `entity * size + basis` where a link holds it. */
interface Incidence {
  readonly starts: Int32Array;
  readonly places: Int32Array;
}

/** One test space's incidences by the rows of a link, kept for its other trial spaces. */
export type Incidences = Map<Int32Array, Incidence>;

const LONGEST_INSERTION_SORT = 96;

function incidenceOf({ nodes, nodeCount, element: { size } }: Space, rows: Int32Array): Incidence {
  const starts = new Int32Array(nodeCount + 2);
  for (let entity = 0; entity < rows.length; entity++) {
    for (let basis = 0, at = rows[entity] * size; basis < size; basis++) starts[nodes[at + basis] + 2]++;
  }
  for (let node = 0; node < nodeCount; node++) starts[node + 2] += starts[node + 1];
  const places = new Int32Array(rows.length * size);
  for (let entity = 0; entity < rows.length; entity++) {
    for (let basis = 0, at = rows[entity] * size; basis < size; basis++)
      places[starts[nodes[at + basis] + 1]++] = entity * size + basis;
  }
  return { starts, places };
}

function sortRange(values: Int32Array, start: number, end: number): void {
  if (end - start > LONGEST_INSERTION_SORT) return void values.subarray(start, end).sort();
  for (let next = start + 1; next < end; next++) {
    const value = values[next];
    let place = next;
    for (; place > start && values[place - 1] > value; place--) values[place] = values[place - 1];
    values[place] = value;
  }
}

/** With `diagonal`, the two spaces are one, and each node is its own neighbour. */
export function buildAdjacency(
  test: Space,
  trial: Space,
  links: readonly Link[],
  diagonal: boolean,
  known: Incidences,
): Adjacency {
  const [testSize, trialSize] = [test.element.size, trial.element.size];
  const trialNodes = trial.nodes;
  for (const { testRows } of links) if (!known.has(testRows)) known.set(testRows, incidenceOf(test, testRows));
  const incidences = links.map(({ testRows }) => known.get(testRows) as Incidence);
  const slots = links.map((link) => new Int32Array(link.testRows.length * testSize * trialSize));
  // Untouched memory costs nothing, so the bound is allocated whole.
  const neighbours = new Int32Array(slots.reduce((bound, list) => bound + list.length, test.nodeCount));
  const starts = new Int32Array(test.nodeCount + 1);
  // A trial node's last place in `neighbours`; it is in the current row if that place is.
  const placeOf = new Int32Array(trial.nodeCount).fill(-1);

  const visit = (node: number): void => {
    const first = starts[node];
    let end = first;
    if (diagonal) neighbours[(placeOf[node] = end++)] = node;
    for (let link = 0; link < links.length; link++) {
      const { trialRows } = links[link];
      const { starts: from, places } = incidences[link];
      for (let entry = from[node]; entry < from[node + 1]; entry++) {
        const row = trialRows[(places[entry] / testSize) | 0] * trialSize;
        for (let basis = 0; basis < trialSize; basis++) {
          const other = trialNodes[row + basis];
          if (placeOf[other] < first) neighbours[(placeOf[other] = end++)] = other;
        }
      }
    }
    sortRange(neighbours, first, end);
    for (let place = first; place < end; place++) placeOf[neighbours[place]] = place;
    starts[node + 1] = end;
    for (let link = 0; link < links.length; link++) {
      const { trialRows } = links[link];
      const { starts: from, places } = incidences[link];
      const list = slots[link];
      for (let entry = from[node]; entry < from[node + 1]; entry++) {
        const at = places[entry] * trialSize;
        const row = trialRows[(places[entry] / testSize) | 0] * trialSize;
        for (let basis = 0; basis < trialSize; basis++) list[at + basis] = placeOf[trialNodes[row + basis]] - first;
      }
    }
  };
  for (let node = 0; node < test.nodeCount; node++) visit(node);
  return { starts, neighbours: neighbours.subarray(0, starts[test.nodeCount]), slots };
}
