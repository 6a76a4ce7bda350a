import { zlibSync } from "fflate";

export type Values = Float64Array | Int32Array | Uint8Array;

const blockSize = 1 << 20;
const encoder = new TextEncoder();
const alphabet = encoder.encode("ABCDEFGHIJKLMNOPQRSTUVWXYZabcdefghijklmnopqrstuvwxyz0123456789+/");
const padding = "=".charCodeAt(0);

export function utf8(text: string): Uint8Array {
  return encoder.encode(text);
}

/** A `DataArray` element: in base 64, the sizes of the zlib blocks and then the blocks. No string holds the data. */
export function* dataArray(name: string, components: number, values: Values): Generator<Uint8Array> {
  const type = values instanceof Float64Array ? "Float64" : values instanceof Int32Array ? "Int32" : "UInt8";
  const count = components > 1 ? ` NumberOfComponents="${components}"` : "";
  yield utf8(`<DataArray type="${type}" Name="${attribute(name)}"${count} format="binary">`);
  const bytes = new Uint8Array(values.buffer, values.byteOffset, values.byteLength);
  const blocks = compress(bytes);
  const sizes = [blocks.length, blockSize, bytes.length % blockSize, ...blocks.map((block) => block.length)];
  yield* base64([new Uint8Array(Uint32Array.from(sizes).buffer)]);
  yield* base64(blocks);
  yield utf8("</DataArray>\n");
}

/** Deflating is slowest on the digits that it cannot shrink, so after a block of those the rest are only stored. */
function compress(bytes: Uint8Array): Uint8Array[] {
  const blocks: Uint8Array[] = [];
  let level: 0 | 1 = 1;
  for (let start = 0; start < bytes.length; start += blockSize) {
    const block = zlibSync(bytes.subarray(start, start + blockSize), { level });
    if (block.length > blockSize / 3) level = 0;
    blocks.push(block);
  }
  return blocks;
}

/** Encodes the chunks as one stream. */
function* base64(chunks: readonly Uint8Array[]): Generator<Uint8Array> {
  let rest = new Uint8Array(0);
  for (const chunk of chunks) {
    const bytes = new Uint8Array(rest.length + chunk.length);
    bytes.set(rest);
    bytes.set(chunk, rest.length);
    const whole = bytes.length - (bytes.length % 3);
    yield encodeTriples(bytes.subarray(0, whole));
    rest = bytes.slice(whole);
  }
  if (rest.length > 0) yield encodeTriples(Uint8Array.of(rest[0], rest[1] ?? 0, 0)).fill(padding, rest.length + 1);
}

function encodeTriples(bytes: Uint8Array): Uint8Array {
  const text = new Uint8Array((bytes.length / 3) * 4);
  for (let from = 0, to = 0; from < bytes.length; from += 3, to += 4) {
    const triple = (bytes[from] << 16) | (bytes[from + 1] << 8) | bytes[from + 2];
    text[to] = alphabet[triple >> 18];
    text[to + 1] = alphabet[(triple >> 12) & 63];
    text[to + 2] = alphabet[(triple >> 6) & 63];
    text[to + 3] = alphabet[triple & 63];
  }
  return text;
}

function attribute(text: string): string {
  return text
    .replace(/[\p{Cc}\p{Cs}\ufffe\uffff]/gu, "\ufffd")
    .replace(/[&<>"']/g, (character) => `&#${character.charCodeAt(0)};`);
}
