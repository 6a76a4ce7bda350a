// `weakform lsp`: the language service behind the Language Server Protocol, on standard input and output.
import * as lsp from "vscode-languageserver/node";
import { TextDocument } from "vscode-languageserver-textdocument";
import { complete } from "../service/completion.js";
import { diagnose } from "../service/diagnostics.js";
import { hover } from "../service/hover.js";
import { highlights, outline } from "../service/outline.js";
import { definitions, references, Refusal, renamable, rename } from "../service/references.js";
import { Workspace } from "../service/workspace.js";
import { Disk } from "./disk.js";
import { legend, Translator } from "./protocol.js";

const capabilities: lsp.ServerCapabilities = {
  positionEncoding: "utf-16",
  textDocumentSync: { openClose: true, change: lsp.TextDocumentSyncKind.Incremental, save: true },
  hoverProvider: true,
  completionProvider: { triggerCharacters: ["\\"] },
  definitionProvider: true,
  referencesProvider: true,
  renameProvider: { prepareProvider: true },
  documentSymbolProvider: true,
  codeActionProvider: { codeActionKinds: [lsp.CodeActionKind.QuickFix] },
  semanticTokensProvider: { legend, full: true },
};

/** Keystrokes that arrive within this many milliseconds share one check. */
const PAUSE = 5;

class Server {
  private readonly disk = new Disk();
  private readonly workspace = new Workspace(this.disk);
  private readonly translator = new Translator(this.workspace, (name) => this.disk.uriOf(name));
  private readonly documents = new lsp.TextDocuments(TextDocument);
  private client: lsp.ClientCapabilities = {};
  /** What the editor shows for each URI. */
  private shown = new Map<string, string>();
  private timer?: NodeJS.Timeout;

  constructor(private readonly connection: lsp.Connection) {}

  listen(): void {
    this.followFiles();
    this.answerRequests();
    this.documents.listen(this.connection);
    this.connection.listen();
  }

  private followFiles(): void {
    const { connection, documents, disk } = this;
    connection.onInitialize(({ capabilities: client, workspaceFolders, rootUri }) => {
      this.client = client ?? {};
      disk.folders = workspaceFolders?.map(({ uri }) => uri) ?? (rootUri ? [rootUri] : []);
      return { capabilities, serverInfo: { name: "weakform" } };
    });
    connection.onInitialized(() => {
      if (!this.client.workspace?.didChangeWatchedFiles?.dynamicRegistration) return;
      const watchers = [{ globPattern: "**/*.{form,msh}" }];
      connection.client.register(lsp.DidChangeWatchedFilesNotification.type, { watchers }).catch(() => {});
    });
    const filesChanged = (): void => {
      disk.refresh();
      this.schedule();
    };
    documents.onDidOpen(filesChanged);
    documents.onDidSave(filesChanged);
    connection.onDidChangeWatchedFiles(filesChanged);
    documents.onDidChangeContent(({ document }) => {
      disk.update(document);
      this.schedule();
    });
    documents.onDidClose(({ document }) => {
      disk.close(document.uri);
      filesChanged();
    });
  }

  private schedule(): void {
    this.timer ??= setTimeout(() => {
      this.timer = undefined;
      this.publish();
    }, PAUSE);
  }

  /** A change in one file may show in any other, so all open ones are asked; the unchanged answer from memory. */
  private publish(): void {
    const { disk, workspace, translator } = this;
    const found = new Map(
      [...this.shown.keys(), ...disk.openNames.map((name) => disk.uriOf(name))].map((uri) => [
        uri,
        new Map<string, lsp.Diagnostic>(),
      ]),
    );
    for (const name of disk.openNames) {
      try {
        for (const finding of diagnose(workspace, name)) {
          const uri = disk.uriOf(finding.span.source.name);
          const key = `${finding.span.start} ${finding.message}`;
          found.set(uri, (found.get(uri) ?? new Map()).set(key, translator.diagnostic(finding)));
        }
      } catch (error) {
        this.connection.console.error(`internal error in ${name}: ${(error as Error).stack}`);
      }
    }
    const shown = new Map<string, string>();
    for (const [uri, distinct] of found) {
      const report = { uri, version: this.documents.get(uri)?.version, diagnostics: [...distinct.values()] };
      const state = JSON.stringify(report);
      if (state !== this.shown.get(uri)) void this.connection.sendDiagnostics(report);
      if (report.version !== undefined || distinct.size > 0) shown.set(uri, state);
    }
    this.shown = shown;
  }

  private answerRequests(): void {
    const { connection, workspace, translator, disk } = this;
    const nameOf = ({ textDocument }: { textDocument: lsp.TextDocumentIdentifier }): string =>
      disk.nameOf(textDocument.uri);
    const at = (request: lsp.TextDocumentPositionParams): [Workspace, string, number] => {
      const name = nameOf(request);
      return [workspace, name, translator.offset(name, request.position)];
    };
    const unlessRefused = <Result>(answer: () => Result): Result | lsp.ResponseError<void> => {
      disk.refresh();
      try {
        return answer();
      } catch (error) {
        if (error instanceof Refusal) return new lsp.ResponseError(lsp.LSPErrorCodes.RequestFailed, error.message);
        throw error;
      }
    };

    connection.onHover((request) => {
      const found = hover(...at(request));
      const formats = this.client.textDocument?.hover?.contentFormat;
      return found && translator.hover(found, formats?.includes("markdown") ?? false);
    });
    connection.onCompletion((request) => translator.completion(complete(...at(request))));
    connection.onDefinition((request) => definitions(...at(request)).map((span) => translator.location(span)));
    connection.onReferences((request) => {
      disk.refresh();
      return references(...at(request))
        .filter(({ defines }) => request.context?.includeDeclaration !== false || defines === undefined)
        .map(({ span }) => translator.location(span));
    });
    connection.onPrepareRename((request) => unlessRefused(() => translator.range(renamable(...at(request)).span)));
    connection.onRenameRequest((request) =>
      unlessRefused(() => translator.edit(rename(...at(request), request.newName))),
    );
    connection.onDocumentSymbol((request) =>
      outline(workspace.document(nameOf(request))).map((heading) => translator.symbol(heading)),
    );
    connection.languages.semanticTokens.on((request) => {
      const name = nameOf(request);
      return translator.tokens(highlights(workspace.document(name), workspace.names(name)));
    });
    connection.onCodeAction((request) => {
      const name = nameOf(request);
      const [start, end] = [request.range.start, request.range.end].map((position) =>
        translator.offset(name, position),
      );
      return diagnose(workspace, name).flatMap((finding): lsp.CodeAction[] => {
        const { span, fix } = finding;
        if (!fix || span.source.name !== name || span.end < start || span.start > end) return [];
        const [diagnostics, edit] = [[translator.diagnostic(finding)], translator.edit([fix])];
        return [
          { title: `Change to '${fix.text}'`, kind: lsp.CodeActionKind.QuickFix, isPreferred: true, diagnostics, edit },
        ];
      });
    });
  }
}

/** The protocol ends the process, when the editor says so or goes away. */
export function serve(): void {
  new Server(lsp.createConnection(process.stdin, process.stdout)).listen();
}
