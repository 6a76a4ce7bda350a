import { readFileSync } from "node:fs";
import { describe, expect, onTestFinished, test, vi } from "vitest";
import { WeakformError } from "../../../runtime/errors.js";
import { readGmsh } from "../../../runtime/io/gmsh/read.js";
import { box, rectangle } from "../../../runtime/mesh/generate/generators.js";
import type { Mesh } from "../../../runtime/mesh/mesh.js";
import { seededRandom, shuffleMesh } from "../../support/meshes.js";
import {
  cellKeys,
  cellPoints,
  enclosedMeasure,
  expectClose,
  facetCentre,
  facetsWhere,
  halvesMeasure,
  measureOf,
  netNormal,
  outwardNormal,
  pointOf,
  range,
  simplexKey,
} from "../mesh/checks.js";

const sample = (format: string) => readFileSync(new URL(`../../samples/channel-${format}.msh`, import.meta.url));
const [text2, text4] = [sample("2.2").toString(), sample("4.1").toString()];

/** Everything that a computation can see of a mesh. */
function summary(mesh: Mesh) {
  const groups = mesh.data.groups!.map(({ kind, tag, name, label }) => {
    const members =
      kind === "cells"
        ? range(mesh.cellCount)
            .filter((cell) => mesh.labels.cells.get(label)![cell])
            .map((cell) => simplexKey(cellPoints(mesh, cell)))
        : [...mesh.labels.facets.get(label)!].map(
            (half) =>
              simplexKey([facetCentre(mesh, mesh.facets.ofCells[half])]) + simplexKey([outwardNormal(mesh, half)]),
          );
    return { kind, tag, name, members: members.sort() };
  });
  return { vertices: mesh.vertexCount, cells: cellKeys(mesh), groups };
}

/** Rewrites the rows of a section of a text file in format 2.2, and their count. */
function withRows(text: string, section: string, change: (rows: string[][]) => (string | number)[][]): string {
  return text.replace(new RegExp(`(?<=\\$${section}\\n)\\d+\\n([^$]*)`), (_, body: string) => {
    const rows = change(
      body
        .trim()
        .split("\n")
        .map((line) => line.split(" ")),
    );
    return `${rows.length}\n${rows.map((row) => row.join(" ") + "\n").join("")}`;
  });
}

function retagged(tagOf: (tag: number) => number): string {
  const nodes = withRows(text2, "Nodes", (rows) => rows.map(([tag, ...point]) => [tagOf(+tag), ...point]).reverse());
  return withRows(nodes, "Elements", (rows) =>
    rows.map((row) => row.map((value, at) => (at < 5 ? value : tagOf(+value)))),
  );
}

function failure(input: string | Uint8Array): WeakformError {
  try {
    readGmsh(input, { name: "a.msh" });
  } catch (error) {
    if (error instanceof WeakformError) return error;
    throw error;
  }
  return expect.fail("the file was accepted");
}

function warningsOf(input: string | Uint8Array): string[] {
  const warnings: string[] = [];
  readGmsh(input, { onWarning: (message) => warnings.push(message) });
  return warnings;
}

/** A file in format 2.2 with the facets as group 1. */
function written(mesh: Mesh, facets: Int32Array): string {
  const { dimension } = mesh;
  const tags = (vertices: Int32Array, index: number, width: number) =>
    vertices
      .slice(index * width, (index + 1) * width)
      .map((vertex) => vertex + 1)
      .join(" ");
  const nodes = range(mesh.vertexCount).map((vertex) =>
    [vertex + 1, ...pointOf(mesh, vertex), 0].slice(0, 4).join(" "),
  );
  const elements = [
    ...[...facets].map((facet) => `${dimension - 1} 1 1 ${tags(mesh.facets.vertices, facet, dimension)}`),
    ...range(mesh.cellCount).map((cell) => `${2 * dimension - 2} 0 ${tags(mesh.cells, cell, dimension + 1)}`),
  ].map((rest, index) => `${index + 1} ${rest}`);
  return [
    "$MeshFormat\n2.2 0 8\n$EndMeshFormat\n$Nodes",
    nodes.length,
    ...nodes,
    "$EndNodes\n$Elements",
    elements.length,
    ...elements,
    "$EndElements\n",
  ].join("\n");
}

