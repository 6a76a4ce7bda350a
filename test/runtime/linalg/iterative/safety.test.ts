// The default solver on problems where multigrid is in trouble, at sizes where it is tempted.
import { describe, expect, onTestFinished, test } from "vitest";
import { setAddressLimit } from "../../../../runtime/linalg/allocation.js";
import { embeddedSolver } from "../../../../runtime/linalg/embedded.js";
import { expectRelative } from "../../../support/forms.js";
import { slow } from "../../../support/slow.js";
import {
  cube,
  curlCurl,
  diffusion,
  elasticity,
  floating,
  mapped,
  mixed,
  poisson,
  solve,
  square,
  stokes,
  transport,
} from "./problems.js";

const graded = mapped(cube, "[y[0]^4, y[1]^4, y[2]^4]");
const thin = mapped(cube, "[y[0], y[1], y[2]/1000]");
/** The inclusion follows the mesh, so its jump needs no finer rule. */
const plainRule = (source) => source.replaceAll("*dx", "*dx(degree=2*k)");

const quick = [
  ["a stiff inclusion at 1e8", cube + plainRule(diffusion), { m: 16, k: 2, c: 1e8 }],
  ["a soft inclusion at 1e-8", cube + plainRule(diffusion), { m: 16, k: 2, c: 1e-8 }],
  ["a graded mesh", graded + poisson, { m: 15, k: 2 }],
  ["Poisson's ratio 0.4999", cube + elasticity(0.4999), { m: 11, k: 2 }],
  ["convection", cube + transport("1000*grad(u)[0]"), { m: 15, k: 2 }],
  ["Helmholtz", cube + transport("-900*u"), { m: 14, k: 2 }],
  ["curl-curl", cube + curlCurl, { m: 10 }],
];
const long = [
  ["flat cells", thin + poisson, { m: 18, k: 2 }],
  ["a mesh graded in 2D", mapped(square, "[y[0]^4, y[1]^4]") + poisson, { m: 500 }],
  ["a stiff inclusion in 2D", square + plainRule(diffusion), { m: 800, c: 1e8 }],
  ["a barrier to Darcy flow", cube + plainRule(mixed("RT(0)")), { m: 28, c: 1e8 }],
  ["a channel for Darcy flow", cube + plainRule(mixed("RT(0)")), { m: 28, c: 1e-8 }],
  ["Darcy flow on a graded mesh", graded + plainRule(mixed("RT(0)")), { m: 24 }],
  ["mild convection", cube + transport("30*grad(u)[0]"), { m: 36 }],
  ["Helmholtz just past its first resonance", cube + transport("-30*u"), { m: 18, k: 2 }],
  ["Stokes flow", cube + stokes(), { m: 14 }],
];

describe("the default gives the direct solver's figures to seven digits", () => {
  test.each(slow ? [...quick, ...long] : quick)("%s", async (_, source, set) => {
    const [chosen, { figures }] = [await solve("embedded", source, set), await solve("direct", source, set)];
    expect(Object.keys(figures).length).toBeGreaterThan(0);
    for (const name of Object.keys(figures)) expectRelative(chosen.figures[name], figures[name], 1e-7, name);
  });
});

test("the default names a singular system that it would have iterated on", async () => {
  await expect(solve("embedded", cube + floating, { m: 14, k: 2 })).rejects.toThrow(/singular.*'u'/);
});

describe("where factors do not fit", () => {
  const cramped = (source) => solve(embeddedSolver({ memoryLimit: 6e7 }), cube + source, { m: 16, k: 2 });

  test("a system that multigrid takes is solved", async () => {
    expect((await cramped(transport("u"))).method).toBe("iterative");
  });

  test("another is refused with both reasons", async () => {
    await expect(cramped(transport("-2500*u"))).rejects.toThrow(/(iteration|multigrid).*direct solver cannot.*memory/);
  });
});

test("a matrix too large for its WebAssembly memory is iterated on in single precision, to the same answer", async () => {
  const run = () => solve(embeddedSolver({ method: "iterative" }), cube + transport("u"), { m: 20, k: 2 });
  const double = await run();
  onTestFinished(() => setAddressLimit(() => Infinity));
  setAddressLimit(() => 6e7);
  const single = await run();
  expect(single.figures.size).not.toBe(double.figures.size);
  expectRelative(single.figures.size, double.figures.size, 1e-11);
});
