// An editor, as far as a language server can tell: the protocol's own client, on the pipes of a child process.
import { spawn } from "node:child_process";
import { readFileSync } from "node:fs";
import { join } from "node:path";
import { fileURLToPath, pathToFileURL } from "node:url";
import { expect, onTestFinished } from "vitest";
import { createProtocolConnection, StreamMessageReader, StreamMessageWriter } from "vscode-languageserver/node";
import { TextDocument } from "vscode-languageserver-textdocument";
import { commandPath } from "../support/command.js";

export async function startEditor(folder, words = [commandPath, "lsp", "--stdio"]) {
  const child = spawn(process.execPath, words, { stdio: ["pipe", "pipe", "inherit"] });
  const exited = new Promise((resolve) => child.on("exit", resolve));
  const connection = createProtocolConnection(
    new StreamMessageReader(child.stdout),
    new StreamMessageWriter(child.stdin),
  );
  const [documents, reports, logged] = [new Map<string, TextDocument>(), new Map(), []];
  connection.onNotification("textDocument/publishDiagnostics", (report) => void reports.set(report.uri, report));
  connection.onNotification("window/logMessage", ({ message }) => void logged.push(message));
  connection.listen();
  onTestFinished(async () => {
    await connection.sendRequest("shutdown");
    await connection.sendNotification("exit");
    expect([await exited, logged]).toEqual([0, []]);
    connection.dispose();
  });
  const capabilities = { textDocument: { hover: { contentFormat: ["markdown"] } } };
  await connection.sendRequest("initialize", { processId: null, rootUri: pathToFileURL(folder).href, capabilities });
  await connection.sendNotification("initialized", {});

  const uriOf = (name) => (name.startsWith("untitled:") ? name : pathToFileURL(join(folder, name)).href);
  const documentAt = (uri) =>
    documents.get(uri) ?? TextDocument.create(uri, "weakform", 0, readFileSync(fileURLToPath(uri), "utf8"));
  /** `place` is a piece of the text, with | for the cursor. */
  function positionOf(name, place) {
    const document = documentAt(uriOf(name));
    const start = document.getText().indexOf(place.replace("|", ""));
    expect(start, place).toBeGreaterThanOrEqual(0);
    return document.positionAt(start + Math.max(0, place.indexOf("|")));
  }
  const ask = (method, name, more = {}) =>
    connection.sendRequest(`textDocument/${method}`, { textDocument: { uri: uriOf(name) }, ...more });

  /** Waits for the report on the latest text, and gives each diagnostic as "marked text: message". */
  async function diagnostics(name) {
    const document = documentAt(uriOf(name));
    if (documents.has(document.uri))
      await expect
        .poll(() => reports.get(document.uri)?.version, { timeout: 60_000, interval: 5 })
        .toBe(document.version);
    return (reports.get(document.uri)?.diagnostics ?? []).map(
      ({ range, message }) => `${document.getText(range)}: ${message}`,
    );
  }

  return {
    ...{ ask, diagnostics, positionOf },
    askAt: (method, name, place, more = {}) => ask(method, name, { position: positionOf(name, place), ...more }),
    textIn: (name, range) => documentAt(uriOf(name)).getText(range),
    async open(name, text = documentAt(uriOf(name)).getText()) {
      const textDocument = { uri: uriOf(name), languageId: "weakform", version: 1, text };
      documents.set(textDocument.uri, TextDocument.create(textDocument.uri, "weakform", 1, text));
      await connection.sendNotification("textDocument/didOpen", { textDocument });
      return diagnostics(name);
    },
    /** Sends only the change, as editors do. */
    async replace(name, old, text) {
      const document = documentAt(uriOf(name));
      const contentChanges = [{ range: { start: positionOf(name, old), end: positionOf(name, `${old}|`) }, text }];
      const { uri, version } = TextDocument.update(document, contentChanges, document.version + 1);
      await connection.sendNotification("textDocument/didChange", { textDocument: { uri, version }, contentChanges });
      return diagnostics(name);
    },
    close(name) {
      documents.delete(uriOf(name));
      return connection.sendNotification("textDocument/didClose", { textDocument: { uri: uriOf(name) } });
    },
    /** The texts that a workspace edit would leave, by file. */
    applied: ({ changes }) =>
      Object.fromEntries(
        Object.entries(changes).map(([uri, edits]) => [
          uri.slice(uriOf(".").length + 1),
          TextDocument.applyEdits(documentAt(uri), edits),
        ]),
      ),
    placeOf: ({ uri, range }) =>
      `${uri.slice(uriOf(".").length + 1)}:${range.start.line + 1} ${documentAt(uri).getText(range)}`,
  };
}