describe("ordinary input reads as the clean file does", () => {
  const clean = summary(readGmsh(text4));
  const utf16 = (text: string) => Buffer.from(text, "utf16le");
  const comments = "$Comments\n$Nodes are below, up to $EndCommentsX\n$EndComments\n";
  const random = seededRandom(1);

  describe.each([
    ["2.2", text2],
    ["4.1", text4],
  ])("format %s", (_, text) => {
    test.each<[string, string | Uint8Array]>([
      ["CRLF", text.replaceAll("\n", "\r\n")],
      ["CR", text.replaceAll("\n", "\r")],
      ["a byte-order mark", Buffer.from("\uFEFF" + text)],
      ["a byte-order mark in a string", "\uFEFF" + text],
      ["UTF-16", utf16("\uFEFF" + text)],
      ["big-endian UTF-16", utf16("\uFEFF" + text).swap16()],
      ["appended to itself", `${text}$NodeData\n0\n$EndNodeData\n${text}`],
      ["no final newline", text.trimEnd()],
      ["blank lines and indentation", text.replaceAll("\n", " \n\n\t")],
      [
        "unknown sections",
        comments + text.replace("$Nodes", `${comments}$Periodic\n0\n$EndPeriodic\n$Nodes`) + comments,
      ],
      ["exponents", text.replace(/ (\d\.\d+)(?=\s)(?! 0 8)/g, " +$1E+00")],
    ])("%s", (_, input) => expect(summary(readGmsh(input))).toEqual(clean));
  });

  test.each<[string, string | Uint8Array]>([
    ["binary 2.2", sample("2.2-binary")],
    ["text with binary appended", Buffer.concat([sample("4.1"), sample("4.1-binary")])],
    ["binary 4.1 inside a larger buffer", Buffer.concat([Buffer.from("abc"), sample("4.1-binary")]).subarray(3)],
    ["shuffled node tags", retagged((tag) => 1 + ((tag * 100) % 317))],
    ["sparse node tags", retagged((tag) => 2 ** 40 + 1e9 * ((tag * 100) % 317))],
    ["unused nodes, off the plane", withRows(text2, "Nodes", (rows) => [[999, 5, 5, 5], ...rows])],
    [
      "mixed orientation",
      withRows(text2, "Elements", (rows) =>
        rows.map((row) => (random() < 0.5 ? row : [...row.slice(0, 5), ...row.slice(5).reverse()])),
      ),
    ],
    [
      "a plane at constant z",
      withRows(text2, "Nodes", (rows) => rows.map((row, at) => [...row.slice(0, 3), 2.5 + (at % 2) * 1e-15])),
    ],
    ["repeated elements", withRows(text2, "Elements", (rows) => [...rows, ...rows])],
    [
      "partition tags",
      withRows(text2, "Elements", (rows) =>
        rows.map((row, at) => [row[0], row[1], 5, row[3], row[4], 2, 1 + (at % 2), (at % 2) - 2, ...row.slice(5)]),
      ),
    ],
    [
      "parametric nodes in 2.2",
      withRows(text2, "Nodes", (rows) => rows.map((row, at) => [...row, at % 3, 1, ...range(at % 3)])).replaceAll(
        "Nodes",
        "ParametricNodes",
      ),
    ],
    ["a reversed entity in a group", text4.replace(" 1 3 2 3 -1", " 1 -3 2 3 -1")],
  ])("%s", (_, input) => expect(summary(readGmsh(input))).toEqual(clean));

  test.each([
    [1e-6, 0],
    [1e6, 0],
    [1, 1e7],
  ])("a domain of size %d at offset %d", (size, offset) => {
    const moved = withRows(text2, "Nodes", (rows) =>
      rows.map(([tag, ...point]) => [tag, ...point.map((value) => offset + size * +value)]),
    );
    expectClose(measureOf(readGmsh(moved, { onWarning: expect.fail })), 3 * size ** 2);
  });

  test("every coordinate is the nearest double", () => {
    const expected = text2
      .split(/\$\w*Nodes\n/)[1]
      .split("\n")
      .slice(1, -1)
      .flatMap((line) => line.split(" ").slice(1, 3).map(Number));
    expect(readGmsh(text2).coordinates.slice().sort()).toEqual(Float64Array.from(expected).sort());
  });

  test("cells that follow each other are near each other", () => {
    const mesh = readGmsh(written(shuffleMesh(rectangle([0, 0], [32, 32], 32), 1), new Int32Array(0)));
    const firstPoints = range(mesh.cellCount).map((cell) => cellPoints(mesh, cell)[0]);
    const steps = firstPoints.slice(1).map(([x, y], at) => Math.hypot(x - firstPoints[at][0], y - firstPoints[at][1]));
    // In a random order the mean step is 16.7.
    expect(steps.reduce((total, step) => total + step) / steps.length).toBeLessThan(2);
  });
});

