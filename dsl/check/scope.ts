// Resolves names and expands functions. Definitions are evaluated on first use, so their order does not matter.
import type { Call, Name, Statement, Syntax } from "../ast.js";
import type { Expression, Field, Part } from "../model.js";
import { type Diagnostic, positionOf, type Span } from "../source.js";
import { index, list } from "./algebra.js";
import { imaginary } from "./builtins/complex.js";
import { measureFunction } from "./builtins/forms.js";
import { builtinFunctions, defaultValues, reservedValues } from "./builtins/index.js";
import { spaceBuiltins } from "./builtins/spaces.js";
import { addSpaces } from "./builtins/space-algebra.js";
import { constant, MAXIMUM_DEPTH, quote, truth, valueOf } from "./expression.js";
import { fail, Failure } from "./failure.js";
import { orOfShares } from "./statements/indicators.js";
import { applyBinary, applyUnary } from "./operators.js";
import { checkOptionNames } from "./options.js";
import { describeUnknown } from "./unknown-names.js";
import {
  asCondition,
  asExpression,
  asInteger,
  type Builtin,
  type Context,
  describeValue,
  type Value,
  withSpan,
  wrap,
} from "./value.js";

const MAXIMUM_STEPS = 500_000;
/** Each level takes about ten frames of the call stack. */
const MAXIMUM_LEVELS = 400;
const MAXIMUM_COMPONENTS = 1000;
const MAXIMUM_ERRORS = 100;

type Binary = Extract<Syntax, { kind: "binary" }>;
export type FunctionStatement = Extract<Statement, { kind: "function" }>;

/** What the scope asks of the program around it. */
export interface ProgramQueries extends Pick<Context, "timed" | "dimension" | "cell" | "fixDimension" | "meshFile"> {
  exactSolution(field: Field, span: Span): Expression;
  standsForSpace(name: Name): boolean;
}

export function placeOf(span: Span, seenFrom: Span): string {
  return `line ${positionOf(span).line}${span.source === seenFrom.source ? "" : ` of ${span.source.name}`}`;
}

export class Scope {
  readonly diagnostics: Diagnostic[] = [];
  readonly values = new Map<string, (span: Span) => Value>();
  readonly functions = new Map<string, FunctionStatement>();
  /** Names whose statement has a syntax error. */
  readonly broken = new Set<string>();
  /** Names with two meanings. Either may be the one that a use intends, so their uses stay quiet. */
  readonly contested = new Set<string>();
  readonly context: Context;
  private readonly pending: string[] = [];
  private steps = 0;
  private depth = 0;
  private exhausted = false;

  constructor(private readonly program: ProgramQueries) {
    this.context = this.contextFor(new Map());
  }

  report(span: Span, message: string): void {
    if (this.diagnostics.length >= MAXIMUM_ERRORS) return;
    const repeated = this.diagnostics.some(
      (known) => known.span.source === span.source && known.span.start === span.start,
    );
    if (!repeated) this.diagnostics.push({ severity: "error", message, span });
  }

  /** Runs a check; if it fails, reports why and gives undefined. */
  attempt<Result>(check: () => Result, note = ""): Result | undefined {
    try {
      return check();
    } catch (failure) {
      if (!(failure instanceof Failure)) throw failure;
      if (failure.span) this.report(failure.span, failure.message + note);
      return undefined;
    }
  }

  /** Makes a computation run at most once, and fail quietly after its first report. */
  lazy<Result>(label: string, compute: () => Result): (span: Span) => Result {
    let state: "fresh" | "running" | "done" = "fresh";
    let result: Result | undefined;
    return (span) => {
      if (state === "running") this.failCircle(label, span);
      if (state === "fresh") {
        state = "running";
        result = this.within(label, () => this.attempt(compute));
        state = "done";
      }
      if (result === undefined) throw new Failure();
      return result;
    };
  }

  private within<Result>(label: string, compute: () => Result): Result {
    this.pending.push(label);
    try {
      return compute();
    } finally {
      this.pending.pop();
    }
  }

  private failCircle(label: string, span: Span): never {
    const circle = [...this.pending.slice(this.pending.lastIndexOf(label)), label];
    return fail(span, `'${label}' is defined in a circle: ${circle.join(" -> ")}`);
  }

