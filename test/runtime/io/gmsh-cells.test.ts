// Every kind of cell, in files that Gmsh itself writes.
import { execFileSync, spawnSync } from "node:child_process";
import { readFileSync } from "node:fs";
import { join } from "node:path";
import { describe, expect, test } from "vitest";
import { NodalBasis } from "../../../dist/runtime/element/polynomials/nodal.js";
import { coordinateElement } from "../../../dist/runtime/element/space-tree.js";
import { readGmsh, refineUniformly } from "../../../dist/runtime/index.js";
import { workspace } from "../../support/command.js";
import { expectRelative, runSource, runWarned } from "../../support/forms.js";
import { slow } from "../../support/slow.js";

const { folder, weakform } = workspace();
const hasGmsh = spawnSync("gmsh", ["--version"]).status === 0;

/** The path of a mesh of the script. */
function mesh(script, flags = "") {
  const cwd = folder({ "a.geo": script });
  execFileSync("gmsh", ["a.geo", "-3", "-v", "0", "-o", "a.msh", ...flags.split(" ").filter(Boolean)], { cwd });
  return join(cwd, "a.msh");
}
const trivial = "unknown u in DG(0) test v\nequation u*v*dx == v*dx";
const run = (path, options, lines, more = {}) =>
  runWarned(`mesh file("${path}"${options && `, ${options}`})\n${lines}`, more);

const square = `Point(1) = {0, 0, 0, 0.4}; Point(2) = {1, 0, 0, 0.4}; Point(3) = {1, 1, 0, 0.4}; Point(4) = {0, 1, 0, 0.4};
Line(1) = {1, 2}; Line(2) = {2, 3}; Line(3) = {4, 3}; Line(4) = {1, 4};
Curve Loop(1) = {1, 2, -3, -4}; Plane Surface(1) = {1};\n`;
const quadrilaterals = "Mesh.SubdivisionAlgorithm = 1;\n";
const recombined = "Transfinite Curve{1:4} = 3; Transfinite Surface{1}; Recombine Surface{1};\n";
const partly =
  "Transfinite Curve{1} = 4; Transfinite Curve{2:4} = 3; Mesh.RecombinationAlgorithm = 0; Recombine Surface{1};\n";
const flat = 'Physical Surface("body") = {1}; Physical Curve("side") = {2};\n';
const extruded = (how = "Layers{2}; Recombine;") => `e[] = Extrude {0, 0, 1} { Surface{1}; ${how} };
Physical Volume("body") = {e[1]}; Physical Surface("side") = {e[3]};\n`;
const line = `Point(1) = {0, 2, 0, 0.1}; Point(2) = {1, 2, 0, 0.4}; Line(1) = {2, 1};
Physical Curve("body") = {1}; Physical Point("side") = {2};\n`;

/** Each is the unit interval, square or cube, with its side at x = 1. */
const bodies = [
  ["intervals", line, undefined],
  ["quadrilaterals", square + quadrilaterals + flat, undefined],
  [
    "triangles and quadrilaterals",
    square + partly + flat,
    /several kinds, so its quadrilaterals are cut into triangles/,
  ],
  ["tetrahedra", square + extruded(""), undefined],
  ["hexahedra", square + recombined + extruded(), undefined],
  ["prisms", square + extruded(), /has prisms, which are cut into tetrahedra/],
  ["prisms and hexahedra", square + partly + extruded(), /(prisms and hexahedra|hexahedra and prisms) are cut/],
  ["tetrahedra and pyramids", square + recombined + extruded(""), /its pyramids are cut/],
];
const measures = `output volume = assemble(x[0]^2*dx(region("body")))
output side = assemble(dot(x, n)*ds(boundary("side")))
output surface = assemble(1*ds)/dim`;
function expectUnit({ outputs }) {
  for (const [name, value] of Object.entries({ volume: 1 / 3, side: 1, surface: 2 }))
    expectRelative(outputs[name], value, 1e-10, name);
}

