import { WeakformError } from "../../errors.js";

const NEWLINE = 10;
const RETURN = 13;
const SPACE = 32;
const DOLLAR = 36;
const PLUS = 43;
const MINUS = 45;
const POINT = 46;
const ZERO = 48;

const powersOfTen = Float64Array.from({ length: 23 }, (_, power) => Number(`1e${power}`));
const decimal = /^[+-]?(\d+(\.\d*)?|\.\d+)(e[+-]?\d+)?$/i;
const longestWord = 400;

/** Reads the values of a mesh file, as text or binary, and reports faults at their place. */
export class Scanner {
  position = 0;
  /** Where the latest value or word starts. */
  mark = 0;
  /** The section being read, without its dollar sign. */
  section = "";
  /** How a binary file stores its numbers. */
  layout?: { readonly littleEndian: boolean; readonly sizeBytes: number };
  /** Whether the next values are binary: even a binary file has text between its blocks. */
  binary = false;
  private inRecord = false;
  private readonly view: DataView;

  constructor(
    readonly bytes: Uint8Array,
    private readonly file: string,
  ) {
    this.view = new DataView(bytes.buffer, bytes.byteOffset, bytes.byteLength);
  }

  fail(cause: string, offset = this.mark): never {
    // Words quoted from a damaged file may be long or unprintable.
    const message = cause.replace(/[^ -~]/g, "?").replace(/(\S{40})\S{4,}/g, "$1...");
    if (this.layout) throw new WeakformError(`${message} (${this.file}, byte ${offset})`);
    let line = 1;
    let lineStart = 0;
    for (let at = 0; at < offset; at++) {
      if (this.bytes[at] !== NEWLINE && (this.bytes[at] !== RETURN || this.bytes[at + 1] === NEWLINE)) continue;
      line++;
      lineStart = at + 1;
    }
    const length = Math.max(1, this.wordEnd(offset) - offset);
    throw new WeakformError(message, { file: this.file, line, column: offset - lineStart + 1, length });
  }

  /** Fails on the latest word, which is not what the format has there. */
  unexpected(expected: string): never {
    const end = this.wordEnd(this.mark);
    if (end >= this.bytes.length && this.section) this.cutOff();
    const word = this.text(this.mark, end);
    const found = end === this.mark ? "the end of the line" : `\`${word}\``;
    let hint = "; save the mesh again from Gmsh";
    if (/^[+-]?\d+,\d/.test(word)) hint = "; write numbers with a decimal point, and separate them with spaces";
    else if (this.bytes[this.mark] === DOLLAR) hint = "; the section has fewer entries than its header says";
    else if (expected.startsWith("$End") && !this.layout) hint = "; the section has more entries than its header says";
    this.fail(`expected ${expected}${this.section && ` in $${this.section}`}, but found ${found}${hint}`);
  }

  cutOff(): never {
    let last = this.bytes.length;
    while (last > 0 && this.bytes[last - 1] <= SPACE) last--;
    this.fail(`the file is cut off: it ends inside $${this.section}; save or copy it again`, last);
  }

  /** Refuses a count, the latest value, that the rest of the file is too short for. */
  checkRoom(count: number, values: number, what: string): number {
    const remaining = this.bytes.length - this.position;
    if (count * values * (this.layout ? 4 : 2) <= remaining) return count;
    this.fail(
      `$${this.section} claims ${count} ${what}, more than the remaining ${remaining} bytes can hold: the file is cut off or damaged; save or copy it again`,
    );
  }

  atEnd(): boolean {
    this.skipSpace();
    return this.position >= this.bytes.length;
  }

  word(): string {
    this.skipSpace();
    this.position = this.wordEnd(this.position);
    return this.text(this.mark, this.position);
  }

  /** The rest of the line, leaving the scanner at the start of the next. */
  restOfLine(): Uint8Array {
    const { bytes } = this;
    const start = this.position;
    let end = start;
    while (end < bytes.length && bytes[end] !== NEWLINE && bytes[end] !== RETURN) end++;
    // Binary data may itself start with a line feed, so exactly one line break goes.
    this.position = Math.min(bytes.length, end + (bytes[end] === RETURN && bytes[end + 1] === NEWLINE ? 2 : 1));
    return bytes.subarray(start, end);
  }

  /** In a binary file, moves from the end of a text line to the block after it. */
  startBlock(): void {
    if (!this.layout) return;
    this.restOfLine();
    this.binary = true;
  }

