// Text that keeps within a width: wrapped lines, and tables cut into blocks of columns.

const doubleWidth =
  /[\u1100-\u115f\u2e80-\ua4cf\uac00-\ud7a3\uf900-\ufaff\uff01-\uff60\u{1f300}-\u{1faff}\u{20000}-\u{3fffd}]/u;

/** The columns that a terminal gives to a line. */
export function displayWidth(text: string): number {
  let width = 0;
  for (const character of text) {
    if (character < "\u0300") width++;
    else if (!/[\p{Mn}\p{Me}\p{Cf}]/u.test(character)) width += doubleWidth.test(character) ? 2 : 1;
  }
  return width;
}

/** Breaks at spaces, and inside a word only if that is longer than a line. */
function linesOf(text: string, width: number): string[] {
  const lines = [""];
  for (const [, spaces, word] of text.matchAll(/( *)([^ ]+)/g)) {
    const last = lines.length - 1;
    if (displayWidth(lines[last] + spaces + word) <= width) {
      lines[last] += spaces + word;
      continue;
    }
    if (lines[last] !== "") lines.push("");
    for (const character of word) {
      if (lines.at(-1) !== "" && displayWidth(lines.at(-1) + character) > width) lines.push("");
      lines[lines.length - 1] += character;
    }
  }
  return lines;
}

const narrowestText = 24;

/** Lines with their ends. The text hangs beside `lead` or, where that leaves it too little room, below. */
export function wrapped(text: string, width: number, lead = ""): string {
  const indent = displayWidth(lead);
  if (indent + displayWidth(text) <= width) return `${lead}${text}\n`;
  const beside = indent === 0 || width - indent >= narrowestText;
  const margin = " ".repeat(beside ? indent : Math.min(4, width >> 2));
  const lines = linesOf(text, width - margin.length).map(
    (line, index) => `${beside && index === 0 ? lead : margin}${line}\n`,
  );
  return (beside || lead.trim() === "" ? "" : wrapped(lead.trimEnd(), width)) + lines.join("");
}

export interface Slot {
  readonly width: number;
  /** It tells the rows apart, so each block starts with it. */
  readonly key?: boolean;
  /** It stays beside the column before it, as a rate does. */
  readonly attached?: boolean;
}

/** The positions of the columns in each block. The blocks are as few as fit, and about equally wide. */
export function splitColumns(slots: readonly Slot[], width: number, gap: number): number[][] {
  const widthOf = (block: readonly number[]): number => block.reduce((sum, at) => sum + slots[at].width + gap, -gap);
  const keys = [...slots.keys()].filter((at) => slots[at].key);
  const groups: number[][] = [];
  slots.forEach(({ attached }, at) => {
    const last = groups.at(-1);
    if (last && attached && widthOf([...last, at]) <= width) last.push(at);
    else groups.push([at]);
  });
  const fill = (room: number): number[][] => {
    const blocks: number[][] = [];
    for (const group of groups) {
      const last = blocks.at(-1);
      const keyed = [...keys.filter((at) => at < group[0]), ...group];
      if (last && widthOf([...last, ...group]) <= room) last.push(...group);
      else blocks.push(widthOf(keyed) <= width ? keyed : [...group]);
    }
    return blocks;
  };
  let blocks = fill(width);
  for (let room = width - 1; blocks.length > 1 && room > 0 && fill(room).length === blocks.length; room--)
    blocks = fill(room);
  return blocks;
}

/** `width` is that of the values. */
export interface TextColumn extends Slot {
  readonly heading: string;
}

/** Some of a table's columns. Both texts end with a line end. */
export interface Block {
  readonly header: string;
  /** Takes the texts of all the table's columns. */
  row(texts: readonly string[]): string;
}

/** A heading too long to stand beside the keys takes several lines. */
export function blocksOf(columns: readonly TextColumn[], width: number, indent = ""): Block[] {
  const room = width - indent.length;
  const keyWidth = columns.reduce((sum, column) => sum + (column.key ? column.width + 2 : 0), 0);
  const headings = columns.map((column) =>
    linesOf(column.heading, Math.max(column.width, column.key ? room / 2 : room - keyWidth - 8, 8)),
  );
  const slots = columns.map((column, at) => ({
    ...column,
    width: Math.max(column.width, ...headings[at].map(displayWidth)),
  }));
  const [roomy, tight] = [2, 1].map((gap) => splitColumns(slots, room, gap));
  const [blocks, gap] = tight.length < roomy.length ? [tight, 1] : [roomy, 2];
  return blocks.map((block) => {
    const row = (texts: readonly string[]): string => {
      let line = "";
      let end = -gap;
      // To the right. A value that is too wide borrows from the padding of those after it.
      for (const at of block) {
        end += slots[at].width + gap;
        line += " ".repeat(Math.max(at === block[0] ? 0 : 1, end - displayWidth(line + texts[at]))) + texts[at];
      }
      return wrapped((indent + line).trimEnd(), width);
    };
    const depth = Math.max(...block.map((at) => headings[at].length));
    const lines = Array.from({ length: depth }, (_, line) => row(headings.map((all) => all.at(line - depth) ?? "")));
    return { header: lines.join(""), row };
  });
}

/** A finished table. Each block repeats its first column. */
export function textTable(headings: readonly string[], rows: readonly (readonly string[])[], width: number): string {
  const columns = headings.map((heading, at) => ({
    heading,
    width: Math.max(0, ...rows.map((row) => displayWidth(row[at]))),
    key: at === 0,
  }));
  return blocksOf(columns, width)
    .map(({ header, row }) => header + rows.map(row).join(""))
    .join("\n");
}
