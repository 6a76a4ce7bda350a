import type { Mesh } from "../../mesh/mesh.js";
import { assembleMesh } from "./assemble.js";
import { Contents, readCount, readDimension, type SectionReaders } from "./contents.js";
import { format2 } from "./format2.js";
import { format4 } from "./format4.js";
import { refuseOtherFormats } from "./other-formats.js";
import { restorePartitionedGroups } from "./partitions.js";
import { Scanner } from "./scanner.js";

export interface GmshOptions {
  /** The file's name, for messages. */
  readonly name?: string;
  /** The default is `console.warn`. */
  readonly onWarning?: (message: string) => void;
  /** @internal Leaves it to the program that uses the mesh to warn of what its `file(...)` does not ask for. */
  readonly isForProgram?: boolean;
}

const saveAs = "save it as 4.1 or 2.2, for example with `gmsh old.msh -save -format msh41 -o new.msh`";

/** Reads the cells and the physical groups of a Gmsh file in format 2.2 or 4.1, text or binary. */
export function readGmsh(bytes: Uint8Array | string, options: GmshOptions = {}): Mesh {
  const scanner: Scanner = new Scanner(withoutEncodingMarks(bytes), options.name ?? "mesh file");
  refuseOtherFormats(scanner.bytes, options.name);
  const contents = new Contents();
  let readers: SectionReaders | undefined;
  const seen = new Set<string>();
  while (!scanner.atEnd()) {
    const word = scanner.word();
    // Gmsh itself passes over whatever stands between sections.
    if (!word.startsWith("$")) {
      scanner.restOfLine();
      continue;
    }
    if (word.startsWith("$End"))
      scanner.fail(`${word} closes a section that was never opened; save the mesh again from Gmsh`);
    const section = (scanner.section = word.slice(1));
    if (section === "NOD" || section === "NOE")
      scanner.fail(`the file is in Gmsh format 1, which is not supported; ${saveAs}`);
    if (!readers && format4.has(section))
      scanner.fail(`$MeshFormat must come before ${word}; save the mesh again from Gmsh`);
    if (section === "MeshFormat") readers = readFormat(scanner);
    else if (section === "PhysicalNames") readNames(scanner, contents);
    else if (readers?.has(section)) readers.get(section)!(scanner, contents);
    else scanner.skipSection();
    scanner.endSection();
    seen.add(section === "ParametricNodes" ? "Nodes" : section);
  }
  if (!readers) {
    scanner.fail(
      scanner.bytes.length === 0
        ? "the mesh file is empty; save or copy it again"
        : "this is not a Gmsh mesh: it has no $MeshFormat; to mesh a .geo file, run `gmsh -2 name.geo` or `gmsh -3 name.geo`",
      0,
    );
  }
  for (const section of ["Nodes", "Elements"].filter((section) => !seen.has(section))) {
    scanner.fail(
      `the file has no $${section}: it is cut off, or was saved before meshing; mesh it and save it again`,
      0,
    );
  }
  restorePartitionedGroups(contents);
  const warn = options.onWarning ?? console.warn;
  const mesh = assembleMesh(scanner, contents, warn);
  return options.isForProgram ? mesh : withNoticesGiven(mesh, warn);
}

function withNoticesGiven(mesh: Mesh, warn: (message: string) => void): Mesh {
  const { notices, simplices, ...rest } = mesh.data.offers!;
  for (const notice of Object.values(notices)) if (notice) warn(notice);
  return mesh.with({
    offers: { ...rest, notices: {}, simplices: simplices && (() => withNoticesGiven(simplices(), () => {})) },
  });
}

/** Drops a byte-order mark, and turns UTF-16 into UTF-8. */
function withoutEncodingMarks(input: Uint8Array | string): Uint8Array {
  if (typeof input === "string") return new TextEncoder().encode(input.replace(/^\uFEFF/, ""));
  const [first, second, third] = input;
  if (first === 0xef && second === 0xbb && third === 0xbf) return input.subarray(3);
  const little = (first === 0xff && second === 0xfe) || (first > 0 && second === 0);
  const big = (first === 0xfe && second === 0xff) || (first === 0 && second > 0);
  if (!little && !big) return input;
  return withoutEncodingMarks(new TextDecoder(little ? "utf-16le" : "utf-16be").decode(input));
}

function readFormat(scanner: Scanner): SectionReaders {
  const version = scanner.double("the format's version");
  if (![2, 2.1, 2.2, 4.1].includes(version)) {
    scanner.fail(`the file is in Gmsh format ${version === 4 ? "4.0" : version}, which is not supported; ${saveAs}`);
  }
  const fileType = scanner.int("0 for text or 1 for binary");
  if (fileType !== 0 && fileType !== 1) scanner.unexpected("0 for text or 1 for binary");
  const dataSize = scanner.int("the data size");
  if (fileType === 1) {
    if (dataSize !== 8 && (dataSize !== 4 || version !== 4.1)) scanner.unexpected("a data size of 8");
    const sizeBytes = version === 4.1 ? dataSize : 4;
    scanner.layout = { littleEndian: true, sizeBytes };
    scanner.startBlock();
    const one = scanner.int("the number 1");
    if (one === 1 << 24) scanner.layout = { littleEndian: false, sizeBytes };
    else if (one !== 1)
      scanner.fail("the file says that it is binary, but its data are not; save the mesh again from Gmsh");
  } else scanner.layout = undefined;
  return version === 4.1 ? format4 : format2;
}

function readNames(scanner: Scanner, { names }: Contents): void {
  for (let remaining = readCount(scanner, "names", 1); remaining > 0; remaining--) {
    const dimension = readDimension(scanner);
    const tag = Math.abs(scanner.int("a physical tag"));
    const line = decodeName(scanner.restOfLine()).trim();
    const name = (/^["“](.*)["”]$/s.exec(line)?.[1] ?? line).normalize("NFC");
    if (name === "") continue;
    if ((names[dimension].get(tag) ?? name) !== name) {
      scanner.fail(
        `physical group ${tag} has two names, as when different meshes are appended; save one mesh to a file`,
      );
    }
    names[dimension].set(tag, name);
  }
}

// Bytes 0x80 to 0x9f of Windows-1252, which TextDecoder takes for Latin-1 in some releases of Node.
const windowsCharacters = "€\ufffd‚ƒ„…†‡ˆ‰Š‹Œ\ufffdŽ\ufffd\ufffd‘’“”•–—˜™š›œ\ufffdžŸ";

/** Gmsh writes a name's bytes as it was given them, which on Windows may be in the local code page. */
function decodeName(bytes: Uint8Array): string {
  try {
    return new TextDecoder("utf-8", { fatal: true }).decode(bytes);
  } catch {
    return Array.from(bytes, (byte) => windowsCharacters[byte - 0x80] ?? String.fromCharCode(byte)).join("");
  }
}
