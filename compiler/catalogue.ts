// Numbers the parts, fields and run-time numbers of a module as expressions come to need them.
import type { Expression, Field, Form, Measure, Model, Parameter, Part, Use } from "../dsl/model.js";
import { positionOf, type Span, textOf } from "../dsl/source.js";
import { homesOf, isUnknown, livesOnFacets } from "../dsl/uses.js";
import type { Domain, Formula, NumberSlot, PartDescriptor, Quotation, Side } from "../runtime/contract.js";
import { referenceElement } from "../runtime/element/families.js";
import { blockLayout } from "../runtime/element/layout.js";
import { Bases, type FieldEntry } from "./basis.js";
import { choose } from "./conditions.js";
import { identifier, Output } from "./emit/output.js";
import { writeFormula, writePointKernel } from "./emit/values.js";
import { Functionals } from "./functionals.js";
import { Geometry } from "./geometry.js";
import { Graph } from "./graph/graph.js";
import { Depends, isZero, type Node, type Traits } from "./graph/node.js";
import { Lowering, type Registry, type Setting } from "./lower.js";
import { projectionKernels } from "./residual.js";

type Location = Quotation["location"];

/** A quantity made from others changes with the solution if they do, and comes one stage after them. */
export function derivedTraits(nodes: readonly Node[]): Pick<Traits, "depends" | "stage"> {
  const changing = Depends.unknown | Depends.iterate | Depends.reference;
  const depends = nodes.some((node) => node.depends & changing) ? Depends.iterate : 0;
  return { depends, stage: nodes.reduce((latest, node) => Math.max(latest, node.stage), 0) + 1 };
}

export class Catalogue implements Registry {
  readonly graph = new Graph();
  readonly output = new Output();
  readonly geometry: Geometry;
  readonly bases: Bases;
  readonly lowering = new Lowering(this);
  readonly functionals = new Functionals(this);
  readonly fields: FieldEntry[] = [];
  readonly parts: PartDescriptor[] = [];
  readonly numbers: NumberSlot[] = [];
  /** What is being compiled, for the message if it grows too large. */
  current?: Span;
  private readonly partIndices = new Map<Part | string, number>();
  private readonly fieldIndices = new Map<Field | string, number>();
  private readonly numberNodes = new Map<string, Node>();
  private readonly placements: readonly ((node: Node) => Node)[];

  constructor(
    readonly model: Model,
    readonly fileName: (name: string) => string,
  ) {
    this.geometry = new Geometry(this.graph, model.dimension);
    this.bases = new Bases(this.graph, this.geometry, this.fields);
    this.placements = [false, true].map((onFacets) => this.geometry.placement(onFacets));
  }

  lower(expression: Expression, setting: Setting): readonly Node[] {
    this.current = expression.span;
    return this.lowering.lower(expression, setting);
  }

  formula(...expressions: Expression[]): Formula {
    return this.formulaOf(expressions.flatMap((expression) => this.lower(expression, { place: "global" })));
  }

  formulaOf(nodes: readonly Node[]): Formula {
    return writeFormula(this, nodes);
  }

  placement(onFacets: boolean): (node: Node) => Node {
    return this.placements[Number(onFacets)];
  }

  weight(): Node {
    return this.graph.terminal({ kind: "weight" }, { depends: Depends.point });
  }

  /** The highest k among the spaces that an integral over cells, or over facets, can hold. */
  order(onFacets: boolean): number {
    return Math.max(
      0,
      ...this.model.fields.filter((field) => onFacets || !field.onFacets).map((field) => field.space.degree),
    );
  }

  locate(span: Span): Location {
    return {
      file: this.fileName(span.source.name),
      ...positionOf(span),
      length: [...textOf(span).split("\n")[0]].length,
    };
  }

  quote(span: Span, text = textOf(span).replace(/\s+/g, " ")): Quotation {
    return { text, location: this.locate(span) };
  }

  /** Equal parts get one index, however they were written. */
  part(part: Part): number {
    let index = this.partIndices.get(part);
    if (index !== undefined) return index;
    const { kind, span } = part;
    const source = this.quote(span, this.model.parts.find(({ value }) => value === part)?.name);
    const intern = (key: unknown, describe: () => PartDescriptor): number => {
      const text = JSON.stringify([kind, key]);
      if (!this.partIndices.has(text)) this.partIndices.set(text, this.parts.push(describe()) - 1);
      return this.partIndices.get(text) as number;
    };
    if (part.op === "condition") {
      const { graph } = this;
      const lowered = this.lower(part.condition, { place: kind === "cells" ? "cells" : "facets" });
      const condition = choose(graph, lowered, graph.one, graph.zero);
      index = intern(condition.id, () => {
        if (isZero(condition) || condition === graph.one)
          return { kind, source, op: isZero(condition) ? "none" : "all" };
        const domain: Domain = { type: kind === "cells" ? "dx" : "ds", parts: [], source };
        const origin = { integrand: part.condition, text: source.text, span };
        return {
          kind,
          source,
          op: "condition",
          kernel: writePointKernel(this, domain, [origin], [condition]),
        };
      });
    } else {
      const definition =
        "of" in part
          ? { op: part.op, of: this.part(part.of) }
          : "left" in part
            ? { op: part.op, left: this.part(part.left), right: this.part(part.right) }
            : part.op === "group"
              ? { op: part.op, group: part.group }
              : { op: part.op };
      index = intern(definition, () => ({ kind, source, ...definition }));
    }
    this.partIndices.set(part, index);
    return index;
  }