describe("a square in format 4.1, partitioned and with parametric nodes", () => {
  /** The values of each line, as i for an int, s for a size_t and d for a double. */
  const sections: Record<string, [string, ...number[]][]> = {
    Entities: [
      ["ssss", 0, 0, 1, 0],
      ["iddddddsis", 1, 0, 0, 0, 1, 1, 0, 1, 7, 0],
    ],
    PartitionedEntities: [
      ["s", 2],
      ["sii", 1, 9, 2],
      ["ssss", 0, 1, 2, 0],
      ["iiisiiddddddsis", 1, 2, 1, 2, 1, 2, 0, 0, 0, 1, 1, 0, 1, 7, 0],
      ["iiisiddddddsis", 2, 2, 1, 1, 1, 0, 0, 0, 1, 1, 0, 1, 7, 0],
      ["iiisiddddddsiis", 3, 2, 1, 1, 2, 0, 0, 0, 1, 1, 0, 2, 7, 8, 0],
    ],
    Nodes: [
      ["ssss", 2, 4, 1, 40],
      ["iiis", 1, 1, 1, 2],
      ["ss", 40, 1],
      ["dddd", 0, 0, 0, 0.5],
      ["dddd", 1, 1, 0, 0.5],
      ["iiis", 2, 2, 1, 2],
      ["ss", 2, 3],
      ["ddddd", 1, 0, 0, 0.5, 0.5],
      ["ddddd", 0, 1, 0, 0.5, 0.5],
    ],
    Elements: [
      ["ssss", 3, 3, 1, 12],
      ["iiis", 1, 1, 1, 1],
      ["sss", 1, 40, 1],
      ["iiis", 2, 2, 2, 1],
      ["ssss", 11, 40, 2, 1],
      ["iiis", 2, 3, 2, 1],
      ["ssss", 12, 40, 3, 1],
    ],
  };

  test.each([
    ["text", 8],
    ["little-endian", 8],
    ["big-endian", 8],
    ["little-endian", 4],
  ])("%s with %i-byte sizes", (encoding, sizeBytes) => {
    const encode = ([kinds, ...values]: [string, ...number[]]) => {
      if (encoding === "text") return [Buffer.from(values.join(" ") + "\n")];
      return values.map((value, at) => {
        const typed =
          kinds[at] === "d"
            ? Float64Array.of(value)
            : kinds[at] === "s" && sizeBytes === 8
              ? BigInt64Array.of(BigInt(value))
              : Int32Array.of(value);
        return encoding === "big-endian" ? Buffer.from(typed.buffer).reverse() : Buffer.from(typed.buffer);
      });
    };
    const section = (name: string, body: Uint8Array[]) => [
      Buffer.from(`$${name}\n`),
      ...body,
      Buffer.from(`\n$End${name}\n`),
    ];
    const header =
      encoding === "text" ? [Buffer.from("4.1 0 8")] : [Buffer.from(`4.1 1 ${sizeBytes}\n`), ...encode(["i", 1])];
    const mesh = readGmsh(
      Buffer.concat([
        ...section("MeshFormat", header),
        ...Object.entries(sections).flatMap(([name, lines]) => section(name, lines.flatMap(encode))),
      ]),
    );
    expect(cellKeys(mesh)).toEqual(cellKeys(rectangle([0, 0], [1, 1], 1)));
    const tagsIn = (label: string) =>
      [...mesh.data.cellTags!].filter((_, cell) => mesh.labels.cells.get(label)![cell]).sort();
    expect(mesh.data.groups!.map(({ kind, tag, label }) => [kind, tag, tagsIn(label)])).toEqual([
      ["cells", 7, [11, 12]],
      ["cells", 8, [12]],
    ]);
  });
});

