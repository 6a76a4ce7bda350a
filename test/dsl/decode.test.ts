import { expect, test } from "vitest";
import { decodeSource } from "../../dsl/decode.js";
import { MAX_SOURCE_SIZE } from "../../dsl/limits.js";
import { parse } from "../../dsl/parser.js";

const decode = (content: Uint8Array | string) => decodeSource("a.form", content).text;
const text = "# 混合 method, Ā\nσ = 𝜎 − 1\n";
const encoders = {
  string: (text: string) => text,
  "UTF-8": (text: string) => Buffer.from(text),
  "UTF-16LE": (text: string) => Buffer.from(text, "utf16le"),
  "UTF-16BE": (text: string) => Buffer.from(text, "utf16le").swap16(),
};

test.each(Object.keys(encoders))("%s, with any byte order mark and line ends", (name) => {
  for (const mark of ["", "\ufeff"]) {
    for (const newline of ["\n", "\r\n", "\r", "\u2028"]) {
      expect(decode(encoders[name](mark + text.replaceAll("\n", newline)))).toBe(text);
    }
    for (const short of ["", "a"]) expect(decode(encoders[name](mark + short))).toBe(short);
  }
});

test("Windows-1252, whose ellipsis is no line end", () => {
  const bytes = Buffer.from("# \x93d\xe9j\xe0\x94 \x80\x85 \x9f\r\na = \x961", "latin1");
  expect(decode(bytes)).toBe("# “déjà” €… Ÿ\na = –1");
});

test("a Windows-1252 comment leaves the UTF-8 lines alone", () => {
  const bytes = Buffer.concat([
    Buffer.from("\ufeffσ = 1\n"),
    Buffer.from("# caf\xe9\n", "latin1"),
    Buffer.from("é = σ"),
  ]);
  expect(decode(bytes)).toBe("σ = 1\n# café\né = σ");
});

test("a huge file is refused, not read in part", () => {
  const bytes = Buffer.from("#" + "𝜎".repeat(2 * MAX_SOURCE_SIZE));
  expect(parse(decodeSource("a.form", bytes)).diagnostics[0].message).toContain("larger than 1 MB");
});