  private contextFor(locals: ReadonlyMap<string, Value>, note = ""): Context {
    const context: Context = {
      ...this.program,
      evaluate: (syntax) => {
        this.countStep(syntax.span);
        this.depth++;
        try {
          return this.evaluate(syntax, locals, context, note);
        } finally {
          this.depth--;
        }
      },
      evaluateAll: (syntax) => {
        const values: (Value | undefined)[] = [];
        for (const item of syntax) values.push(this.attempt(() => context.evaluate(item), note));
        if (values.includes(undefined)) throw new Failure();
        return values as Value[];
      },
      callFunction: (name, operands, usage) => {
        const own = this.functions.get(name.name);
        if ((!own && this.broken.has(name.name)) || this.contested.has(`${name.name}()`)) throw new Failure();
        if (own?.parameters.length !== operands.length)
          fail(name.span, `expected a function that the file defines, as in '${usage}', not '${name.name}'`);
        return this.expand(own, operands, name.span, name.span);
      },
      stringOf: (syntax) => {
        if (syntax.kind === "name" && !locals.has(syntax.name) && !this.values.has(syntax.name)) return undefined;
        const value = syntax.kind === "name" || syntax.kind === "string" ? context.evaluate(syntax) : undefined;
        return value?.kind === "string" ? value.text : undefined;
      },
    };
    return context;
  }

  private countStep(span: Span): void {
    if (this.exhausted) throw new Failure();
    this.exhausted = ++this.steps > MAXIMUM_STEPS || this.depth > MAXIMUM_LEVELS;
    if (!this.exhausted) return;
    const limit = this.depth > MAXIMUM_LEVELS ? `${MAXIMUM_LEVELS} levels of nesting` : `${MAXIMUM_STEPS} operations`;
    fail(span, `definitions and functions expand past the limit of ${limit}; simplify them`);
  }

  private evaluate(syntax: Syntax, locals: ReadonlyMap<string, Value>, context: Context, note: string): Value {
    const { span } = syntax;
    switch (syntax.kind) {
      case "number":
        return wrap((syntax.imaginary ? imaginary : constant)(syntax.value, span));
      case "string":
        return { kind: "string", text: syntax.value, span };
      case "name":
        return withSpan(locals.get(syntax.name) ?? this.lookUp(syntax, locals), span);
      case "list": {
        const gather = (items: readonly Value[]): Value => limitSize(wrap(list(items.map(asExpression), span)));
        return orOfShares(context.evaluateAll(syntax.items), gather, span);
      }
      case "index": {
        const [target, ...indices] = context.evaluateAll([syntax.target, ...syntax.indices]);
        const positions = indices.map((position) => asInteger(position, "an index", 0, Infinity));
        return wrap(positions.reduce((outer, position) => index(outer, position, span), asExpression(target)));
      }
      case "unary":
        return applyUnary(syntax.operator, context.evaluate(syntax.operand), span);
      case "binary":
        return this.chain(syntax, context, note);
      case "call":
        return limitSize(this.call(syntax, locals, context));
    }
  }

  /** A long sum leans to the left. It is taken in a loop, and each of its operands reports its own fault. */
  private chain(last: Binary, context: Context, note: string): Value {
    const links = [last];
    for (let { left } = last; left.kind === "binary"; { left } = left) links.push(left);
    links.reverse();
    let result = this.attempt(() => context.evaluate(links[0].left), note);
    for (const { operator, right, span } of links) {
      const left = result;
      result = this.attempt(() => {
        this.countStep(span);
        if (operator === "and" || operator === "or") {
          if (left === undefined) return undefined;
          // `dim == 3 and x[2] == 0` must hold in 2D too.
          if (valueOf(asCondition(left)) === Number(operator === "or")) return wrap(truth(operator === "or", span));
        }
        const value = context.evaluate(right);
        if (operator === "+" && left?.kind === "space" && value.kind === "space")
          return { ...left, space: addSpaces(left.space, value.space, context.cell().reference, span), span };
        return left && limitSize(applyBinary(operator, left, value, span));
      }, note);
    }
    if (result === undefined) throw new Failure();
    return result;
  }

  private lookUp(written: Name, locals: ReadonlyMap<string, Value>): Value {
    const { name, span } = written;
    if (this.contested.has(name)) throw new Failure();
    const make = reservedValues.get(name)?.[1] ?? this.values.get(name) ?? defaultValues.get(name);
    if (make) return make(span, this.context);
    if (this.broken.has(name)) throw new Failure();
    const usage = this.functions.has(name) ? `${name}(...)` : builtinFunctions.get(name)?.usage;
    if (usage) fail(span, `'${name}' is not defined as a value; the function is written ${usage}`);
    const known = [...locals.keys(), ...this.values.keys(), ...reservedValues.keys(), ...defaultValues.keys()];
    return this.failUnknown(written, "name", known);
  }

