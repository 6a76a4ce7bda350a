// Lowers the terms of forms, and collects the integrals that give numbers.
import type { Expression, Form, Term } from "../../dsl/model.js";
import type { Span } from "../../dsl/source.js";
import { type FieldUse, fieldUses, supportOf, testUse } from "../../dsl/uses.js";
import type { Creditor, Estimator, FunctionalOutput, Quotation, SideCheck } from "../../runtime/contract.js";
import { IMAGINARY_ROW_SIGN, partsOf } from "../complex/parts.js";
import { identifier } from "../emit/output.js";
import { Depends, dependsOn, isZero, type Node, type Traits, postorder } from "../graph/node.js";
import { atPoints, domainKey, type Functional, type Integrand, type Planned } from "../lowered.js";
import { inherited, type Setting } from "./setting.js";
import { sideChecks } from "./sides.js";
import { type Summand, summandsOf, wholeTerms, isSquare } from "./summands.js";
import type { Symbols } from "./symbols.js";

const HIGHEST_SEARCHED_DEGREE = 10;

/** A quantity made from others changes with the solution if they do, and comes one stage after them. */
export function derivedTraits(nodes: readonly Node[]): Pick<Traits, "depends" | "stage"> {
  const changing = Depends.unknown | Depends.iterate | Depends.reference;
  const depends = nodes.some((node) => node.depends & changing) ? Depends.iterate : 0;
  return { depends, stage: nodes.reduce((latest, node) => Math.max(latest, node.stage), 0) + 1 };
}

/** On `ds`, data that jump are read from the side where the fields live. On `dS` the facet operators give the side. */
function settingOf({ measure: { type, part, side, degree, point }, integrand }: Term): Setting {
  if (type === "dx") return { place: "cells", ties: { kind: degree === "vertices" || point ? "cell" : "interior" } };
  if (type === "dK") return { place: "facets", ties: { kind: "within", support: [], always: true } };
  if (type === "dS" && !side) return { place: "facets" };
  const parts = supportOf(integrand);
  const support = side ? [side] : parts.filter(({ kind }) => kind === "cells");
  const between = (part ? [part] : parts).some(({ op }) => op === "interface");
  return { place: "facets", ties: { kind: "within", support, always: !!side || (between && support.length > 0) } };
}

const readsReference = ({ integrand }: Term): boolean =>
  integrand.uses.some((use) => use.role === "reference" && !use.nonlocal);

type LoweredEstimator = Pick<Planned<Estimator>, "terms" | "combination"> & { readonly nodes: readonly Node[] };

export class Integrals {
  /** Integrals that are wanted at different times are kept apart, so that none is evaluated for nothing. */
  purpose = "";
  readonly estimators: Planned<Estimator>[] = [];
  readonly functionals: Functional[] = [];
  readonly sideChecks: Planned<SideCheck>[] = [];

  constructor(private readonly symbols: Symbols) {}

  during<Result>(purpose: string, work: () => Result): Result {
    const outer = this.purpose;
    this.purpose = purpose;
    const result = work();
    this.purpose = outer;
    return result;
  }

  /** `sign` is that of the rows which hold the imaginary part of a term with a test function. */
  private lower(
    summands: readonly Summand[],
    outer: Partial<Setting> = {},
    change = ([node]: readonly Node[]): Node => node,
    sign: 1 | -1 = 1,
  ): Integrand[] {
    const { symbols } = this;
    const nodeOf = (integrand: Expression, setting: Setting, span: Span): Node =>
      integrand.complex && testUse(integrand)
        ? symbols.complex.tested(integrand, setting, sign, span)
        : change(symbols.lower(integrand, setting));
    return summands.map(({ term, integrand, span, text }) => ({
      node: nodeOf(integrand, { ...settingOf(term), ...inherited(outer), carried: readsReference(term) }, span),
      domain: symbols.domain(term.measure, term.integrand),
      origin: symbols.origin(integrand, span, text),
      degree: term.measure.degree,
      order: symbols.order(term.measure.type !== "dx"),
    }));
  }

  private check(summands: readonly Summand[]): void {
    if (this.purpose === "verification") return;
    for (const part of partsOf(...summands.map(({ integrand }) => integrand)))
      this.sideChecks.push(...sideChecks(this.symbols, summands, (term) => ({ ...settingOf(term), part })));
  }

  /** A form with a test function. */
  form(form: Form, exact?: Setting["exact"]): Integrand[] {
    const summands = summandsOf(form);
    this.check(summands);
    return this.lower(summands, { exact });
  }

  /** The equations, as the terms of each group's own test functions. */
  systems(equations: Form): Integrand[][] {
    const summands = summandsOf(equations);
    this.noteCellData(summands);
    this.check(summands);
    return this.byGroup(summands);
  }

  /** It has no part in the solution, so its sides are not checked. */
  preconditioners(form: Form): Integrand[][] {
    return this.byGroup(summandsOf(form));
  }

  private byGroup(summands: readonly Summand[]): Integrand[][] {
    return this.symbols.model.groups.map((unknowns, group) => {
      const isOwn = ({ role, subject }: FieldUse): boolean => role === "test" && unknowns.includes(subject);
      return this.lower(
        summands.filter(({ integrand }) => fieldUses(integrand).some(isOwn)),
        { group },
        undefined,
        IMAGINARY_ROW_SIGN,
      );
    });
  }

  /** The comparisons of positions in the equations' cell terms are data of the cells, and have a trace on facets. */
  private noteCellData(summands: readonly Summand[]): void {
    const { comparisons } = this.symbols.lowering;
    comparisons.notingCellData = true;
    this.lower(summands.filter(({ term }) => term.measure.type === "dx" && !term.measure.point));
    comparisons.notingCellData = false;
  }