  partList(parts: readonly Part[]): number[] {
    return [...new Set(parts.map((part) => this.part(part)))];
  }

  /** Without a part of its own, a measure covers where the integrand's fields live. */
  domain({ type, part, side, span }: Measure, integrand: Expression): Domain {
    const homes = homesOf(integrand).filter((home) => type !== "dx" || home.kind === "cells");
    const narrowed = type === "ds" && side && homes.every((home) => home.kind === "cells") ? [...homes, side] : homes;
    const parts = this.partList(part ? [part] : narrowed);
    const directed = integrand.uses.some((use) => !use.nonlocal && (use.subject === "n" || use.subject === "jump"));
    const oriented = (directed && parts.filter((index) => this.parts[index].kind === "facets").length > 1) || undefined;
    return { type, parts, side: side && this.part(side), oriented, source: this.quote(span) };
  }

  sideWithin(homes: readonly Part[]): string {
    return `within ${this.partList(homes).sort().join()}`;
  }

  describeSide(key: string, uses: readonly Use[]): Side {
    if (key.startsWith("on ")) return { kind: "facet", field: Number(key.slice(3)) };
    if (!key.startsWith("within ")) return { kind: key as "cell" | "plus" | "minus" | "global" };
    const homesOfUse = ({ subject }: Use): readonly Part[] => (typeof subject === "string" ? [] : subject.homes);
    const twoValued = uses.find((use) => use.twoValued && !use.restricted && this.sideWithin(homesOfUse(use)) === key);
    const homes = key.slice(7).split(",").filter(Boolean).map(Number);
    return { kind: "within", homes, twoValued: twoValued && this.quote(twoValued.span) };
  }

  private addField(
    key: Field | string,
    field: Field,
    traits: Pick<Traits, "depends" | "stage">,
    unknown?: number,
  ): number {
    const { name, space, coarsened } = field;
    const dimension = this.model.dimension - Number(livesOnFacets(field));
    const element = referenceElement(space.family === "Real" ? "DG" : space.family, space.degree, dimension);
    const kind = unknown === undefined ? field.kind : "reference";
    const [homes, location] = [this.partList(field.homes), this.locate(field.span)];
    const descriptor = {
      kind,
      name,
      space,
      homes,
      onFacets: livesOnFacets(field),
      coarsened,
      location,
      unknown,
    } as const;
    this.fieldIndices.set(key, this.fields.length);
    return (
      this.fields.push({
        descriptor,
        element,
        layout: blockLayout(space.layout, space.shape, element.valueSize),
        ...traits,
      }) - 1
    );
  }

  field(field: Field, setting?: Setting): number {
    if (field.projected === undefined) {
      return (
        this.fieldIndices.get(field) ??
        this.addField(field, field, { depends: isUnknown(field) ? Depends.unknown : 0, stage: 0 })
      );
    }
    const nodes = this.lower(field.projected, {
      place: field.onFacets ? "facets" : "cells",
      lagged: setting?.lagged,
      exact: setting?.exact,
    });
    const key = JSON.stringify([nodes.map((node) => node.id), field.space, this.partList(field.homes), field.onFacets]);
    let index = this.fieldIndices.get(key);
    if (index === undefined) {
      index = this.addField(key, field, derivedTraits(nodes));
      const entry = this.fields[index];
      const projection = projectionKernels(this, field, index, nodes);
      this.fields[index] = { ...entry, descriptor: { ...entry.descriptor, projection } };
    }
    return index;
  }

  reference(field: Field): number {
    const key = `reference ${field.name}`;
    return (
      this.fieldIndices.get(key) ??
      this.addField(key, field, { depends: Depends.reference, stage: 0 }, this.field(field))
    );
  }

  /** The terminal of a run-time number. `describe` runs on first use, and may itself ask for numbers. */
  number(
    key: string,
    describe: () => { slot: NumberSlot; name: string; traits?: Pick<Traits, "depends" | "stage"> },
  ): Node {
    let node = this.numberNodes.get(key);
    if (node === undefined) {
      const { slot, name, traits } = describe();
      const terminal = { kind: "number", slot: this.numbers.push(slot) - 1 } as const;
      node = this.graph.label(
        this.graph.terminal(terminal, { ...traits, depends: Depends.number | (traits?.depends ?? 0) }),
        name,
      );
      this.numberNodes.set(key, node);
    }
    return node;
  }

  parameter({ name, value, span }: Parameter): Node {
    return this.number(`parameter ${name}`, () => ({
      slot: { kind: "parameter", name, initial: this.formula(value), location: this.locate(span) },
      name: identifier(name),
    }));
  }

  tolerance(): Node {
    return this.number("tolerance", () => ({ slot: { kind: "tolerance" }, name: "tolerance" }));
  }

  real(field: number, lagged: boolean): Node[] {
    const { descriptor, depends, stage } = this.fields[field];
    const traits = { depends: depends === 0 ? 0 : Depends.iterate, stage };
    return this.bases.embed(field, (block) => [
      this.number(`real ${field} ${block} ${lagged}`, () => ({
        slot: { kind: "real", field, block, lagged },
        name: identifier(descriptor.name),
        traits,
      })),
    ]);
  }

  integral(form: Form, setting: Setting): Node {
    return this.functionals.integral(form, setting);
  }

  estimator(name: string): Node {
    return this.functionals.estimator(name);
  }

  exactSolution(field: Field): Expression | undefined {
    return this.model.exact.get(field);
  }
}

export const domainKey = ({ type, parts, side, oriented }: Domain): string =>
  JSON.stringify([type, parts, side, oriented]);
