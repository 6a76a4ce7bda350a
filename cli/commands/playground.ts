// `weakform playground`: serves the page on the loopback address, or writes it into a folder.
import { once } from "node:events";
import { existsSync, mkdirSync, readFileSync } from "node:fs";
import { createServer, type Server } from "node:http";
import type { AddressInfo } from "node:net";
import { join } from "node:path";
import { WeakformError } from "../../runtime/errors.js";
import { writeAtomically } from "../output/atomic.js";
import { print, printError } from "../terminal.js";
import { shippedFiles } from "./examples.js";
import type { Options } from "./options.js";

const HOST = "127.0.0.1";
/** A browser keeps edits by address, so the address stays the same from one day to the next. */
const USUAL_PORT = 8517;
const SIGNATURE = '<meta name="generator" content="weakform playground"';

function page(): string {
  const examples = JSON.stringify(shippedFiles()).replaceAll("<", "\\u003c");
  return readFileSync(new URL("../playground.html", import.meta.url), "utf8").replace(
    "{{examples}}",
    () => `<script type="application/json" id="examples">${examples}</script>`,
  );
}

function write(html: string, folder: string): void {
  const path = join(folder, "index.html");
  try {
    if (existsSync(path) && !readFileSync(path, "utf8").includes(SIGNATURE))
      throw new Error("it exists and is not weakform's playground; move it, or choose another folder");
    mkdirSync(folder, { recursive: true });
    writeAtomically(path, html);
  } catch (error) {
    throw new WeakformError(`cannot write ${path}: ${(error as Error).message}`);
  }
  print(`${path}\n`);
}

async function listen(server: Server, port?: number): Promise<void> {
  try {
    await once(server.listen(port ?? USUAL_PORT, HOST), "listening");
  } catch (error) {
    const { code, message } = error as NodeJS.ErrnoException;
    const cause = code === "EADDRINUSE" ? "it is in use" : message;
    if (port !== undefined)
      throw new WeakformError(`cannot listen on port ${port}: ${cause}; choose another with --port`);
    printError(
      `weakform: warning: cannot listen on port ${USUAL_PORT}: ${cause}. Edits made there will not show here.\n`,
    );
    await listen(server, 0);
  }
}

/** The server knows one page, and reads no file on request. */
async function serve(html: string, port?: number): Promise<void> {
  const content = Buffer.from(html);
  const server = createServer(({ url = "", method }, response) => {
    if (method !== "GET" && method !== "HEAD") response.writeHead(405, { allow: "GET, HEAD" }).end();
    else if (!/^\/(index\.html)?(\?|$)/.test(url)) response.writeHead(404).end();
    else
      response.writeHead(200, { "content-type": "text/html; charset=utf-8", "cache-control": "no-cache" }).end(content);
  });
  await listen(server, port);
  print(`The playground is at http://${HOST}:${(server.address() as AddressInfo).port}/ (Ctrl-C ends it)\n`);
}

export async function playground({ out, port }: Options): Promise<number> {
  if (out === undefined) await serve(page(), port);
  else write(page(), out);
  return 0;
}
