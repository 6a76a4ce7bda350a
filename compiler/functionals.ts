// Collects the integrals that give numbers, and fuses those that can share a quadrature loop.
import type { Form } from "../dsl/model.js";
import { fieldUses } from "../dsl/uses.js";
import type { Domain, Estimator, FunctionalKernel, FunctionalOutput } from "../runtime/contract.js";
import { type Catalogue, derivedTraits, domainKey } from "./catalogue.js";
import { identifier } from "./emit/output.js";
import { type Integrand, writeFunctionalKernel } from "./emit/values.js";
import { Depends, dependsOn, type Node } from "./graph/node.js";
import { groupBy } from "./group.js";
import type { Setting } from "./lower.js";
import { chooseRule, commonQuadrature, type Rule } from "./quadrature.js";
import { type Summand, summandsOf, wholeTerms } from "./summands.js";

interface Lowered {
  readonly node: Node;
  readonly origin: Summand;
  readonly domain: Domain;
  readonly rule: Rule;
}

export class Functionals {
  /** Integrals that are wanted at different times are kept apart, so that none is evaluated for nothing. */
  purpose = "";
  readonly estimators: Estimator[] = [];
  private readonly pending: (Lowered & Integrand & { readonly group: string })[] = [];

  constructor(private readonly catalogue: Catalogue) {}

  private lower(
    summands: readonly Summand[],
    setting?: Setting,
    change = ([node]: readonly Node[]): Node => node,
  ): Lowered[] {
    const { catalogue } = this;
    return summands.map((origin) => {
      const { measure, integrand } = origin.term;
      const onFacets = measure.type !== "dx";
      const place = onFacets ? "facets" : "cells";
      const node = change(catalogue.lower(origin.integrand, { place, lagged: setting?.lagged, exact: setting?.exact }));
      return {
        node,
        origin,
        domain: catalogue.domain(measure, integrand),
        rule: chooseRule([node], measure.degree, catalogue.order(onFacets)),
      };
    });
  }

  private enqueue(lowered: Lowered, output: FunctionalOutput): void {
    const { node, domain, rule } = lowered;
    const timing = [this.purpose, derivedTraits([node]), dependsOn(node, Depends.reference)];
    this.pending.push({ ...lowered, output, group: JSON.stringify([timing, domainKey(domain), rule.group]) });
  }

  /** `change` makes each integrand from the components of the one that is written. */
  integral(form: Form, setting: Setting, change?: (components: readonly Node[]) => Node): Node {
    const { catalogue } = this;
    const terms = this.lower(wholeTerms(form), setting, change);
    const key = JSON.stringify(terms.map(({ node, domain, rule }) => [node.id, domainKey(domain), rule.group]));
    return catalogue.number(key, () => {
      const number = catalogue.numbers.length;
      for (const term of terms)
        this.enqueue(term, { number, source: catalogue.quote(term.origin.span, term.origin.text) });
      return { slot: { kind: "integral" }, name: "integral", traits: derivedTraits(terms.map(({ node }) => node)) };
    });
  }

  estimator(name: string): Node {
    const { catalogue } = this;
    return catalogue.number(`estimator ${name}`, () => {
      const estimator = catalogue.model.estimators.findIndex((entry) => entry.name === name);
      const { value, span } = catalogue.model.estimators[estimator];
      const terms = this.lower(summandsOf(value, true));
      const sources = terms.map(({ origin }) => catalogue.quote(origin.span, origin.text));
      terms.forEach((lowered, term) => {
        const regions = fieldUses(lowered.origin.term.integrand).flatMap((use) =>
          use.subject.homes.filter((home) => home.kind === "cells"),
        );
        this.enqueue(lowered, { estimator, term, homes: catalogue.partList(regions), source: sources[term] });
      });
      this.estimators[estimator] = { name, terms: sources, location: catalogue.locate(span) };
      return {
        slot: { kind: "estimator", estimator },
        name: identifier(name),
        traits: derivedTraits(terms.map(({ node }) => node)),
      };
    });
  }

  kernels(): FunctionalKernel[] {
    return groupBy(this.pending, (entry) => entry.group).map((group) =>
      writeFunctionalKernel(this.catalogue, group[0].domain, commonQuadrature(group.map(({ rule }) => rule)), group),
    );
  }
}