describe.skipIf(!hasGmsh)("files from Gmsh (skipped without it)", () => {
  test.each(bodies)("%s hold a quadratic exactly, whole or cut", async (_, script, warning) => {
    const problem = `unknown u in P(2) test v
exact u = dot(x, x) + x[0]
equation dot(grad(u), grad(v))*dx == -2*dim*v*dx + 3*v*ds(boundary("side"))
dirichlet u = exact(u) on boundary() - boundary("side")
error e = H1(u - exact(u))
${measures}`;
    const whole = await run(mesh(script), "", problem);
    const cut = await run(mesh(script, "-format msh22 -bin"), "simplices=true", problem, { levels: 2 });
    for (const level of [whole, cut]) {
      expectUnit(level);
      expect(level.errors.e).toBeLessThan(1e-9);
    }
    expect([whole.warnings, cut.warnings]).toEqual([warning ? [expect.stringMatching(warning)] : [], []]);
  });

  // A node that is taken for another would move off the straight cell.
  test.each(bodies.filter(([name]) => name !== "prisms and hexahedra"))(
    "the nodes of %s are known at each order",
    (_, script) => {
      for (const flags of (slow ? ["2", "3", "5", "2 -setnumber few 1", "3 -setnumber few 1"] : ["4"]).map(
        (order) => `-order ${order}`,
      )) {
        const path = mesh(
          `DefineConstant[few = 0]; Mesh.SecondOrderIncomplete = few; Mesh.SecondOrderLinear = 1;\n${script}`,
          flags,
        );
        const read = readGmsh(readFileSync(path), { onWarning: () => {} });
        for (const { cell, cells, coordinates, dimension, data } of [read, read.data.offers.simplices?.() ?? read]) {
          const { order, positions } = data.fileCells;
          const lattice = coordinateElement(cell, order).interpolation(order).points;
          const hats = new NodalBasis(coordinateElement(cell));
          let worst = 0;
          positions.forEach((position, slot) => {
            const [row, node] = [Math.floor(slot / lattice.length), Math.floor((slot % lattice.length) / dimension)];
            hats.evaluate(lattice, node * dimension);
            for (let corner = 0; corner < cell.vertexCount; corner++)
              position -=
                hats.values[corner] *
                coordinates[cells[row * cell.vertexCount + corner] * dimension + (slot % dimension)];
            worst = Math.max(worst, Math.abs(position));
          });
          expect(worst, flags).toBeLessThan(1e-9);
        }
      }
    },
  );

  const ring = `Point(1) = {1, 0, 0}; Point(2) = {2, 0, 0}; Line(1) = {1, 2}; Transfinite Curve{1} = 3;
DefineConstant[few = 0]; Mesh.SecondOrderIncomplete = few;\n`;
  const turned = (how) => `${ring}r[] = Extrude {{0, 0, 1}, {0, 0, 0}, Pi/2} { Curve{1}; Layers{4}; ${how} };\n`;
  const raised = (how) => `Extrude {0, 0, 1} { Surface{r[1]}; Layers{1}; ${how} }\n`;
  test.each([
    ["triangles", turned(""), ""],
    ["quadrilaterals", turned("Recombine;"), ""],
    ["quadrilaterals that are cut", turned("Recombine;"), ", simplices=true"],
    ["hexahedra", turned("Recombine;") + raised("Recombine;"), ""],
    ["hexahedra that are cut", turned("Recombine;") + raised("Recombine;"), ", simplices=true"],
    ["prisms", turned("") + raised("Recombine;"), ", simplices=true"],
  ])("curved %s fill a quarter of a ring, on every level", async (_, script, more) => {
    const lines = `${trivial}\nerror e = abs(assemble(1*dx) - 3*pi/4)`;
    for (const [order, few, bound] of [
      [2, 1, 2e-4],
      ...(slow
        ? [
            [2, 0, 2e-4],
            [3, 1, 4e-5],
          ]
        : []),
    ]) {
      const { errors, warnings } = await run(
        mesh(script, `-order ${order} -setnumber few ${few}`),
        `order=${order}${more}`,
        lines,
        { levels: 4 - order },
      );
      expect(errors.e).toBeLessThan(bound);
      expect(warnings).toEqual([]);
    }
  });

  test("a curved file is straight by default, and the warning names the option", async () => {
    const { outputs, warnings } = await run(
      mesh(turned(""), "-order 3"),
      "",
      `${trivial}\noutput area = assemble(1*dx)`,
    );
    expectRelative(outputs.area, 6 * Math.sin(Math.PI / 8), 1e-12);
    expect(warnings).toEqual([expect.stringMatching(/^1: .*only their corners.*order=3/)]);
  });

  const paired = "Periodic Curve{2} = {4} Translate{1, 0, 0}; Periodic Curve{3} = {1} Translate{0, 1, 0};\n";
  const cube = (more) => `SetFactory("OpenCASCADE"); Box(1) = {0, 0, 0, 1, 1, 1}; Mesh.MeshSizeMax = 0.5; ${more}
Periodic Surface{2} = {1} Translate{1, 0, 0}; Periodic Surface{4} = {3} Translate{0, 1, 0}; Periodic Surface{6} = {5} Translate{0, 0, 1};\n`;
  const bricks = "Transfinite Curve{:} = 4; Transfinite Surface{:}; Recombine Surface{:}; Transfinite Volume{1};";
  const wave = `unknown u in P(3) test v
exact u = sin(2*pi*x[0] + 1) + cos(2*pi*x[dim - 1] + 2)
equation (dot(grad(u), grad(v)) + u*v)*dx == (1 + 4*pi^2)*exact(u)*v*dx
error e = L2(u - exact(u))
output seams = assemble(abs(jump(u))*dS)`;
  test.each([
    ["triangles", square + paired, "", ""],
    ["triangles in format 2.2", square + paired, "-format msh22", ""],
    ["triangles in binary 2.2", square + paired, "-format msh22 -bin", ""],
    ["curved triangles in binary 4.1", square + paired, "-bin -order 2", ", order=2"],
    ["quadrilaterals", square + recombined.replace("= 3", "= 4") + paired, "", ""],
    ["tetrahedra", cube(""), "", ""],
    ["hexahedra", cube(bricks), "", ""],
    ["hexahedra that are cut", cube(bricks), "", ", simplices=true"],
  ])("periodic %s have no boundary", async (_, script, flags, more) => {
    const { errors, outputs, warnings } = await run(mesh(script, flags), `periodic=true${more}`, wave);
    expect(errors.e).toBeLessThan(0.02);
    expect(outputs.seams).toBeLessThan(1e-10);
    expect(warnings).toEqual([]);
  });

  test("sides that Gmsh pairs by a map alone are joined no further than they reach", async () => {
    const script = `SetFactory("OpenCASCADE"); Box(1) = {0, 0, 0, 1, 1, 1}; Box(2) = {0, 0, 1, 1, 1, 2}; Coherence;
${bricks.replace("Volume{1}", "Volume{:}")} Periodic Surface{2} = {1} Translate{1, 0, 0};\n`;
    const { outputs } = await run(mesh(script), "periodic=true", `${trivial}\noutput walls = assemble(1*ds)`);
    expectRelative(outputs.walls, 12, 1e-12);
  });

  test("a mesh that a program has refined keeps what the options need", async () => {
    const refined = (path) => refineUniformly(refineUniformly(readGmsh(readFileSync(path), { onWarning() {} })));
    const lines = `${trivial}\noutput walls = assemble(1*ds)`;
    const torus = mesh(square + recombined + paired);
    expect((await run(torus, "periodic=true, simplices=true", lines, { mesh: refined(torus) })).outputs.walls).toBe(0);
    const disc = mesh('SetFactory("OpenCASCADE"); Disk(1) = {0, 0, 0, 1}; Mesh.ElementOrder = 2;\n');
    const { outputs } = await run(disc, "order=2", lines, { mesh: refined(disc) });
    expectRelative(outputs.walls, 2 * Math.PI, 1e-4);
  });

  test("--mesh keeps the options of the file", async () => {
    const path = mesh(square + recombined + paired);
    const cwd = folder({
      "a.form": `mesh file("none.msh", periodic=true, simplices=true)\nunknown u in CR(1) test v\nequation u*v*dx == v*dx`,
    });
    const { stdout, stderr } = await weakform(["run", "a.form", "--mesh", path, "--json"], { cwd });
    expect(stderr).toBe("");
    expect(JSON.parse(stdout).runs[0].levels[0].unknowns).toBe(12);
  });
});

