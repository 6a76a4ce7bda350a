// The cell that each term of an estimator credits.
import { describe, expect, it } from "vitest";
import { entitiesOf } from "../../compiler/oracle/geometry.js";
import { linkOn, untidyMesh } from "../../compiler/support.js";
import { runSource } from "../../support/forms.js";
import { expectRefusal } from "../../support/outputs.js";

const inA = (cell) => cell.centroid[0] < 0.5;
const isOuter = (facet) => facet.cells.length === 1;
const onSigma = (facet) => facet.cells.filter(inA).length === 1 && !isOuter(facet);

/** A form, and the share of a facet's integral of 1 + x[1] that goes to one of its cells. */
const facetTerms = {
  "f*ds": (facet) => Number(isOuter(facet)),
  "f*ds(A)": (facet, cell) => Number(isOuter(facet) && inA(cell)),
  "f*b*ds": (facet, cell) => Number(isOuter(facet) && !inA(cell)),
  "f*hT*dK": (facet, cell) => cell.diameter,
  "f*dK(A)": (facet, cell) => Number(inA(cell)),
  "f*b*dK": (facet, cell) => Number(!inA(cell)),
  "f*a*l*dK": (facet, cell) => Number(onSigma(facet) && inA(cell)),
  "f*dS": (facet) => Number(!isOuter(facet)),
  "f*avg(a)*dS": (facet) => Number(!isOuter(facet) && facet.cells.every(inA)),
  "f*dS(Sigma)": (facet) => Number(onSigma(facet)),
  "f*dS(Sigma, side=B)": (facet, cell) => Number(onSigma(facet) && !inA(cell)),
  "f*a*ds(Sigma)": (facet, cell) => Number(onSigma(facet) && inA(cell)),
  "f*b*ds(Sigma)": (facet, cell) => Number(onSigma(facet) && !inA(cell)),
  "f*a*b*ds(Sigma)": (facet) => Number(onSigma(facet)) / 2,
  "f*l*ds": (facet) => Number(onSigma(facet)) / 2,
  "f*a*l*ds(Sigma, side=B)": (facet, cell) => Number(onSigma(facet) && !inA(cell)),
  "f*hT*ds(Sigma, side=B)": (facet, cell) => Number(onSigma(facet) && !inA(cell)) * cell.diameter,
  "f*hT*ds(interface(B, A), side=A)": (facet, cell) => Number(onSigma(facet) && inA(cell)) * cell.diameter,
  "f*hE*b*ds(Sigma + boundary(B))": (facet, cell) =>
    Number((onSigma(facet) || isOuter(facet)) && !inA(cell)) * facet.diameter,
};
const cellTerms = {
  "f*dx": () => 1,
  "f*b*dx": (cell) => Number(!inA(cell)),
  "f*hT*dx(A)": (cell) => Number(inA(cell)) * cell.diameter,
};

describe.each([2, 3])("in %iD", (dimension) => {
  it("each cell has its share of each term, and an estimator of estimators has their sum", async () => {
    const mesh = untidyMesh(dimension, dimension === 2 ? 4 : 2);
    const { cells, facets } = entitiesOf(mesh);
    const integral = (simplex) => simplex.measure * (1 + simplex.centroid[1]);
    const expected = [
      ...Object.values(cellTerms).map((share) => cells.map((cell) => share(cell) * integral(cell))),
      ...Object.values(facetTerms).map((share) =>
        cells.map((cell) =>
          facets.reduce(
            (sum, facet) => sum + (facet.cells.includes(cell) ? share(facet, cell) * integral(facet) : 0),
            0,
          ),
        ),
      ),
    ];
    const forms = Object.keys({ ...cellTerms, ...facetTerms });
    forms.push(forms.map((_, at) => `${at + 1}*e${at}`).join(" + "));
    expected.push(cells.map((_, cell) => expected.reduce((sum, values, at) => sum + (at + 1) * values[cell], 0)));

    const source = `A = region(x[0] < 0.5)
B = region() - A
Sigma = interface(A, B)
coefficient a in DG(0) on A
coefficient b in P(1) on B
coefficient l in P(1) on Sigma
f = 1 + x[1]
${forms.map((form, at) => `estimator e${at} = ${form}`).join("\n")}`;
    const problem = await linkOn(mesh, source, { coefficients: { a: 1, b: 1, l: 1 } });
    for (const [at, values] of expected.entries()) {
      const { indicators, terms } = await problem.state.estimate(at);
      const total = values.reduce((sum, value) => sum + value);
      expect([...indicators], forms[at]).toEqual(values.map((value) => expect.closeTo(value, 11)));
      expect(terms.reduce((sum, value) => sum + value)).toBeCloseTo(total, 10);
      expect(await problem.assemble(`e${at}`)).toBeCloseTo(Math.sqrt(total), 11);
    }
  });
});