  endSection(): void {
    this.binary = false;
    if (this.word() !== `$End${this.section}`) this.unexpected(`$End${this.section}`);
    this.section = "";
  }

  skipSection(): void {
    const closing = `$End${this.section}`;
    for (let at = this.position; (at = this.bytes.indexOf(DOLLAR, at)) >= 0; at++) {
      let matched = 1;
      while (matched < closing.length && this.bytes[at + matched] === closing.charCodeAt(matched)) matched++;
      if (matched < closing.length || this.bytes[at + matched] > SPACE) continue;
      this.position = at;
      return;
    }
    this.fail(`$${this.section} is never closed by ${closing}: the file is cut off or damaged; save or copy it again`);
  }

  /** Starts values that fill one line of a text file, so that a missing one is not taken from the next line. */
  startRecord(): number {
    if (!this.binary) this.skipSpace();
    this.inRecord = true;
    return this.position;
  }

  endRecord(): void {
    if (!this.binary) {
      this.skipSpace();
      if (this.bytes[this.position] > SPACE) this.unexpected("the end of the line");
    }
    this.inRecord = false;
  }

  int(what: string): number {
    if (this.binary) return this.view.getInt32(this.take(4), this.layout!.littleEndian);
    const value = this.number(what);
    if (!Number.isSafeInteger(value)) this.unexpected(what);
    return value;
  }

  /** A count or a tag: `size_t` in format 4.1, and `int` before it. */
  size(what: string): number {
    let value;
    if (this.binary && this.layout!.sizeBytes === 8) {
      const { littleEndian } = this.layout!;
      const at = this.take(8);
      value =
        this.view.getUint32(at + (littleEndian ? 0 : 4), littleEndian) +
        this.view.getUint32(at + (littleEndian ? 4 : 0), littleEndian) * 2 ** 32;
    } else value = this.int(what);
    if (value < 0 || value > Number.MAX_SAFE_INTEGER) {
      this.fail(`expected ${what} in $${this.section}, but found ${value}; save the mesh again from Gmsh`);
    }
    return value;
  }

  double(what: string): number {
    return this.binary ? this.view.getFloat64(this.take(8), this.layout!.littleEndian) : this.number(what);
  }

  /** Passes numbers that are not needed, and so may be infinite. */
  skipDoubles(count: number, what: string): void {
    for (let index = 0; index < count; index++) {
      if (this.binary) this.take(8);
      else if (/^(\$|$)/.test(this.word())) this.unexpected(what);
    }
  }

  private take(length: number): number {
    this.mark = this.position;
    this.position += length;
    if (this.position > this.bytes.length) this.cutOff();
    return this.mark;
  }

  private number(what: string): number {
    this.skipSpace();
    const { bytes } = this;
    let at = this.position;
    const negative = bytes[at] === MINUS;
    if (negative || bytes[at] === PLUS) at++;
    let mantissa = 0;
    let digits = 0;
    let point = -1;
    for (; at < bytes.length; at++) {
      const digit = bytes[at] - ZERO;
      if (digit >= 0 && digit <= 9) {
        mantissa = mantissa * 10 + digit;
        digits++;
      } else if (bytes[at] === POINT && point < 0) point = digits;
      else break;
    }
    // One division of two exact numbers is correctly rounded.
    if (bytes[at] <= SPACE && digits > 0 && digits < powersOfTen.length && mantissa <= Number.MAX_SAFE_INTEGER) {
      this.position = at;
      const value = point < 0 ? mantissa : mantissa / powersOfTen[digits - point];
      return negative ? 0 - value : value;
    }
    const word = this.word();
    if (!decimal.test(word) || word.length >= longestWord || this.position >= bytes.length) this.unexpected(what);
    return Number(word);
  }

  private skipSpace(): void {
    const { bytes, inRecord } = this;
    let at = this.position;
    while (at < bytes.length && bytes[at] <= SPACE && !(inRecord && (bytes[at] === NEWLINE || bytes[at] === RETURN)))
      at++;
    this.mark = this.position = at;
  }

  private wordEnd(start: number): number {
    let end = start;
    while (end < start + longestWord && this.bytes[end] > SPACE) end++;
    return end;
  }

  private text(start: number, end: number): string {
    let text = "";
    for (let at = start; at < end; at++) text += String.fromCharCode(this.bytes[at]);
    return text;
  }
}
