// The `solver` and `study` statements.
import type { Option, Syntax } from "../../ast.js";
import type { Expression, Parameter, SolverOptions, StudyOptions } from "../../model.js";
import type { Span } from "../../source.js";
import { subtract } from "../algebra.js";
import { asUnknown, lag, sobolevNorm } from "../builtins/forms.js";
import { fieldExpression, quote, requireShape, requireReal } from "../expression.js";
import { fail, listWords } from "../failure.js";
import { checkOptionNames, chosenBranch, optionOf, optionWord } from "../options.js";
import { checkPreconditioner } from "./preconditioner.js";
import { asForm, asSetting, type Context, asExpression } from "../value.js";

function numberOption(options: readonly Option[], name: string, context: Context): Expression | undefined {
  const syntax = optionOf({ options }, name);
  return syntax && requireShape(asSetting(context.evaluate(syntax), name), [], name);
}

function monitorOf(syntax: Syntax, context: Context): SolverOptions["monitor"] {
  const { span } = syntax;
  const field = asUnknown(context.evaluate(syntax));
  const value = fieldExpression(field, "value", span);
  return { field, update: sobolevNorm(subtract(value, lag([value], span), span), undefined, span, context) };
}

function continuationOf(options: readonly Option[], context: Context): SolverOptions["continuation"] {
  const [syntax, from] = [optionOf({ options }, "continuation"), numberOption(options, "from", context)];
  const example = "as in 'solver continuation=Re, from=100'";
  if (syntax === undefined) return from && fail(from.span, `from= belongs to a continuation, ${example}`);
  const walked = asExpression(context.evaluate(syntax));
  if (walked.op !== "parameter")
    fail(syntax.span, `a continuation walks a real param, and ${quote(syntax.span)} is none; declare it with 'param'`);
  if (from === undefined) fail(syntax.span, `a continuation needs its first value, ${example}`);
  return { parameter: walked.parameter, from: requireReal(from, "from") };
}

export function checkSolver(options: readonly Option[], span: Span | undefined, context: Context): SolverOptions {
  checkOptionNames(
    options,
    ["tolerance", "max_iterations", "monitor", "preconditioner", "start", "continuation", "from"],
    "solver",
  );
  const monitor = optionOf({ options }, "monitor");
  const preconditioner = optionOf({ options }, "preconditioner");
  const start = optionOf({ options }, "start");
  return {
    startsFromPrevious: start && optionWord(start, ["previous", "initial"], context) === "previous",
    continuation: continuationOf(options, context),
    tolerance: numberOption(options, "tolerance", context),
    maximumIterations: numberOption(options, "max_iterations", context),
    monitor: monitor && monitorOf(monitor, context),
    preconditioner: preconditioner && checkPreconditioner(asForm(context.evaluate(preconditioner))),
    span,
  };
}

function markingOf(written: Syntax, context: Context): Pick<StudyOptions, "mark" | "fraction"> {
  const syntax = chosenBranch(written, context);
  const expected = "maximum(0.5), mean(1), bulk(0.5) or equidistribute";
  if (syntax.kind !== "call")
    return { mark: optionWord(syntax, ["maximum", "mean", "bulk", "equidistribute"], context, expected) };
  const mark = optionWord(syntax.callee, ["maximum", "mean", "bulk"], context, expected);
  if (syntax.operands.length !== 1 || syntax.options.length > 0)
    fail(syntax.span, `${mark} takes one fraction, as in ${mark}(0.5)`);
  return {
    mark,
    fraction: requireShape(asSetting(context.evaluate(syntax.operands[0]), "a fraction"), [], "a fraction"),
  };
}

function estimatorOf(written: Syntax, estimators: readonly string[], context: Context): string | undefined {
  const syntax = chosenBranch(written, context);
  if (syntax.kind === "name" && syntax.name === "false") return undefined;
  if (estimators.length === 0)
    fail(syntax.span, `adapt needs an estimator, as in 'estimator theta = FORM'; the file has none`);
  return optionWord(syntax, estimators, context, `an estimator (${listWords(estimators)})`);
}

const studyWords = ["levels", "adapt", "mark", "refine", "max_unknowns", "tolerance", "reference"];

export function checkStudy(
  all: readonly Option[],
  span: Span | undefined,
  names: { parameters: readonly Parameter[]; constants: readonly string[]; estimators: readonly string[] },
  context: Context,
): StudyOptions {
  const parameterOf = (option: Option): Parameter | undefined =>
    studyWords.includes(option.name.name) && option.value.kind !== "list"
      ? undefined
      : names.parameters.find(({ name }) => name === option.name.name);
  const fixed = all.find(({ name }) => names.constants.includes(name.name) && !studyWords.includes(name.name))?.name;
  if (fixed)
    fail(
      fixed.span,
      `a study varies a param, but '${fixed.name}' is a const; use 'weakform compare --vary ${fixed.name}=...'`,
    );
  checkOptionNames(all, [...studyWords, ...names.parameters.map(({ name }) => name)], "study");
  const [swept, second] = all.filter(parameterOf);
  if (second) fail(second.name.span, "a study varies one param; use 'weakform compare --vary' for another");
  const options = all.filter((option) => option !== swept);
  const [adapted, mark, refine] = ["adapt", "mark", "refine"].map((name) => optionOf({ options }, name));
  const adapt = adapted && estimatorOf(adapted, names.estimators, context);
  const levels = numberOption(options, "levels", context);

  const values = swept && asSetting(context.evaluate(swept.value), "a study");
  if (values && values.shape.length > 1) fail(values.span, `expected a list of numbers, not ${quote(values.span)}`);
  if (values && (adapt || levels))
    fail(swept.name.span, "a study over a param has one row per value, so it takes neither levels nor adapt");
  const method = refine && optionWord(refine, ["blue_green", "bisection"], context);
  if (refine && method === "blue_green" && context.dimension() === 3)
    fail(refine.span, "blue_green refines triangles; in 3D use bisection");
  return {
    levels,
    sweep: values && { parameter: parameterOf(swept) as Parameter, values },
    adapt,
    ...(mark && markingOf(mark, context)),
    refine: method,
    maximumUnknowns: numberOption(options, "max_unknowns", context),
    tolerance: numberOption(options, "tolerance", context),
    reference: numberOption(options, "reference", context),
    span,
  };
}
