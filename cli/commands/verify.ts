// `weakform verify`.
import type { Quotation, Verification } from "../../runtime/contract.js";
import { firstState } from "../../runtime/study/preflight.js";
import type { Finding } from "../../runtime/verify/findings.js";
import { verifyStatements } from "../../runtime/verify/statements.js";
import { type TermReport, verifyTerms } from "../../runtime/verify/terms.js";
import { formatMessage } from "../compilation/errors.js";
import { printable } from "../../report/table/columns.js";
import { wrapped } from "../../report/table/layout.js";
import { print, printError, terminalWidth } from "../terminal.js";
import { chooseSolver, Job } from "./job.js";
import type { Options } from "./options.js";

const SHOWN_LEVELS = 4;
const nouns = {
  equation: "equation",
  constraint: "constraint",
  dirichlet: "Dirichlet condition",
  initial: "initial value",
};

const shorten = (text: string): string => printable(text.length > 70 ? `${text.slice(0, 67)}...` : text);

/** A text, and what stands before it on its first line. */
type Line = string | readonly [lead: string, text: string];

function statementLines(findings: readonly Finding[], placeOf: (source: Quotation) => string): Line[] {
  const width = Math.max(0, ...findings.map(({ source }) => placeOf(source).length));
  return findings.flatMap(({ verdict, source, detail }): Line[] => [
    [
      `  ${(verdict === "fails" ? "FAILS" : verdict).padEnd(9)}  ${placeOf(source).padEnd(width)}  `,
      shorten(source.text),
    ],
    ...(detail ? [["".padEnd(width + 15), printable(detail)] as const] : []),
  ]);
}

function termLines({ levels, terms, errorRate }: TermReport, placeOf: (source: Quotation) => string): Line[] {
  const row = (values: readonly string[], rate: string, text: string): Line => [
    `${values
      .slice(-SHOWN_LEVELS)
      .map((value) => value.padStart(11))
      .join("")}${rate.padStart(7)}  `,
    text,
  ];
  const sizes = (values: readonly number[]): string[] => values.map((value) => value.toExponential(3));
  const notes = { fine: "", slow: "  <- SLOWER than the error", unsettled: "  <- slower so far; try more --levels" };
  const lines = [
    row(
      levels.map(({ unknowns }) => String(unknowns)),
      "rate",
      "(unknowns)",
    ),
  ];
  if ("total" in levels[0].errors) {
    lines.push(
      row(
        sizes(levels.map(({ errors }) => errors.total)),
        errorRate?.toFixed(2) ?? "-",
        "the total error, and the slowest error's rate",
      ),
    );
  }
  terms.forEach(({ estimator, source, sizes: history, rate, verdict }, position) => {
    if (estimator !== terms[position - 1]?.estimator) lines.push(`  ${printable(estimator)}`);
    lines.push(
      row(sizes(history), rate?.toFixed(2) ?? "-", `${placeOf(source)}  ${shorten(source.text)}${notes[verdict]}`),
    );
  });
  return lines;
}

export async function verify(path: string, options: Options): Promise<number> {
  const job = new Job(path, options);
  const solver = await chooseSolver(options);
  const fit = (line: Line): string =>
    typeof line === "string" ? wrapped(line, terminalWidth()) : wrapped(line[1], terminalWidth(), line[0]);
  const say = (lines: readonly Line[]): void => void (options.json || print(lines.map(fit).join("")));
  const located = ({ location }: Quotation, message = ""): ReturnType<Job["place"]> =>
    job.place({ severity: "error", message, location });
  const position = (source: Quotation): { file?: string; line: number; text: string } => ({
    file: located(source).location?.file,
    line: source.location.line,
    text: source.text,
  });
  const placeOf = (source: Quotation): string => printable(`${position(source).file}:${source.location.line}`);
  let failures = 0;
  const fail = (source: Quotation, message: string): void => {
    failures++;
    printError(`${formatMessage(located(source, message))}\n`);
  };
  try {
    const program = await job.load(true);
    const { module } = program;
    const settings = job.studyOptions(program, solver);
    const findings = await verifyStatements(firstState(module, settings), module.verification as Verification);
    say(["The exact solution in each statement", ...statementLines(findings, placeOf)]);
    for (const { kind, source, verdict, detail } of findings) {
      if (verdict === "fails") fail(source, `the exact solution does not satisfy this ${nouns[kind]} ${detail}`);
    }
    const solvable = module.estimators.length > 0 && module.fields.every(({ kind }) => kind !== "coefficient");
    const report = solvable ? await verifyTerms(module, settings) : undefined;
    if (report) say(["", "The estimators' terms under uniform refinement", ...termLines(report, placeOf)]);
    for (const { verdict, source, estimator, rate } of report?.terms ?? []) {
      if (verdict !== "slow") continue;
      const rates = `at the rate ${rate?.toFixed(2)}, more slowly than the error (${report?.errorRate?.toFixed(2)})`;
      fail(
        source,
        `this term of '${estimator}' decays ${rates}; check that it vanishes for the exact solution, and its power of h`,
      );
    }
    const checked = findings.filter(({ verdict }) => verdict !== "unchecked").length;
    const passed =
      checked === 0
        ? "No statement could be checked."
        : `No fault found; ${checked} of ${findings.length} statements checked.`;
    say(["", failures > 0 ? `${failures} fault${failures === 1 ? "" : "s"} found.` : passed]);
    if (options.json) {
      const statements = findings.map(({ source, ...rest }) => ({ ...position(source), ...rest }));
      const terms = (report?.terms ?? []).map(({ source, ...rest }) => ({ ...position(source), ...rest }));
      print(`${JSON.stringify({ format: 1, passed: failures === 0, statements, terms }, null, 2)}\n`);
    }
    return failures > 0 ? 1 : 0;
  } catch (error) {
    job.report(error);
    return 1;
  } finally {
    await solver.close();
  }
}
