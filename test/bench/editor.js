// `npm run bench:editor`: the time from a keystroke to its diagnostics, in the largest file of forms/. A line is typed
// letter by letter, so most of the texts have errors. On Linux the server's own time is given too, which load leaves alone.
import { spawn } from "node:child_process";
import { existsSync, readdirSync, readFileSync, statSync } from "node:fs";
import { pathToFileURL } from "node:url";
import { createProtocolConnection, StreamMessageReader, StreamMessageWriter } from "vscode-languageserver/node";

const [path] = readdirSync("forms", { recursive: true })
  .filter((name) => name.endsWith(".form"))
  .map((name) => `forms/${name}`)
  .sort((a, b) => statSync(b).size - statSync(a).size);
const [uri, text] = [pathToFileURL(path).href, readFileSync(path, "utf8")];

const child = spawn(process.execPath, ["dist/cli/main.js", "lsp", "--stdio"], { stdio: ["pipe", "pipe", "inherit"] });
const connection = createProtocolConnection(
  new StreamMessageReader(child.stdout),
  new StreamMessageWriter(child.stdin),
);
let heard;
connection.onNotification("textDocument/publishDiagnostics", (report) => void (report.uri === uri && heard()));
connection.listen();
await connection.sendRequest("initialize", { processId: null, rootUri: pathToFileURL("forms").href, capabilities: {} });

const schedule = `/proc/${child.pid}/schedstat`;
const busy = () => (existsSync(schedule) ? parseInt(readFileSync(schedule, "utf8")) / 1e6 : NaN);

async function timed(method, message) {
  const [started, before] = [performance.now(), busy()];
  await new Promise((resolve) => {
    heard = resolve;
    connection.sendNotification(`textDocument/${method}`, message);
  });
  return { elapsed: performance.now() - started, server: busy() - before };
}

const opening = await timed("didOpen", { textDocument: { uri, languageId: "weakform", version: 0, text } });
const line = "output area = assemble(sqrt(1 + dot(x, x))*dx) + 2*assemble(x[0]*ds)";
const strokes = [];
for (let version = 1; version <= line.length; version++) {
  const contentChanges = [{ text: text + line.slice(0, version) }];
  strokes.push(await timed("didChange", { textDocument: { uri, version }, contentChanges }));
}
child.kill();

console.log(`${path}, in milliseconds`);
for (const kind of ["elapsed", "server"]) {
  const sorted = strokes.map((stroke) => stroke[kind]).sort((a, b) => a - b);
  const [first, median, worst] = [opening[kind], sorted[sorted.length >> 1], sorted.at(-1)].map(Math.round);
  console.log(`${kind}: opening ${first}, median keystroke ${median}, slowest ${worst}`);
}