describe("a small file", () => {
  const text = (elements, periodic = "") => `$MeshFormat\n2.2 0 8\n$EndMeshFormat
$Nodes\n7\n1 0 0 0\n2 2 0 0\n3 2 2 0\n4 0 2 0\n5 0 1 0\n6 2 1 0\n7 1.2 1 0\n$EndNodes
$Elements\n${elements.length}\n${elements.map((nodes, index) => `${index + 1} ${nodes.length - 1} 0 ${nodes.join(" ")}\n`).join("")}$EndElements\n${periodic}`;
  const file = (...given) => join(folder({ "a.msh": text(...given) }), "a.msh");
  const halves = [
    [1, 2, 6, 5],
    [4, 3, 6, 5],
  ];
  const area = `${trivial}\noutput area = assemble(1*dx)`;

  test("a quadrilateral that is not convex is cut through its inside, or refused", async () => {
    const { outputs } = await run(
      file([
        [1, 2, 3, 7],
        [1, 7, 5],
      ]),
      "simplices=true",
      area,
    );
    expectRelative(outputs.area, 1.8 + 0.6, 1e-14);
    await expect(run(file([[1, 2, 3, 7]]), "", area)).rejects.toThrow(/element 1 is tangled/);
  });

  test("a node that hangs on a quadrilateral is warned of", () => {
    const warnings: string[] = [];
    readGmsh(text([halves[0], [5, 7, 3, 4]]), { onWarning: (message) => warnings.push(message) });
    expect(warnings).toEqual([expect.stringMatching(/node 7 .* hangs on an edge of element 1/)]);
  });

  test("the ends of a side may be paired only as points, as in older files", async () => {
    const links = "$Periodic\n3\n0 2 1\n1\n2 1\n0 3 4\n1\n3 4\n1 2 4\n1\n6 5\n$EndPeriodic\n";
    const [{ outputs }] = await runSource(
      `mesh file("${file(halves, links)}", periodic=true)\n${trivial}\noutput rim = assemble(1*ds)`,
    );
    expectRelative(outputs.rim, 4, 1e-14);
  });

  test.each([
    ["", /has none/],
    ["$Periodic\n2\n1 2 4\n3\n2 1\n3 4\n6 5\n$EndPeriodic\n", /expected a dimension in \$Periodic/],
  ])("periodic=true needs a sound section: %j", async (links, message) => {
    await expect(run(file(halves, links), "periodic=true", trivial)).rejects.toThrow(message);
  });
});
