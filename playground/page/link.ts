// A link holds its files, compressed, after the #, which a browser sends to no server.
import { decodeSource } from "../../dsl/decode.js";
import { resolvePath } from "../project.js";

export interface Shared {
  /** The main file first. */
  readonly texts: ReadonlyMap<string, string>;
  readonly mesh?: { readonly name: string; readonly content: Blob };
}

const PREFIX = "#form=";
/** In characters. Browsers take twice as many. */
export const LONGEST_LINK = 1_000_000;
/** In bytes, unpacked. */
export const LARGEST_CONTENT = 2 ** 24;
const MOST_FILES = 1000;

export const isLink = (hash: string): boolean => hash.startsWith(PREFIX);

async function encode(content: Blob): Promise<string> {
  const characters = Array.from(new Uint8Array(await content.arrayBuffer()), (byte) => String.fromCharCode(byte));
  return btoa(characters.join("")).replaceAll("+", "-").replaceAll("/", "_").replaceAll("=", "");
}

function decode(text: string): Blob {
  const characters = atob(text.replaceAll("-", "+").replaceAll("_", "/"));
  return new Blob([Uint8Array.from(characters, (character) => character.charCodeAt(0))]);
}

/** Leaves out the folders that all the files share. */
function shortened(texts: Shared["texts"]): [string, string][] {
  let entries = [...texts];
  for (;;) {
    const folder = /^[^/]+\//.exec(entries[0][0])?.[0];
    if (!folder || !entries.every(([name]) => name.startsWith(folder))) return entries;
    entries = entries.map(([name, text]) => [name.slice(folder.length), text]);
  }
}

export async function pack({ texts, mesh }: Shared): Promise<string> {
  const json = JSON.stringify({ files: shortened(texts), mesh: mesh && [mesh.name, await encode(mesh.content)] });
  const packed = new Blob([json]).stream().pipeThrough(new CompressionStream("deflate"));
  return PREFIX + (await encode(await new Response(packed).blob()));
}

function inflate(packed: Blob): Promise<unknown> {
  let size = 0;
  const limited = new TransformStream<Uint8Array, Uint8Array>({
    transform(chunk, controller): void {
      if ((size += chunk.length) > LARGEST_CONTENT) throw new RangeError();
      controller.enqueue(chunk);
    },
  });
  return new Response(packed.stream().pipeThrough(new DecompressionStream("deflate")).pipeThrough(limited)).json();
}

/** A name and its content. The name stays within the folder that it is put in. */
function isEntry(entry: unknown): entry is [string, string] {
  if (!Array.isArray(entry) || entry.length !== 2 || !entry.every((item) => typeof item === "string")) return false;
  const [name] = entry;
  return name !== "" && resolvePath(name, "") === name && !name.split("/").includes("..");
}

export async function unpack(hash: string): Promise<Shared> {
  try {
    const { files, mesh } = (await inflate(decode(hash.slice(PREFIX.length)))) as { files: unknown[]; mesh?: unknown };
    if (files.length === 0 || files.length > MOST_FILES || !files.every(isEntry)) throw new RangeError();
    if (mesh !== undefined && !isEntry(mesh)) throw new RangeError();
    return {
      texts: new Map(files.map(([name, text]) => [name, decodeSource(name, text).text])),
      mesh: mesh && { name: mesh[0], content: decode(mesh[1]) },
    };
  } catch {
    throw new Error("This link is damaged, perhaps cut off on its way, so it was not opened.");
  }
}