describe("groups", () => {
  test("may overlap, in either format", () => {
    const repeated = withRows(text2, "Elements", (rows) => [
      ...rows,
      ...rows.filter((row) => "1234".includes(row[3])).map((row) => [+row[0] + 1000, row[1], 2, 9, ...row.slice(4)]),
    ]);
    const listed = text4.replace(/ 1 ([34] 2 \d -\d|1 1 5|2 5 1 3 4 2 5) $/gm, " 2 9 $1");
    const mesh = readGmsh(repeated);
    expect(summary(readGmsh(listed))).toEqual(summary(mesh));
    const [cells, facets] = mesh.data.groups!.filter(({ tag }) => tag === 9);
    expectClose(measureOf(mesh, mesh.labels.cells.get(cells.label)!), 3);
    expectClose(halvesMeasure(mesh, mesh.labels.facets.get(facets.label)!), 2);
  });

  test("may be absent", () =>
    expect(readGmsh(text4.replace(/\$PhysicalNames.*\$EndEntities\n/s, "")).data.groups).toEqual([]));

  test("have names with accents, in UTF-8 or Windows-1252, composed or not", () => {
    const named = (name: string) => text4.replace("inlet", name);
    for (const input of [
      named("entr\u00e9e 1"),
      named("entre\u0301e 1"),
      Buffer.from(named("entr\u00e9e 1"), "latin1"),
    ]) {
      expect(readGmsh(input).data.groups!.map(({ name }) => name)).toContain("entr\u00e9e 1");
    }
  });

  test("have names with the characters in which Windows-1252 differs from Latin-1", () => {
    const { groups } = readGmsh(Buffer.from(text4.replace("inlet", "c\x9cur \x80\x96\x9f"), "latin1")).data;
    expect(groups!.map(({ name }) => name)).toContain("cœur €–Ÿ");
  });

  describe.each([2, 3])("inside a domain in %iD are oriented by geometry", (dimension) => {
    const oriented = (test: (centre: number[]) => boolean, check: (mesh: Mesh, halves: Int32Array) => void) => {
      for (const seed of range(5)) {
        const grid = shuffleMesh(dimension === 2 ? rectangle([0, 0], [4, 4], 4) : box([0, 0, 0], [4, 4, 4], 4), seed);
        const mesh = readGmsh(written(grid, facetsWhere(grid, test)));
        check(mesh, mesh.labels.facets.get(mesh.data.groups![0].label)!);
      }
    };
    const onBox = (centre: number[], middle: number) =>
      Math.max(...centre.map((value) => Math.abs(value - middle))) === 1;
    const side = 4 ** (dimension - 1);

    test("outward when closed", () => {
      for (const middle of [1, 2, 3]) {
        oriented(
          (centre) => onBox(centre, middle),
          (mesh, halves) => expectClose(enclosedMeasure(mesh, halves), 2 ** dimension),
        );
      }
    });

    test("along the first axis that they face when open", () => {
      oriented(
        ([, y]) => y === 2,
        (mesh, halves) => expectClose(netNormal(mesh, halves)[1], side),
      );
      oriented(
        ([x, y]) => (x === 2 && y < 3) || (y === 3 && x > 2),
        (mesh, halves) =>
          [0.75, -0.5].forEach((share, axis) => expectClose(netNormal(mesh, halves)[axis], share * side)),
      );
    });

    test("piece by piece where they branch", () =>
      oriented(
        ([x, y]) => x === 2 || y === 2,
        (mesh, halves) => [0, 1].forEach((axis) => expectClose(netNormal(mesh, halves)[axis], side)),
      ));

    test("away from the axis of a tube", () =>
      oriented(
        (centre) => onBox(centre.slice(0, 2), 2) && (dimension === 2 || centre[2] % 1 !== 0),
        (mesh, halves) => expectClose(enclosedMeasure(mesh, halves), dimension === 2 ? 4 : (2 / 3) * 16),
      ));
  });
});

