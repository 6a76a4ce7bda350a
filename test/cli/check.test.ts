import { describe, expect, it } from "vitest";
import { workspace } from "../support/command.js";
import { root } from "../support/forms.js";

const { folder, weakform } = workspace();

describe("weakform check", () => {
  it("underlines every error of every file, those that need the mesh too, and solves nothing", async () => {
    const start = "mesh rectangle([0, 0], [1, 1], cells=2)\nunknown u in P(1) test v\n";
    const cwd = folder({
      "bad.form": `${start}include "parts/data.form"\nequation\tκ*u*v == v*dx\n`,
      "parts/data.form": "κ = 1\nf = sinn(x[0])\ng = 2*n*dx",
      "parts/group.form": `mesh file(${JSON.stringify(`${root}test/samples/channel-4.1.msh`)})\noutput o = assemble(ds(boundary("Inlet")))`,
      "singular.form": `${start}equation dot(grad(u), grad(v))*dx == v*dx`,
    });
    const { status, stdout, stderr } = await weakform(["check", "bad.form", "parts/group.form", "singular.form"], {
      cwd,
    });
    expect([status, stdout]).toEqual([1, "singular.form: no errors\n"]);
    expect(stderr).toContain(
      "parts/data.form:2:5: error: unknown function 'sinn'; did you mean 'sin'?\n 2 | f = sinn(x[0])\n   |     ^^^^\n",
    );
    expect(stderr).toContain("parts/data.form:3:5: error: an integrand must be a scalar");
    expect(stderr).toMatch(/bad\.form:4:10: error: 'κ\*u\*v' has no measure.*\n.*\n {3}\| {10}\^{5}\n/);
    expect(stderr).toMatch(/parts\/group\.form:2:24: error: .*"Inlet".*"inlet".*"outlet"/);
    expect(stderr.match(/: error: /g)).toHaveLength(4);
  });
});
