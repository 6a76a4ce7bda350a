// What a kernel probes to name the cause of a value that is not finite.
import { isCondition, type Node, postorder, riskyNodes } from "../graph/node.js";
import { groupBy } from "../group.js";
import type { AssemblyPlan, Lowered, Piece } from "../lowered.js";

const MOST_OPERATIONS = 24;

/** The written operations, innermost first, if the derivative of any of them is taken: then no term need be at fault. */
function operationHazards({ riskyOperations, quote }: Lowered, roots: readonly Node[]): AssemblyPlan["hazards"] {
  const always = postorder(roots, (node) => node.op !== "select" && !isCondition(node));
  const hazards = always.flatMap((node) => {
    const written = riskyOperations.get(node.operands[0]);
    if (!written || (node !== written.node && node.op !== "power")) return [];
    const { operation, span, text } = written;
    return [{ source: { ...quote(span, text), operation, derivative: node !== written.node }, probes: [node] }];
  });
  return hazards.some(({ source }) => source.derivative) ? hazards.slice(0, MOST_OPERATIONS) : [];
}

export function findHazards(lowered: Lowered, pieces: readonly Piece[]): AssemblyPlan["hazards"] {
  const terms = groupBy(pieces, ({ origin }) => origin).map((group) => ({
    source: lowered.quote(group[0].origin.span, group[0].origin.text),
    probes: riskyNodes(group.map(({ coefficient }) => coefficient)),
  }));
  const risky = terms.filter(({ probes }) => probes.length > 0);
  // The last is named when no other is, and so needs no probe.
  const last = { source: (risky.pop() ?? terms[0]).source, probes: [] };
  return [
    ...operationHazards(
      lowered,
      pieces.map(({ coefficient }) => coefficient),
    ),
    ...risky,
    last,
  ];
}