  private failUnknown(written: Name, role: "name" | "function", known: readonly string[]): never {
    if (!this.program.standsForSpace(written)) fail(written.span, describeUnknown(written.name, role, known));
    // The file's own names may be spaces too.
    const spaces = known.filter(
      (name) => name in spaceBuiltins || !(builtinFunctions.has(name) || reservedValues.has(name)),
    );
    return fail(written.span, describeUnknown(written.name, "space", spaces));
  }

  private call(call: Call, locals: ReadonlyMap<string, Value>, context: Context): Value {
    const { name } = call.callee;
    const own = this.functions.get(name);
    if ((!own && this.broken.has(name)) || this.contested.has(`${name}()`)) throw new Failure();
    const builtin = own
      ? this.userFunction(own)
      : (builtinFunctions.get(name) ?? this.calledValue(call, locals, context));
    if (call.options.length > 0 && ["region", "boundary", "conditional"].includes(name) && !own) {
      fail(call.options[0].name.span, "a condition is written with '==', not '='");
    }
    checkOptionNames(call.options, builtin.options ?? [], name);
    const count = call.operands.length;
    if (count < builtin.arity[0] || count > builtin.arity[1]) {
      fail(call.span, `${name} is given ${count} argument${count === 1 ? "" : "s"}; it is written ${builtin.usage}`);
    }
    return builtin.apply(call, context);
  }

  /** Of all values, only a measure can be called. */
  private calledValue(call: Call, locals: ReadonlyMap<string, Value>, context: Context): Builtin {
    const { name, span } = call.callee;
    if (![locals, this.values, this.contested, reservedValues, defaultValues].some((names) => names.has(name))) {
      const known = [...this.functions.keys(), ...builtinFunctions.keys()];
      this.failUnknown(call.callee, "function", known);
    }
    const value = context.evaluate(call.callee);
    const [first] = call.operands;
    if (value.kind === "measure") {
      const isDerivative = name === "dx" && first?.kind === "name" && context.evaluate(first).kind === "expression";
      if (isDerivative) fail(call.span, `dx(...) takes a region; the partial derivative is grad(${first.name})[0]`);
      return measureFunction(value.measures);
    }
    if (value.kind !== "expression")
      fail(call.span, `'${name}' is ${describeValue(value)} and takes no arguments; write ${name} alone`);
    if (first?.kind === "string" && ["+", "-"].includes(first.value)) {
      fail(call.span, `${quote(call.span)} is written ${first.value === "+" ? "plus" : "minus"}(${name}) here`);
    }
    return fail(
      span,
      `'${name}' is a value, not a function; write ${name}*(...) for a product or ${name}[i] for a component`,
    );
  }

  private userFunction(own: FunctionStatement): Builtin {
    const { name, parameters } = own;
    return {
      usage: `${name.name}(${parameters.map((parameter) => parameter.name).join(", ")})`,
      arity: [parameters.length, parameters.length],
      apply: (call, context) => this.expand(own, context.evaluateAll(call.operands), call.callee.span, call.span),
    };
  }

  private expand(own: FunctionStatement, operands: readonly Value[], callee: Span, span: Span): Value {
    const { name, parameters, value } = own;
    const label = `${name.name}()`;
    if (this.pending.includes(label)) this.failCircle(label, callee);
    const locals = new Map(parameters.map((parameter, position) => [parameter.name, operands[position]]));
    const note = ` (in the call of ${name.name} on ${placeOf(span, name.span)})`;
    const result = this.within(label, () => this.attempt(() => this.contextFor(locals, note).evaluate(value), note));
    if (result === undefined) throw new Failure();
    return withSpan(result, span);
  }
}

const partDepths = new WeakMap<Part, number>();

/** Every part passes through here as it is made, after those that it is made of. */
function limitPart(part: Part): void {
  const fromCondition = part.op === "condition" ? part.condition.depth : 0;
  const inner = "of" in part ? [part.of] : "left" in part ? [part.left, part.right] : [];
  const depth = 1 + Math.max(fromCondition, ...inner.map((each) => partDepths.get(each) ?? 0));
  if (depth > MAXIMUM_DEPTH) fail(part.span, `parts nest past the limit of a depth of ${MAXIMUM_DEPTH}`);
  partDepths.set(part, depth);
}

function limitSize(value: Value): Value {
  if (value.kind === "part") limitPart(value.part);
  if (value.kind !== "expression") return value;
  const components = value.expression.shape.reduce((product, extent) => product * extent, 1);
  return components > MAXIMUM_COMPONENTS
    ? fail(value.span, `a tensor may have at most ${MAXIMUM_COMPONENTS} components`)
    : value;
}
