import { readFileSync } from "node:fs";
import { expect, test } from "vitest";
import { WeakformError } from "../../../runtime/errors.js";
import { readGmsh } from "../../../runtime/io/gmsh/read.js";
import { cellMeasure } from "../../../runtime/mesh/geometry.js";
import { seededRandom } from "../../support/meshes.js";

const rounds = Number(process.env.WEAKFORM_FUZZ ?? 1000);
const samples = ["2.2", "2.2-binary", "4.1", "4.1-binary"].map((format) =>
  readFileSync(new URL(`../../samples/channel-${format}.msh`, import.meta.url)),
);
const words = [
  ..."0 1 2 3 4 9 11 15 -1 -0 0.5 . - 1e308 1e-320 nan 2147483648 4294967297 99999999999999999999".split(" "),
  ...'$ $End $Nodes $Elements $EndNodes $Entities $PartitionedEntities $ParametricNodes $MeshFormat $constructor "'.split(
    " ",
  ),
  ...["", "\n", "\r", "\0", "9".repeat(500)],
];

function mutate(bytes: Buffer, random: () => number): Buffer {
  const below = (limit: number) => Math.floor(random() * limit);
  // Half of the changes fall just after a section's name, where the counts are.
  const anywhere = below(bytes.length);
  const at =
    random() < 0.5
      ? anywhere
      : Math.min(bytes.length, Math.max(0, bytes.lastIndexOf("$", anywhere)) + below(2 ** below(11)));
  const splice = (start: number, end: number, piece: Uint8Array) =>
    Buffer.concat([bytes.subarray(0, start), piece, bytes.subarray(end)]);
  const around = (separator: string) => [bytes.lastIndexOf(separator, at) + 1, bytes.indexOf(separator, at + 1)];
  const [lineStart, lineEnd] = around("\n");
  switch (below(8)) {
    case 0:
      return splice(at, at + 1, Uint8Array.of(bytes[at] ^ (1 << below(8))));
    case 1:
      return splice(at, at + 4, Buffer.from(Int32Array.of([0, 1, 2, 4, -1, 2 ** 31 - 1, below(400)][below(7)]).buffer));
    case 2:
      return splice(at, at + below(2 ** below(16)), new Uint8Array(0));
    case 3:
      return splice(at, at, bytes.subarray(anywhere, anywhere + below(2 ** below(16))));
    case 4:
      return splice(lineStart, lineStart, bytes.subarray(lineStart, lineEnd + 1));
    case 5:
      return splice(lineStart, lineEnd + 1, new Uint8Array(0));
    default: {
      const [wordStart, wordEnd] = around(" ");
      const word = random() < 0.5 ? words[below(words.length)] : String(below(400));
      return splice(Math.max(wordStart, lineStart), Math.min(wordEnd, lineEnd), Buffer.from(word));
    }
  }
}

test(`${rounds} mutated files each give a mesh or a refusal`, { timeout: 120_000 + 20 * rounds }, () => {
  let accepted = 0;
  for (let seed = 0; seed < rounds; seed++) {
    const random = seededRandom(seed);
    let bytes: Buffer = samples[seed % samples.length];
    do bytes = mutate(bytes, random);
    while (random() < 0.4);
    try {
      const mesh = readGmsh(bytes, { onWarning() {} });
      let sound = true;
      for (let cell = 0; cell < mesh.cellCount; cell++)
        sound &&= cellMeasure(mesh, cell) > 0 && cellMeasure(mesh, cell) < Infinity;
      for (const halves of mesh.labels.facets.values())
        sound &&= halves.every((half) => half >= 0 && half < mesh.cells.length);
      expect(sound).toBe(true);
      accepted++;
    } catch (error) {
      if (!(error instanceof WeakformError)) throw new Error(`seed ${seed}`, { cause: error });
      expect(error.message, `seed ${seed}`).toMatch(/^[ -~]{20,400}$/);
    }
  }
  expect(accepted).toBeGreaterThan(0);
  expect(accepted).toBeLessThan(rounds);
});