  private enqueue(integrand: Integrand, output: FunctionalOutput): void {
    const { node } = integrand;
    const timing = JSON.stringify([this.purpose, derivedTraits([node]), dependsOn(node, Depends.reference)]);
    this.functionals.push({ ...integrand, output, timing });
  }

  /** `change` makes each integrand from the components of the one that is written. */
  number(form: Form, setting: Setting, change?: (components: readonly Node[]) => Node): Node {
    const { symbols } = this;
    const summands = wholeTerms(form);
    const terms = this.lower(summands, setting, change);
    if (setting.part === "imag" && terms.every(({ node }) => isZero(node))) return symbols.graph.zero;
    const key = JSON.stringify(terms.map(({ node, domain, degree }) => [node.id, domainKey(domain), degree]));
    return symbols.number(key, () => {
      this.check(summands);
      const number = symbols.numbers.length;
      for (const term of terms)
        this.enqueue(term, { number, source: symbols.quote(term.origin.span, term.origin.text) });
      return { slot: { kind: "integral" }, name: "integral", traits: derivedTraits(terms.map(({ node }) => node)) };
    });
  }

  /** A point on the border of a cell has that cell's limit. */
  largest(form: Form, outer: Setting): Node {
    const { symbols } = this;
    const summands = wholeTerms(form).map(({ term, ...rest }) => ({
      ...rest,
      term: { ...term, measure: { ...term.measure, degree: "vertices" as const } },
    }));
    const lowered = this.lower(summands, outer);
    const key = JSON.stringify(["largest", lowered.map(({ node, domain }) => [node.id, domainKey(domain)])]);
    return symbols.number(key, () => {
      this.check(summands);
      const terms = lowered.map(({ node, domain, origin }) => ({
        kernel: atPoints(domain, [origin], [node]),
        degree: Math.min(node.degree, HIGHEST_SEARCHED_DEGREE),
        polynomial: !dependsOn(node, Depends.nonPolynomial),
        source: symbols.quote(origin.span, origin.text),
      }));
      return {
        slot: { kind: "largest", terms },
        name: "largest",
        traits: derivedTraits(lowered.map(({ node }) => node)),
      };
    });
  }

  /** Each term gives its values to the cells, on behalf of an estimator or a share. */
  private credit(summands: readonly Summand[], terms: readonly Integrand[], owner: Creditor): Quotation[] {
    const { symbols } = this;
    return summands.map(({ term: { integrand }, span, text }, term) => {
      const regions = fieldUses(integrand).flatMap((use) => use.subject.support.filter(({ kind }) => kind === "cells"));
      const source = symbols.quote(span, text);
      this.enqueue(terms[term], { ...owner, term, support: symbols.partList(regions), source });
      return source;
    });
  }

  /** Terms that may cancel have no sizes of their own, so their form is named as a whole. */
  share({ form, span }: Extract<Expression, { op: "share" }>, setting: Setting): Node {
    const { symbols } = this;
    const summands = summandsOf(form, true);
    const terms = this.lower(summands, setting);
    if (setting.part === "imag" && terms.every(({ node }) => isZero(node))) return symbols.graph.zero;
    const key = JSON.stringify([
      "share",
      terms.map(({ node, domain, degree }) => [node.id, domainKey(domain), degree]),
    ]);
    return symbols.number(key, () => {
      // The checks may ask for numbers, so the slot is known only after them.
      this.check(summands);
      const sources = this.credit(summands, terms, { share: symbols.numbers.length });
      const whole = !summands.every(({ integrand }) => isSquare(integrand));
      return {
        slot: { kind: "share", terms: whole ? [symbols.quote(span)] : sources },
        name: "share",
        traits: derivedTraits(terms.map(({ node }) => node)),
      };
    });
  }

  estimator(name: string): Node {
    const { symbols } = this;
    return symbols.number(`estimator ${name}`, () => {
      const estimator = symbols.model.estimators.findIndex((entry) => entry.name === name);
      const { value, span } = symbols.model.estimators[estimator];
      const { nodes, ...rest } = "op" in value ? this.combination(value) : this.sumOfSquares(value, estimator);
      this.estimators[estimator] = { name, ...rest, location: symbols.locate(span) };
      return { slot: { kind: "estimator", estimator }, name: identifier(name), traits: derivedTraits(nodes) };
    });
  }

  private sumOfSquares(form: Form, estimator: number): LoweredEstimator {
    const summands = summandsOf(form, true);
    const terms = this.lower(summands);
    this.check(summands);
    return { terms: this.credit(summands, terms, { estimator }), nodes: terms.map(({ node }) => node) };
  }

  private combination(expression: Expression): LoweredEstimator {
    const { symbols } = this;
    const value = symbols.formula(expression);
    const inputs = postorder(value.nodes).flatMap((node) => {
      if (node.op !== "terminal" || node.terminal.kind !== "number") return [];
      const { slot } = node.terminal;
      const entry = symbols.numbers[slot];
      if (entry.kind !== "estimator") return entry.kind === "share" ? [{ slot, terms: entry.terms }] : [];
      const { name, location } = this.estimators[entry.estimator];
      return [{ slot, terms: [{ text: name, location }] }];
    });
    const combination = { value, inputs: inputs.map(({ slot }) => slot) };
    return { terms: inputs.flatMap(({ terms }) => terms), combination, nodes: value.nodes };
  }
}
