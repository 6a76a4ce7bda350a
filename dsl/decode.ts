import { MAX_SOURCE_SIZE } from "./limits.js";
import type { Source } from "./source.js";

/** Reads a file as editors save it: UTF-8, UTF-16 or Windows-1252, with any byte order mark and any line ends. */
export function decodeSource(name: string, content: Uint8Array | string): Source {
  // No character takes more than four bytes, so what is kept of a huge file is still too large for the parser.
  const text = typeof content === "string" ? content : decodeBytes(content.subarray(0, 4 * (MAX_SOURCE_SIZE + 2)));
  return { name, text: text.replace(/^\ufeff/, "").replace(/\r\n?|[\u0085\u2028\u2029]/g, "\n") };
}

export function decodeBytes(bytes: Uint8Array): string {
  const utf16 = detectUtf16(bytes);
  if (utf16) return new TextDecoder(utf16).decode(bytes);
  const body = bytes[0] === 0xef && bytes[1] === 0xbb && bytes[2] === 0xbf ? bytes.subarray(3) : bytes;
  const text = new TextDecoder().decode(body);
  if (!text.includes("\ufffd")) return text;

  // Line by line, because a comment pasted in one encoding must not spoil names written in the other.
  let start = 0;
  const lines = text.split("\n").map((line) => {
    const newline = body.indexOf(0x0a, start);
    const end = newline < 0 ? body.length : newline;
    const decoded = line.includes("\ufffd") ? decodeWindows1252(body.subarray(start, end)) : line;
    start = end + 1;
    return decoded;
  });
  return lines.join("\n");
}

/** Without a byte order mark, UTF-16 shows by the zero byte beside each ASCII character. */
function detectUtf16(bytes: Uint8Array): "utf-16le" | "utf-16be" | undefined {
  if (bytes[0] === 0xff && bytes[1] === 0xfe) return "utf-16le";
  if (bytes[0] === 0xfe && bytes[1] === 0xff) return "utf-16be";
  let balance = 0;
  for (let index = 0; index + 1 < bytes.length; index += 2) {
    balance += Number(bytes[index + 1] === 0) - Number(bytes[index] === 0);
  }
  if (Math.abs(balance) <= bytes.length / 16) return undefined;
  return balance > 0 ? "utf-16le" : "utf-16be";
}

// Bytes 0x80 to 0x9f. Some Node releases decode them as Latin-1 control characters, so TextDecoder cannot be used.
const windowsCharacters = "€\ufffd‚ƒ„…†‡ˆ‰Š‹Œ\ufffdŽ\ufffd\ufffd‘’“”•–—˜™š›œ\ufffdžŸ";
const utf16Units = new TextDecoder("utf-16le");

function decodeWindows1252(bytes: Uint8Array): string {
  const units = new Uint16Array(bytes).map((byte) =>
    byte >> 5 === 4 ? windowsCharacters.charCodeAt(byte - 0x80) : byte,
  );
  return utf16Units.decode(units);
}