const square = `$MeshFormat
2.2 0 8
$EndMeshFormat
$Nodes
4
1 0 0 0
2 1 0 0
3 1 1 0
4 0 1 0
$EndNodes
$Elements
2
17 2 2 1 1 1 2 3
18 2 2 1 1 1 3 4
$EndElements
`;

describe("warnings", () => {
  test("say why every group is empty", () =>
    expect(warningsOf(withRows(text2, "Elements", (rows) => rows.map((row) => row.with(3, "0"))))).toEqual([
      expect.stringMatching(/no element is in one.*Mesh.SaveAll/),
    ]));

  test("name a group whose elements are no facets", () =>
    expect(
      warningsOf(withRows(square, "Elements", (rows) => [...rows, [19, 1, 1, 6, 2, 4], [20, 1, 1, 6, 1, 2]])),
    ).toEqual([expect.stringMatching(/group 6 loses 1 of its 2 elements, such as element 19/)]));

  test("name elements that overlap, and nodes that hang", () => {
    const withTriangle = (...points: number[][]) =>
      withRows(
        withRows(square, "Nodes", (rows) => [...rows, ...points.map((point, at) => [50 + at, ...point, 0])]),
        "Elements",
        (rows) => [...rows, [19, 2, 0, 50, 51, 52]],
      );
    expect(warningsOf(withTriangle([0.6, 0.1], [0.8, 0.1], [0.7, 0.2]))).toEqual([
      expect.stringMatching(/element 19 and element 17, near .* overlap.*BooleanFragments/),
    ]);
    expect(warningsOf(withTriangle([1, 0], [1, 0.5], [2, 0]))).toEqual([
      expect.stringMatching(/node 51 at \(1, 0.5\) hangs on an edge of element 17/),
    ]);
  });

  test.each([
    ["2.2", ""],
    ["2.2-binary", ""],
    ["4.1", ""],
    ["4.1-binary", "\0".repeat(7)],
  ])("say that $Periodic is dropped, in format %s", (format, padding) => {
    const withLinks = (count: number) => {
      const written = padding ? String.fromCharCode(count) + padding : count;
      return Buffer.concat([sample(format), Buffer.from(`$Periodic\n${written}\n$EndPeriodic\n`)]);
    };
    expect(warningsOf(withLinks(1))).toEqual([expect.stringMatching(/\$Periodic section is dropped/)]);
    expect(warningsOf(withLinks(0))).toEqual([]);
  });

  test("go to the console by default", () => {
    const warn = vi.spyOn(console, "warn").mockImplementation(() => {});
    onTestFinished(() => warn.mockRestore());
    readGmsh(`${square}$Periodic\n1\n$EndPeriodic\n`);
    expect(warn.mock.calls).toEqual([[expect.stringMatching(/Periodic/)]]);
  });

  test("name nodes that were not merged", () =>
    expect(warningsOf(withRows(square, "Nodes", (rows) => [...rows, [5, 1, 1, 0]]).replace("1 3 4", "1 5 4"))).toEqual([
      expect.stringMatching(/nodes 3 and 5 are at the same place/),
    ]));
});

