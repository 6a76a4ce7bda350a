// Numbers the parts, fields and run-time numbers of a module as expressions come to need them. It lives only while a
// model is lowered.
import type { Eigenvalue, Expression, Field, Form, Measure, Model, Parameter, Part } from "../../dsl/model.js";
import { type Span, textOf } from "../../dsl/source.js";
import { isFieldUse, isUnknown, livesOnFacets } from "../../dsl/uses.js";
import type {
  Assignment,
  Domain,
  FieldDescriptor,
  NumberSlot,
  PartDescriptor,
  Quotation,
} from "../../runtime/contract.js";
import { referenceCells } from "../../runtime/element/cell.js";
import { elementOf, framed, isNested, layoutOf, polynomialsLike, traitsOf } from "../../runtime/element/space-tree.js";
import { ComplexLowering } from "../complex/lowering.js";
import type { ComplexPart } from "../complex/parts.js";
import { identifier } from "../emit/output.js";
import { type Algebra, Bases, type FieldEntry, type Instance } from "../fields/basis.js";
import { Geometry } from "../fields/geometry.js";
import { Graph, GraphTooLarge } from "../graph/graph.js";
import { Depends, type Node, type Side, type Traits } from "../graph/node.js";
import { formulaOf, type FormulaPlan, type Lowered, type Origin, type Planned } from "../lowered.js";
import { lowerAssignment } from "./assignments.js";
import { Lowering } from "./expressions.js";
import { derivedTraits, Integrals } from "./integrals.js";
import { Figures, isPeriodic } from "./meshes.js";
import { describePart, impliedParts } from "./parts.js";
import { lowerProjection } from "./projections.js";
import { inherited, type Setting } from "./setting.js";

export class Symbols implements Algebra {
  readonly graph = new Graph();
  readonly geometry: Geometry;
  readonly bases: Bases;
  readonly fields: FieldEntry[] = [];
  readonly parts: Planned<PartDescriptor>[] = [];
  readonly numbers: Planned<NumberSlot>[] = [];
  readonly projections = new Map<number, ReturnType<typeof lowerProjection>>();
  readonly interpolations = new Map<number, Planned<Assignment>>();
  readonly lowering = new Lowering(this);
  readonly complex = new ComplexLowering(this);
  readonly integrals = new Integrals(this);
  readonly figures = new Figures(this);
  readonly tolerance: Node;
  private readonly partIndices = new Map<Part | string, number>();
  private readonly fieldIndices = new Map<Field | string, number>();
  private readonly numberNodes = new Map<string, Node>();

  constructor(
    readonly model: Model,
    readonly quote: Lowered["quote"],
  ) {
    this.geometry = new Geometry(this.graph, referenceCells[model.cell], model.order, isPeriodic(model.mesh));
    this.bases = new Bases(this.graph, this.geometry, this.fields);
    this.tolerance = this.number("tolerance", () => ({ slot: { kind: "tolerance" }, name: "tolerance" }));
  }

  lower(expression: Expression, setting: Setting): readonly Node[] {
    return GraphTooLarge.at(expression.span, () => this.lowering.lower(expression, setting));
  }

  formula(...expressions: Expression[]): FormulaPlan {
    return formulaOf(expressions.flatMap((expression) => this.lower(expression, { place: "global" })));
  }

  /** The highest k among the spaces that an integral over cells, or over facets, can hold. */
  order(onFacets: boolean): number {
    return Math.max(
      0,
      ...this.model.fields.filter((field) => onFacets || !field.onFacets).map((field) => traitsOf(field.space).degree),
    );
  }

  locate(span: Span): Quotation["location"] {
    return this.quote(span).location;
  }

  origin({ uses }: Expression, span: Span, text = textOf(span).replace(/\s+/g, " ")): Origin {
    const local = uses.filter((use) => !use.nonlocal && use.role !== "exact");
    return {
      text,
      span,
      fields: new Map(
        local
          .filter(isFieldUse)
          .map((use) => [use.subject.name, use.span] as const)
          .reverse(),
      ),
      twoValued: local
        .filter((use) => use.twoValued && !use.restricted)
        .map((use) => ({
          support: this.sideWithin(isFieldUse(use) ? use.subject.support : []).support,
          span: use.span,
        })),
    };
  }

  /** Equal parts get one index, however they were written. */
  /** A condition on the points before a map is not the part that the same condition gives after it. */
  part(part: Part, ofPreimage = false): number {
    let index = this.partIndices.get(part);
    if (index === undefined) {
      const { key, descriptor } = describePart(this, part);
      const text = JSON.stringify([part.kind, key, ofPreimage]);
      index = this.partIndices.get(text) ?? this.parts.push(descriptor) - 1;
      this.partIndices.set(text, index).set(part, index);
    }
    return index;
  }

  partList(parts: readonly Part[]): number[] {
    return [...new Set(parts.map((part) => this.part(part)))];
  }

  /** Without a part of its own, a measure covers where the integrand's fields live. */
  domain(measure: Measure, integrand: Expression): Domain {
    const { type, part, side, point, span } = measure;
    const support = impliedParts(measure, integrand);
    const narrowed =
      type === "ds" && side && support.every((part) => part.kind === "cells") ? [...support, side] : support;
    const parts = this.partList(part ? [part] : narrowed);
    const directed = integrand.uses.some((use) => !use.nonlocal && (use.subject === "n" || use.subject === "jump"));
    const positional = integrand.uses.some((use) => !use.nonlocal && (use.subject === "x" || use.role === "exact"));
    const oriented =
      (directed && type !== "dK" && parts.filter((index) => this.parts[index].kind === "facets").length > 1) ||
      undefined;
    return {
      type,
      parts,
      side: side && this.part(side),
      point: point && this.part(point),
      acrossSeams: (point && !positional && isPeriodic(this.model.mesh)) || undefined,
      oriented,
      source: this.quote(span),
    };
  }

