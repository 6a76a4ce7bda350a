// The VS Code extension: it starts the server that is packed beside it.
import type { ExtensionContext } from "vscode";
import { LanguageClient, TransportKind } from "vscode-languageclient/node";

let client: LanguageClient | undefined;

export function activate(context: ExtensionContext): Promise<void> {
  const server = { module: context.asAbsolutePath("server.js"), transport: TransportKind.stdio };
  client = new LanguageClient("weakform", "weakform", server, { documentSelector: [{ language: "weakform" }] });
  return client.start();
}

export function deactivate(): Promise<void> | undefined {
  return client?.stop();
}
