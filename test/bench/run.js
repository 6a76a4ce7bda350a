// `npm run bench [-- CASE... --tables LIST --peer FILE --rounds N]`: weakform against DOLFINx, as docs/performance.md
// describes. It fails if one of our solutions is wrong.
import { parseArgs } from "node:util";
import { timeArithmetic } from "./arithmetic.js";
import { cases } from "./cases.js";
import { openPeer } from "./peer.js";
import { emptyFolder, figure, median, printMachine, printTable, weakform } from "./processes.js";

const { values: flags, positionals: names } = parseArgs({
  allowPositionals: true,
  options: { tables: { type: "string" }, peer: { type: "string" }, rounds: { type: "string", default: "3" } },
});
const chosen = cases.filter(({ name }) => names.length === 0 || names.includes(name));
const peerOf = openPeer(flags.peer);
const repeat = (measure) => Array.from({ length: Number(flags.rounds) }, measure);

function solve({ name, file, cells, size, tolerance }, threads, env) {
  const level = weakform(file, ["--threads", String(threads), ...(cells ? ["--set", `m=${cells}`] : [])], env);
  const found = level.outputs.size ?? level.errors.size;
  if (!(Math.abs(found - size) <= tolerance * size))
    throw new Error(`${name}: size is ${found}, and should be ${size}`);
  return level;
}

/** Fills the cache, since the peer's phases leave its compilation out too. */
function prepare({ name, file }) {
  console.error(`${name} ...`);
  weakform(file, ["--set", "m=2"]);
}

const bold = (ratio) => `**${ratio.toFixed(2)}**`;
const geometricMean = (values) => Math.exp(values.reduce((sum, value) => sum + Math.log(value), 0) / values.length);

/** Each row has `labels`, and `pairs` of seconds whose first may be missing. */
function printRatios(title, headings, rows, summarise = true) {
  const cell = ([other, ours]) => (other ? `${figure(other)} / ${figure(ours)} = ${bold(other / ours)}` : figure(ours));
  const compared = rows.filter(({ pairs, apart }) => !apart && pairs.every(([other]) => other));
  const summary = (label, combine) => [
    ...rows[0].labels.map((_, column) => (column === 0 ? label : "")),
    ...rows[0].pairs.map((_, column) =>
      bold(combine(compared.map(({ pairs }) => pairs[column][0] / pairs[column][1]))),
    ),
  ];
  if (rows.length === 0) return;
  printTable(title, headings, [
    ...rows.map(({ labels, pairs }) => [...labels, ...pairs.map(cell)]),
    ...(summarise && compared.length > 1
      ? [summary("geometric mean", geometricMean), summary("least", (ratios) => Math.min(...ratios))]
      : []),
  ]);
}

function phases(title, env) {
  const rows = chosen.map((entry) => {
    const peer = peerOf(entry);
    prepare(entry);
    const runs = repeat(() => solve(entry, 1, env));
    const [{ unknowns, linear, peak }] = runs;
    return {
      apart: entry.apart,
      labels: [entry.name, unknowns.toLocaleString("en"), peer?.solver ?? "", linear?.method ?? "", peak.toFixed(2)],
      pairs: [
        [peer?.assemble, median(runs.map(({ seconds }) => seconds.assemble))],
        [peer?.solve, median(runs.map(({ seconds }) => seconds.solve))],
        [peer?.whole, median(runs.map(({ whole }) => whole))],
      ],
    };
  });
  const headings = ["case", "unknowns", "its solver", "ours", "our peak GiB", "assembly", "solve", "mesh to solution"];
  printRatios(`DOLFINx's seconds / ours, on one thread, ${title}`, headings, rows);
}

function edit() {
  const rows = chosen
    .filter(({ name, problem }) => name === problem)
    .map((entry) => {
      const peer = peerOf(entry);
      const runs = repeat(() => {
        const env = { WEAKFORM_CACHE: emptyFolder() };
        return [0, 1].map(() => weakform(entry.file, ["--set", "m=4"], env).process);
      });
      const pairs = [0, 1].map((run) => [peer && peer.import + peer.compile, median(runs.map((both) => both[run]))]);
      return { labels: [entry.name], pairs, apart: entry.apart };
    });
  const title = "DOLFINx's import and compilation / our whole command on a small mesh";
  printRatios(title, ["case", "empty cache", "filled cache"], rows);
}

async function threads() {
  const rows = [];
  for (const entry of chosen.filter(({ problem }) => problem.includes("3d"))) {
    prepare(entry);
    const rounds = [];
    for (let round = 0; round < Number(flags.rounds); round++)
      rounds.push({ runs: [solve(entry, 1), solve(entry, 2)], loop: await timeArithmetic() });
    const picks = [({ seconds }) => seconds.setup, ({ seconds }) => seconds.assemble, ({ seconds }) => seconds.solve];
    const ours = [...picks, ({ whole }) => whole].map((pick) =>
      [0, 1].map((run) => median(rounds.map(({ runs }) => pick(runs[run])))),
    );
    const loop = [0, 1].map((run) => median(rounds.map(({ loop }) => loop[run])));
    rows.push({ labels: [entry.name], pairs: [...ours, loop] });
  }
  const headings = ["case", "setup", "assembly", "solve", "mesh to solution", "arithmetic loop"];
  printRatios("Seconds on one thread / on two", headings, rows, false);
}

const tables = {
  blas: () => phases("with OpenBLAS if it is installed"),
  plain: () => phases("without OpenBLAS", { WEAKFORM_BLAS: "off" }),
  edit,
  threads,
};
const wanted = flags.tables?.split(",") ?? Object.keys(tables);
const known = [...cases.map(({ name }) => name), ...Object.keys(tables)];
const unknown = [...names, ...wanted].find((name) => !known.includes(name));
if (unknown) {
  console.error(`'${unknown}' is no case and no table; there are ${known.join(", ")}`);
  process.exit(2);
}
printMachine();
for (const table of wanted) await tables[table]();
