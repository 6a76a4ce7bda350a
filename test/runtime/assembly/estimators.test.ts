// The cell that each term of an estimator credits.
import { describe, expect, it } from "vitest";
import { simplicesOf } from "../../compiler/oracle/geometry.js";
import { linkOn, untidyMesh } from "../../compiler/support.js";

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
    const { cells, facets } = simplicesOf(mesh);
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
