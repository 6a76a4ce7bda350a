// Below each limit a program works; past it comes a refusal, and never an overflow of the stack or a hang.
import { describe, expect, it } from "vitest";
import { compile } from "../../dist/cli/index.js";
import { runSource } from "../support/forms.js";
import { check, solved, square } from "./check-support.js";

/** a0, then each definition from the one before. */
const chain = (first, count, next) =>
  [`a0 = ${first}`, ...Array.from({ length: count }, (_, i) => `a${i + 1} = ${next(`a${i}`)}`)].join("\n");
const functions = (count, body) =>
  ["f0(a) = a + 1", ...Array.from({ length: count }, (_, i) => `f${i + 1}(a) = ${body(`f${i}`)}`)].join("\n");

describe("past a limit", () => {
  it.each([
    ["a chain of definitions", `${chain("u", 1500, (a) => a)}\noutput o = a1500`, "400 levels of nesting"],
    ["a chain of functions", `${functions(1500, (f) => `${f}(a)`)}\noutput o = f1500(1)`, "400 levels of nesting"],
    ["an expression built step by step", chain("u", 1500, (a) => `sin(${a})`), "a depth of 1200"],
    ["a part built step by step", chain("boundary()", 1500, (a) => `${a} + a0`), "a depth of 1200"],
    ["functions that double", `${functions(40, (f) => `${f}(a) + ${f}(a)`)}\noutput o = f40(1)`, "500000 operations"],
    ["a form that doubles", chain("u*dx", 60, (a) => `${a} + ${a}`), "at most 5000 terms"],
    ["a tensor that doubles", chain("x", 60, (a) => `grad(${a})`), "at most 1000 components"],
    ["statements", chain("1", 2000, () => "1"), "at most 2000 statements"],
    ["a polynomial degree", "V = P(11)", "from 1 to 10, not 11"],
    ["a quadrature degree", "a = dx(degree=61)", "from 0 to 60, not 61"],
  ])("comes one refusal: %s", (_, text, message) => {
    expect(check(solved + text).errors).toMatchObject([{ message: expect.stringContaining(message) }]);
  });

  it("comes a refusal of derivatives that explode", async () => {
    const text = `${chain("exp(sin(x[0]*x[1]))/(1 + norm(x))", 30, (a) => `div(grad(${a}))`)}\noutput o = L2(a30)`;
    await expect(compile(square + text)).rejects.toThrow(/:33:12: error: .*limit of 300000 operations/);
  });

  it("comes a refusal of endless includes", () => {
    const files = Object.fromEntries(Array.from({ length: 1100 }, (_, i) => [`f${i}`, `include "f${i + 1}"`]));
    expect(check(`${square}include "f0"`, { files }).errors).toMatchObject([
      { message: "a program may include at most 1000 files" },
    ]);
  });

  it("the list of errors ends", () => {
    expect(check(square + chain("1", 500, () => "missing")).errors).toHaveLength(100);
  });
});

describe("just inside the limits", () => {
  it.each([
    ["a chain of definitions", `${chain("u", 195, (a) => `${a} + 1`)}\noutput o = L2(a195)`, 196],
    ["a chain of functions", `${functions(390, (f) => `${f}(a)`)}\noutput o = L2(f390(u))`, 2],
    ["a long sum", `output o = L2(${Array(990).fill("u").join(" + ")})`, 990],
    ["shared operands", `${chain("u", 60, (a) => `(${a} + ${a})/2`)}\noutput o = L2(a60)`, 1],
    ["shared parts", `${chain("boundary()", 60, (a) => `${a} + ${a}`)}\noutput o = assemble(ds(a60))`, 4],
    ["a deep integrand", `${functions(3, (f) => `${f}(a)${" + u".repeat(390)}`)}\noutput o = L2(f3(u))`, 1172],
  ])("%s gives its value", async (_, text, value) => {
    expect((await runSource(solved + text))[0].outputs.o).toBeCloseTo(value, 9);
  });

  it("looks at shared parts once", () => {
    const text = `${chain("boundary()", 60, (a) => `${a} + ${a}`)}\nF = jump(u)*ds(a60)`;
    expect(check(solved + text).errors).toMatchObject([{ text: "jump(u)" }]);
  });
});
