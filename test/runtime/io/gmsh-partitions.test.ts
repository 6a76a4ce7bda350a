import { readFileSync } from "node:fs";
import { describe, expect, test } from "vitest";
import { readGmsh } from "../../../runtime/io/gmsh/read.js";
import { expectClose, halvesMeasure, measureOf } from "../mesh/checks.js";

const sample = (name: string) => readFileSync(new URL(`../../samples/partitions/${name}.msh`, import.meta.url));

function expectWhole(bytes: Uint8Array) {
  const mesh = readGmsh(bytes, { onWarning: expect.fail });
  const label = (kind: string, tag: number) =>
    mesh.data.groups!.find((group) => group.kind === kind && group.tag === tag)!.label;
  expectClose(measureOf(mesh), 3);
  expectClose(measureOf(mesh, mesh.labels.cells.get(label("cells", 1))!), 1);
  expectClose(measureOf(mesh, mesh.labels.cells.get(label("cells", 2))!), 2);
  expectClose(halvesMeasure(mesh, mesh.labels.facets.get(label("facets", 1))!), 1);
}

describe.each(["2.2", "4.1"])("in format %s", (format) => {
  test("groups of new-style partitions hold their elements", () => expectWhole(sample(`new-${format}`)));

  describe.each(["split", "ghost"])("%s files", (kind) => {
    test.each([1, 2])("say that they hold only partition %i", (partition) => {
      const warnings: string[] = [];
      readGmsh(sample(`${kind}-${format}_${partition}`), { onWarning: (message) => warnings.push(message) });
      expect(warnings).toEqual([expect.stringContaining(`holds only partition ${partition} of`)]);
    });

    test("are the whole mesh once appended", () =>
      expectWhole(Buffer.concat([1, 2].map((partition) => sample(`${kind}-${format}_${partition}`)))));
  });
});
