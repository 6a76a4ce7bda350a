// `npm run bench [-- CASE...]`: weakform against DOLFINx, in one run. It fails if one of our solutions is wrong.
import { cases } from "./cases.js";
import { emptyFolder, execute, figure, local, printMachine, printTable, weakform } from "./processes.js";

const PYTHON = process.env.WEAKFORM_PYTHON ?? "/usr/bin/python3";
const ROUNDS = 3;

// The peer gets its best: OpenBLAS picks its own kernels, on one thread like ours.
const peerEnvironment = { ...process.env, OPENBLAS_NUM_THREADS: "1", OMP_NUM_THREADS: "1" };
delete peerEnvironment.OPENBLAS_CORETYPE;
delete peerEnvironment.OPENBLAS_L2_SIZE;

function hasPeer() {
  try {
    return Boolean(execute(PYTHON, ["-c", "import dolfinx"], peerEnvironment));
  } catch {
    console.log("DOLFINx is not installed, so these are our times alone.");
    console.log("On Debian: apt-get install python3-dolfinx python3-dolfinx-real libopenblas0-pthread");
    return false;
  }
}

const lastLine = ({ stdout }) => JSON.parse(stdout.trim().split("\n").at(-1));
const repeat = (measure) => Array.from({ length: ROUNDS }, measure);
const median = (values) => values.toSorted((a, b) => a - b)[values.length >> 1];

function measure({ name, file, size, tolerance }, withPeer) {
  console.error(`${name} ...`);
  const peer = withPeer
    ? lastLine(execute(PYTHON, [local("dolfinx_timing.py"), name, "--solve"], peerEnvironment))
    : undefined;
  const phases = repeat(() => lastLine(execute(process.execPath, [local("phases.js"), file])));
  const [single, ...double] = [1, ...(name.endsWith("3d") ? [1, 1, 2, 2, 2] : [])].map((threads) =>
    weakform(file, ["--threads", String(threads)]),
  );
  for (const { outputs } of [single, ...double]) {
    if (!(Math.abs(outputs.size - size) <= tolerance * size))
      throw new Error(`${name}: size is ${outputs.size}, and should be ${size}`);
  }
  const small = repeat(() => {
    const cache = emptyFolder();
    return [0, 1].map(() => weakform(file, ["--set", "m=4"], cache).process);
  });
  const ours = (pick) => median(phases.map(pick));
  const solves = (runs) => median(runs.map(({ seconds }) => seconds.solve));
  return {
    name,
    single,
    threads: double.length > 0 ? [solves([single, ...double.slice(0, 2)]), solves(double.slice(2))] : undefined,
    assembly: [peer?.assemble, ours(({ matrix }) => matrix)],
    solve: [peer?.solve, ours(({ solve }) => solve)],
    whole: [
      peer && peer.mesh + peer.space + peer.pattern + peer.assemble + peer.solve,
      ours(({ mesh, setup, assemble, solve }) => mesh + setup + assemble + solve),
    ],
    cold: [peer && peer.import + peer.compile, median(small.map(([cold]) => cold))],
    warm: [peer && peer.import + peer.compile, median(small.map(([, warm]) => warm))],
  };
}

printMachine();
const withPeer = hasPeer();
const chosen = process.argv.slice(2);
const results = cases
  .filter(({ name }) => chosen.length === 0 || chosen.includes(name))
  .map((entry) => measure(entry, withPeer));

const columns = {
  assembly: "matrix assembly",
  solve: "solve",
  whole: "mesh to solution",
  cold: "edit to table, cold",
  warm: "warm",
};
const ratio = ([peer, ours]) => peer / ours;
const cell = (pair) =>
  withPeer ? `${figure(pair[0])} / ${figure(pair[1])} = **${ratio(pair).toFixed(2)}**` : figure(pair[1]);
const mean = (key) => Math.exp(results.reduce((sum, result) => sum + Math.log(ratio(result[key])), 0) / results.length);
printTable(
  withPeer ? "DOLFINx's seconds / ours, on one thread" : "Seconds, on one thread",
  ["case", "unknowns", ...Object.values(columns)],
  [
    ...results.map((result) => [
      result.name,
      result.single.unknowns.toLocaleString("en"),
      ...Object.keys(columns).map((key) => cell(result[key])),
    ]),
    ...(withPeer ? [["geometric mean", "", ...Object.keys(columns).map((key) => `**${mean(key).toFixed(2)}**`)]] : []),
  ],
);
printTable(
  "The whole command, and the solve on two threads",
  ["case", "seconds", "peak GiB", "solve, 1 thread / 2 threads"],
  results.map(({ name, single, threads }) => [
    name,
    figure(single.process),
    single.peak.toFixed(2),
    threads ? `${figure(threads[0])} / ${figure(threads[1])} = **${ratio(threads).toFixed(2)}**` : "",
  ]),
);
