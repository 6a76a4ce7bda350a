import { spawnSync } from "node:child_process";
import { mkdtempSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { describe, expect, onTestFinished, test } from "vitest";
import { labelsOf } from "../../report/table/columns.js";
import { csvTable } from "../../report/table/csv.js";
import { latexTable } from "../../report/table/latex.js";
import { comparisonTable, RowPrinter } from "../../report/table/text.js";
import type { Level, Results, Run } from "../../runtime/study/results.js";
import { awkward, levelOf } from "../support/snapshots.js";

const runOf = (changes: Partial<Run> = {}): Run => ({ name: "mixed", settings: {}, levels: [levelOf()], ...changes });
const resultsOf = (...runs: Run[]): Results => ({ format: 1, runs });
const words = (line: string) => line.trim().split(/\s+/);
const wordEnds = (line: string) => [...line.matchAll(/\S+/g)].map((match) => match.index + match[0].length);

function printed(...levels: Level[]): string[] {
  let text = "";
  const printer = new RowPrinter({ write: (more) => (text += more), width: Infinity });
  levels.forEach((level, index) => {
    printer.add(level);
    expect(text.split("\n")).toHaveLength(index + 3);
  });
  return text.trimEnd().split("\n");
}

describe("row by row", () => {
  test("every column, with six significant digits", () => {
    const [header, row] = printed(levelOf({ settings: { m: 4 } })).map((line) => words(line).join(" "));
    expect(header).toBe("m cells unknowns h e_u rate e_p rate total rate theta eff outflow iter time/s");
    expect(row).toBe(
      "4 32 88 3.53553e-01 3.00000e-01 - 4.00000e-01 - 5.00000e-01 - 2.00000e+00 0.250000 -3.33333e-01 1 0.125",
    );
  });

  test("later rows keep the widths of the first", () => {
    const [header, ...rows] = printed(
      levelOf({ outputs: { outflow: 1 } }),
      levelOf({
        cells: 33_554_432,
        unknowns: 123_456_789,
        rates: { e_u: -0.5, e_p: 12.25, total: -123 },
        iterations: 120,
      }),
      levelOf({ errors: { e_u: 1e-120, e_p: 0, total: 1e-120 }, effectivity: { theta: 1e-7 } }),
    );
    expect(wordEnds(rows[0])).toEqual(wordEnds(header));
    expect(wordEnds(rows[1])).toEqual(wordEnds(header));
    expect(wordEnds(rows[2]).slice(-3)).toEqual(wordEnds(header).slice(-3));
  });

  test("names take the room that a terminal gives them", () => {
    const [header, row] = printed(levelOf({ outputs: { 𝜎: 1, "e\u0301": 2, 流量: 3 } }));
    expect(wordEnds(header.replace("𝜎", "s").replace("\u0301", "").replace("流量", "flow"))).toEqual(wordEnds(row));
  });

  test("the total is left out only where it repeats a single error", () => {
    expect(printed(levelOf({ errors: { e: 0.3, total: 0.3 } }))[0]).not.toContain("total");
    expect(printed(levelOf({ errors: { e: 0.3, total: 0.6 } }))[0]).toContain("total");
    expect(printed(levelOf({ errors: { total: 0.3 } }))[0]).toContain("total");
  });

  test("an estimator has no effectivity without errors", () => {
    const [header] = printed(levelOf({ errors: {}, rates: {}, effectivity: {}, outputs: {} }));
    expect(words(header)).toEqual(["cells", "unknowns", "h", "theta", "iter", "time/s"]);
  });
});

describe("comparison", () => {
  test("labels have the settings that differ, and are distinct", () => {
    const runs = [
      runOf({ settings: { k: 0, m: 4, V: "RT(k)" } }),
      runOf({ settings: { k: 1, m: 4, V: "BDM(k)" } }),
      runOf({ name: "primal", settings: { m: 4, penalty: 10 } }),
    ];
    expect(labelsOf(runs)).toEqual(["mixed (k=0, V=RT(k))", "mixed (k=1, V=BDM(k))", "primal"]);
    expect(labelsOf([runOf(), runOf()])).toEqual(["mixed #1", "mixed #2"]);
  });

  test("runs with other columns, and failed runs, share one header", () => {
    const other = levelOf({ errors: { constructor: 0.125, total: 0.125 }, rates: {}, estimators: {}, effectivity: {} });
    const table = comparisonTable(
      resultsOf(
        runOf(),
        runOf({ name: "primal", levels: [other], error: "singular" }),
        runOf({ name: "bad\x1b[2J", levels: [], error: "no mesh" }),
      ),
    );
    const [header, , mixed, , label, primal, ...rest] = table.split("\n");
    const under = (row: string, heading: string) => {
      const end = header.indexOf(heading) + heading.length;
      return row.slice(end - 11, end).trim();
    };
    expect(label).toBe("primal");
    expect(["e_u", "constructor", "total"].map((name) => under(mixed, name))).toEqual([
      "3.00000e-01",
      "",
      "5.00000e-01",
    ]);
    expect(["e_u", "constructor", "total"].map((name) => under(primal, name))).toEqual([
      "",
      "1.25000e-01",
      "1.25000e-01",
    ]);
    expect(rest).toEqual(["  failed: singular", "", "bad\ufffd[2J", "  failed: no mesh", ""]);
  });
});

describe("CSV", () => {
  test("keeps every digit, under distinct headings", () => {
    expect(csvTable(resultsOf(runOf({ levels: [levelOf({ outputs: { h: -1 / 3 } })] })))).toBe(
      "\ufeffrun,cells,unknowns,h,e_u,rate(e_u),e_p,rate(e_p),total,rate(total),theta,effectivity(theta),output(h),iterations,time\r\n" +
        `mixed,32,88,${Math.SQRT2 / 4},0.3,,0.4,,0.5,,2,0.25,${-1 / 3},1,0.125\r\n`,
    );
  });

  test.for([
    ["=1+1", "'=1+1"],
    ["+a", "'+a"],
    ["-a", "'-a"],
    ["@SUM(A1)", "'@SUM(A1)"],
    ["\t=a", "' =a"],
    ['a,"b"\r\n=c', '"a,""b"" =c"'],
  ])("the name %j stays text", ([name, field]) => {
    const [header, record] = csvTable(resultsOf(runOf({ name, levels: [levelOf({ outputs: { [name]: 1 } })] }))).split(
      "\r\n",
    );
    expect(header).toContain(`,${field},`);
    expect(record.startsWith(`${field},32,`)).toBe(true);
  });
});

describe("LaTeX", () => {
  const outputs = { σ1: 1, flow_rate: 2, kappa_S_max: 3, [awkward]: 4 };
  const table = latexTable(
    resultsOf(
      runOf({ name: "\\input{x} 5% a_b & $c" }),
      runOf({ name: awkward, levels: [levelOf({ outputs })], error: "\\" }),
    ),
  );

  test("has symbols for names and powers of ten for exponents", () => {
    expect(table).toContain("${\\sigma}_{1}$ & ${\\mathrm{flow\\_rate}}$ & ${\\kappa}_{S,{\\mathrm{max}}}$");
    expect(table).toContain("$32$ & $88$ & $3.53553 \\cdot 10^{-1}$ & $3.00000 \\cdot 10^{-1}$ & -- &");
    expect(table).toContain("\\textbackslash{}input\\{x\\} 5\\% a\\_b \\& \\$c");
  });

  const tableOf = (names: string[]) =>
    latexTable(
      resultsOf(
        ...[0, 1].map(() =>
          runOf({
            name: names.join(" "),
            levels: [levelOf({ outputs: Object.fromEntries(names.map((name) => [name, 1])) })],
          }),
        ),
      ),
    );

  test.for([
    ["e₁₂", "e_{12}"],
    ["ℓ", "{\\ell}"],
    ["ϰ_𝛔", "{\\kappa}_{{\\sigma}}"],
    ["x\u0304", "{\\bar{x}}"],
    ["σ\u0302_h", "{\\hat{\\sigma}}_{h}"],
    ["Größe", '{\\textrm{Gr\\"{o}{\\ss}e}}'],
    ["ж", "{\\textrm{\\ifdefined\\Umathcode{}ж\\else{}[U+0436]\\fi{}}}"],
  ])("spells out %s", ([name, tex]) => expect(tableOf([name])).toContain(`& $${tex}$ &`));

  test("compiles, whatever the names", (context) => {
    // Every letter, mark and digit of the blocks that have spellings, and a share of all the others.
    const characters = Array.from({ length: 0x1d800 }, (_, code) => code)
      .filter((code) => code < 0x530 || (code >= 0x1d00 && code < 0x2190) || code % 97 === 0)
      .map((code) => String.fromCodePoint(code));
    const names = characters
      .filter((one) => /[\p{L}\p{M}\p{N}]/u.test(one))
      .flatMap((one) => [one, `σ${one}_ł${one}`, `a${one}${one}`]);
    names.push("błąd", "_", "a__b", `x${"\u0302".repeat(300)}`, "→😀\u0301", "$\u0301", "%\u0338");
    const tables = Array.from({ length: Math.ceil(names.length / 60) }, (_, part) =>
      tableOf(names.slice(60 * part, 60 * part + 60)),
    );
    context.skip(spawnSync("kpsewhich", ["booktabs.sty"]).status !== 0, "LaTeX with booktabs is not installed");
    const folder = mkdtempSync(join(tmpdir(), "weakform-latex-"));
    onTestFinished(() => rmSync(folder, { recursive: true }));
    const document = `\\documentclass{article}\\usepackage{booktabs}\\begin{document}\n${[table, ...tables].join("\n")}\\end{document}`;
    writeFileSync(join(folder, "paper.tex"), document);
    const { status, stdout } = spawnSync("pdflatex", ["-halt-on-error", "-draftmode", "paper.tex"], {
      cwd: folder,
      maxBuffer: 1 << 28,
    });
    expect(status, String(stdout).slice(-2000)).toBe(0);
    expect(
      readFileSync(join(folder, "paper.log"), "latin1").match(/Missing character.*|.*invalid in math.*/g),
    ).toBeNull();
  });
});
