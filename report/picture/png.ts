import { strFromU8, strToU8, zlibSync } from "fflate";
import type { Colour } from "../colours.js";

const remainders = new Int32Array(256).map((_, byte) => {
  for (let bit = 0; bit < 8; bit++) byte = byte & 1 ? 0xedb88320 ^ (byte >>> 1) : byte >>> 1;
  return byte;
});

const bigEndian = (word: number): number[] => [24, 16, 8, 0].map((shift) => (word >>> shift) & 255);

/** As a string of one character a byte. */
function chunk(type: string, data: ArrayLike<number>): string {
  const bytes = new Uint8Array(data.length + 12);
  bytes.set(bigEndian(data.length));
  bytes.set(strToU8(type), 4);
  bytes.set(data, 8);
  let check = -1;
  for (let index = 4; index < bytes.length - 4; index++)
    check = remainders[(check ^ bytes[index]) & 255] ^ (check >>> 8);
  bytes.set(bigEndian(~check), bytes.length - 4);
  return strFromU8(bytes, true);
}

/** The data URL of a PNG image whose pixels are indices into at most 256 colours. Index 0 is transparent. */
export function pngUrl(pixels: Uint8Array, width: number, palette: readonly Colour[]): string {
  const height = pixels.length / width;
  // Each row starts with its filter: none.
  const rows = new Uint8Array((width + 1) * height);
  for (let row = 0; row < height; row++)
    rows.set(pixels.subarray(row * width, (row + 1) * width), row * (width + 1) + 1);
  const file = [
    "\x89PNG\r\n\x1a\n",
    chunk("IHDR", [...bigEndian(width), ...bigEndian(height), 8, 3, 0, 0, 0]),
    chunk("PLTE", palette.flat()),
    chunk("tRNS", [0]),
    chunk("IDAT", zlibSync(rows, { level: 4 })),
    chunk("IEND", []),
  ];
  return `data:image/png;base64,${btoa(file.join(""))}`;
}