describe("an expression of forms", () => {
  const head = `H = (1 + x[1])*dx + 2*ds
B = x[0]*dx
R = (x[0] - 0.4)*dx - 1/2*hE*dS
root(F) = F^(1/3)
part = sqrt(H)
estimator a = B
estimator b = abs(R)`;
  /** Of the shares of H, B and R. */
  const cases = {
    "sqrt(H) + B^(3/4)": (H, B) => Math.sqrt(H) + B ** 0.75,
    "abs(R)": (H, B, R) => Math.abs(R),
    "2*part + root(H + B)": (H, B) => 2 * Math.sqrt(H) + Math.cbrt(H + B),
    "H*B/(1 + H)": (H, B) => (H * B) / (1 + H),
    "max(H, R, 3*B)": (H, B, R) => Math.max(H, R, 3 * B),
    "norm([H, R])": (H, B, R) => Math.hypot(H, R),
    "conditional(R < -0.1, H, B)": (H, B, R) => (R < -0.1 ? H : B),
    "sqrt(B)/assemble(B)": (H, B) => 2 * Math.sqrt(B),
    "abs(R + 2j*B)": (H, B, R) => Math.hypot(R, 2 * B),
    "sqrt(a^2 + b^2 + H)": (H, B, R) => Math.sqrt(B + R * R + H),
    "a + H + b": (H, B, R) => Math.sqrt(B) + H + Math.abs(R),
    "a*b": (H, B, R) => Math.sqrt(B) * Math.abs(R),
    "3*b": (H, B, R) => 3 * Math.abs(R),
  };

  it("takes a cell's shares for its indicator, and their sums for its value", async () => {
    const mesh = untidyMesh(2, 4);
    const { cells, facets } = entitiesOf(mesh);
    const around = (cell, term) => facets.reduce((sum, each) => sum + (each.cells.includes(cell) ? term(each) : 0), 0);
    const shares = cells.map((cell) => [
      cell.measure * (1 + cell.centroid[1]) + around(cell, (facet) => (isOuter(facet) ? 2 * facet.measure : 0)),
      cell.measure * cell.centroid[0],
      cell.measure * (cell.centroid[0] - 0.4) - around(cell, (facet) => (isOuter(facet) ? 0 : facet.measure ** 2 / 2)),
    ]);
    const sums = [0, 1, 2].map((form) => shares.reduce((sum, own) => sum + own[form], 0));
    const statements = Object.keys(cases).map((text, at) => `estimator e${at} = ${text}`);
    const problem = await linkOn(mesh, [head, ...statements].join("\n"));
    for (const [at, [text, rule]] of Object.entries<(...forms: number[]) => number>(cases).entries()) {
      const { indicators } = await problem.state.estimate(at + 2);
      expect([...indicators.map(Math.sqrt)], text).toEqual(shares.map((own) => expect.closeTo(rule(...own), 11)));
      expect(await problem.assemble(`e${at}`), text).toBeCloseTo(rule(...sums), 11);
    }
    const sizes = (await problem.state.estimate(2)).terms.map(Math.sqrt);
    expect(sizes.toSorted()).toEqual([sums[1] ** 0.75, Math.sqrt(sums[0])].map((size) => expect.closeTo(size, 11)));
  });

  const solved = `mesh rectangle([0, 0], [1, 1], cells=4)
unknown u in DG(0) test v
equation (u - x[0])*v*dx == 0
H = u^2*dx
`;

  it.each([
    ["estimator e = H + 1", /'1' has no measure/],
    ["estimator e = H + u^2", /'u\^2' has no measure/],
    ["estimator e = hT*sqrt(H)", /'hT' varies in space/],
    ["estimator e = [sqrt(H), 1]", /an estimator is one number/],
    ["estimator e = sqrt(1j*H)", /an estimator must be real/],
    ["estimator e = sqrt(u*v*dx)", /is a form; assemble/],
    ["estimator e = sqrt(H)*dx", /is a form; assemble/],
    ["estimator e = -sqrt(H)", /negative on .* take its abs/],
    ["estimator e = sqrt((u - 0.3)*dx)", /not finite on .* a root of one that is negative/],
    ["estimator e = sqrt(reference(u)^2*dx)", /reference/],
    ["output o = 1 + sqrt(H)", /'H' is a form; assemble/],
    ["const c = H^2", /a form has no powers/],
  ])("refuses %s", (statement, message) => expectRefusal(solved + statement, message));

  it("is refined where it is at least a factor times its mean, or else where it is largest", async () => {
    const cellsAfter = async (mark) =>
      (await runSource(`${solved}estimator e = abs(u*dx)\nstudy adapt=e, mark=${mark}, levels=2`))[1].cells;
    // The mean of u is 1/2, and its largest value 11/12.
    expect(await cellsAfter("mean(1.4)")).toBe(await cellsAfter("maximum(0.7*12/11)"));
    expect(await cellsAfter("mean")).toBe(await cellsAfter("maximum(0.5*12/11)"));
    expect(await cellsAfter("mean(50)")).toBe(await cellsAfter("maximum(1)"));
    expect(await cellsAfter("mean(1.4)")).toBeLessThan(await cellsAfter("mean"));
  });
});