  sideWithin(support: readonly Part[]): Extract<Side, { kind: "within" }> {
    return { kind: "within", support: this.partList(support).sort((a, b) => a - b) };
  }

  /** The side of a field that is not read from a cell. */
  ownSide(field: number): Side | undefined {
    const { element, descriptor } = this.fields[field];
    return element.global ? { kind: "global" } : descriptor.onFacets ? { kind: "facet", field } : undefined;
  }

  private addField(
    key: Field | string,
    field: Field,
    traits: Pick<Traits, "depends" | "stage">,
    copy?: { kind: "reference" | "carried" | "rate" | "past"; of: number },
  ): number {
    const { name, coarsened } = field;
    const turns = this.model.dirichlet.some((each) => each.field === field && each.along && each.along !== "slope");
    const space = turns ? framed(field.space) : field.space;
    const { cell } = this.geometry;
    const element = elementOf(space, livesOnFacets(field) ? cell.facet : cell);
    const kind = copy?.kind ?? (field.kind as FieldDescriptor["kind"]);
    const [support, location] = [this.partList(field.support), this.locate(field.span)];
    const descriptor = {
      kind,
      name,
      space,
      support,
      onFacets: livesOnFacets(field),
      coarsened,
      location,
      ...(kind === "rate" || kind === "past" ? { follows: copy?.of } : { unknown: copy?.of }),
    } as const;
    this.fieldIndices.set(key, this.fields.length);
    return this.fields.push({ descriptor, element, layout: layoutOf(space), ...traits }) - 1;
  }

  field(field: Field, setting: Partial<Setting> = {}): number {
    if (field.projected === undefined && (setting.back || setting.rate)) return this.follower(field, setting);
    if (field.projected === undefined) {
      return (
        this.fieldIndices.get(field) ??
        this.addField(field, field, { depends: isUnknown(field) ? Depends.unknown : 0, stage: 0 })
      );
    }
    const nodes = this.complex.slots(field.space, field.projected, {
      ...(field.onFacets ? { place: "facets" } : { place: "cells", ties: { kind: "interior" } }),
      ...inherited(setting),
    });
    const key = JSON.stringify([
      nodes.map((node) => node.id),
      field.space,
      this.partList(field.support),
      field.onFacets,
      field.interpolated,
    ]);
    let index = this.fieldIndices.get(key);
    if (index === undefined) {
      index = this.addField(key, field, derivedTraits(nodes));
      const { projected: value, span } = field;
      if (field.interpolated)
        this.interpolations.set(index, lowerAssignment(this, { field, value, component: [], span }, setting));
      else this.projections.set(index, lowerProjection(this, field, index, nodes));
    }
    return index;
  }

  /** A field of the steps before, or the part of a time derivative that they fix. Both are data. */
  private follower(field: Field, { back = 0, rate }: Partial<Setting>): number {
    const kind = back > 0 ? "past" : "rate";
    const of = this.field(field, back > 0 ? { back: back - 1, rate } : {});
    const key = `${kind} ${of}`;
    return this.fieldIndices.get(key) ?? this.addField(key, field, { depends: 0, stage: 0 }, { kind, of });
  }

  /** A field as an integral on a reference's mesh reads it: in a space that holds it there. */
  carried(field: Field, setting: Setting): number {
    const of = this.field(field, setting);
    if (isNested(field.space)) return of;
    const { element, depends, stage } = this.fields[of];
    const space = polynomialsLike(field.space, element.polynomialDegree);
    const key = `carried ${of}`;
    return (
      this.fieldIndices.get(key) ??
      this.addField(key, { ...field, space }, { depends: depends | Depends.reference, stage }, { kind: "carried", of })
    );
  }

  reference(field: Field): number {
    const key = `reference ${field.name}`;
    return (
      this.fieldIndices.get(key) ??
      this.addField(key, field, { depends: Depends.reference, stage: 0 }, { kind: "reference", of: this.field(field) })
    );
  }

  /** The terminal of a run-time number. `describe` runs on first use, and may itself ask for numbers. */
  number(
    key: string,
    describe: () => { slot: Planned<NumberSlot>; name: string; traits?: Pick<Traits, "depends" | "stage"> },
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

  eigenvalue({ field: { name } }: Eigenvalue, which: number | "selected" | "reference", part?: ComplexPart): Node {
    const slot = { kind: "eigenvalue", name, which, part: part === "imag" ? 1 : 0 } as const;
    return this.number(JSON.stringify(slot), () => ({ slot, name: identifier(name) }));
  }

  real({ field, role }: Instance): Node[] {
    const { descriptor, depends, stage } = this.fields[field];
    const traits = { depends: depends === 0 || role === "solved" ? 0 : Depends.iterate, stage };
    return this.bases.embed(field, (block) => [
      this.number(`real ${field} ${block} ${role}`, () => ({
        slot: { kind: "real", field, block, lagged: role === "lagged" },
        name: identifier(descriptor.name),
        traits,
      })),
    ]);
  }

  integral(form: Form, setting: Setting): Node {
    return this.integrals.number(form, setting);
  }

  estimator(name: string): Node {
    return this.integrals.estimator(name);
  }

  exactSolution(field: Field): Expression | undefined {
    return this.model.exact.get(field);
  }
}