describe("refusals", () => {
  test.each<[string, string | RegExp, string, RegExp, number, number]>([
    ["format 4.0", "2.2 0 8", "4 0 8", /format 4.0, which is not supported/, 2, 1],
    ["format 1", /.*\$Nodes/s, "$NOD", /format 1, which is not supported/, 1, 1],
    ["a geometry script", /.*/s, "Point(1) = {0, 0, 0};\n", /not a Gmsh mesh/, 1, 1],
    ["an empty file", /.*/s, "", /empty/, 1, 1],
    ["an unknown type", "18 2", "18 999", /type 999/, 14, 4],
    ["a curved surface", "4 0 1 0", "4 0 1 0.1", /curved surface.*node 4 has z = 0.1/, 9, 1],
    ["a degenerate cell", "4 0 1 0", "4 3 3 0", /element 18 is degenerate/, 14, 1],
    ["a folded cell", "4 0 1 0", "4 2 1 0", /elements 17 and 18 overlap/, 14, 1],
    ["a missing node", "1 3 4", "1 3 9", /element 18 refers to node 9/, 14, 1],
    ["a node defined twice", "4 0 1 0", "3 0 1 0", /node 3 is defined twice/, 9, 1],
    ["a huge header", "$Nodes\n4", "$Nodes\n4000000000", /claims 4000000000 nodes, more than the remaining/, 5, 1],
    ["too large a count", "$Nodes\n4", "$Nodes\n5", /fewer entries than its header/, 10, 1],
    ["too small a count", "$Nodes\n4", "$Nodes\n3", /more entries than its header/, 9, 1],
    [
      "a missing coordinate",
      "2 1 0 0",
      "2 1 0",
      /expected a coordinate in \$Nodes, but found the end of the line/,
      7,
      6,
    ],
    ["a surplus node", "1 2 3\n", "1 2 3 4\n", /expected the end of the line/, 13, 18],
    ["a decimal comma", "2 1 0 0", "2 1,5 0 0", /found `1,5`; write numbers with a decimal point/, 7, 3],
    ["a coordinate that is no number", "2 1 0 0", "2 nan 0 0", /found `nan`/, 7, 3],
    ["an infinite coordinate", "2 1 0 0", "2 1e999 0 0", /node 2 has the coordinate Infinity/, 7, 3],
    ["a cut-off file", / 4\n\$EndElements\n/, "", /cut off: it ends inside \$Elements/, 14, 15],
    ["no elements", /\$Elements.*/s, "", /no \$Elements/, 1, 1],
    ["only edges", /2\n17.*4\n/s, "2\n1 1 0 1 2\n2 1 0 2 3\n", /only lines.*physical groups/, 1, 1],
    ["only points", /2\n17.*4\n/s, "1\n1 15 0 1\n", /no cells.*physical groups/, 1, 1],
  ])("of %s", (_, from, to, message, line, column) => {
    const text = square.replace(from, () => to);
    for (const error of [failure(text), failure(text.replaceAll("\n", "\r\n"))]) {
      expect(error.message).toMatch(message);
      expect(error.location).toMatchObject({ file: "a.msh", line, column });
    }
  });

  test.each(["2.2", "2.2-binary", "4.1", "4.1-binary"])("of format %s cut off anywhere", (format) => {
    const bytes = sample(format);
    for (let length = 12; length < bytes.length - 1; length += length < 1500 || length > bytes.length - 150 ? 1 : 101) {
      expect(failure(bytes.subarray(0, length)).message, `at byte ${length}`).toMatch(/cut off/);
    }
  });

  test.each([
    ["a.msh", '(1 "meshio 5.0.0")\n(2 2)\n', /ANSYS.*`meshio convert -i ansys -o gmsh22 a.msh a-gmsh.msh`.*"gmsh22"/],
    ["a.msh", '(0 "GAMBIT to Fluent File")\n$ \n', /ANSYS Fluent.*faces only/],
    ["a.vtk", "# vtk DataFile Version 4.2\n", /legacy VTK.*-i vtk /],
    ["my é.vtu", '<?xml?>\n<VTKFile type="UnstructuredGrid">', /-i vtu -o gmsh22 "my é.vtu" "my é-gmsh.msh"/],
    ["a.xdmf", '<Xdmf Version="3.0">', /XDMF.*-i xdmf /],
    ["a.inp", "** model\n*Heading\n", /Abaqus.*-i abaqus /],
    ["a.bdf", "$ comment\nBEGIN BULK\n", /Nastran.*-i nastran /],
    ["a.mesh", " MeshVersionFormatted 2\n", /Medit.*-i medit /],
    ["a.msh", "4 2 4\n0 0 1\n", /FreeFEM/],
    ["a.unv", "    -1\n  2411\n", /I-DEAS.*open it in Gmsh/],
  ])("of %s in another format name it", (name, start, message) => {
    expect(() => readGmsh(start, { name })).toThrow(message);
    expect(readGmsh(`${square}$Comments\n${start}\n$EndComments\n`, { name }).cellCount).toBe(2);
  });

  test("of a binary header that claims too many nodes", () => {
    const bytes = Buffer.from(sample("4.1-binary"));
    const count = bytes.indexOf("$Nodes\n") + 15;
    bytes.writeBigUInt64LE(2n ** 40n, count);
    expect(failure(bytes).message).toMatch(new RegExp(`claims ${2 ** 40} nodes.*a.msh, byte ${count}`));
  });
});
