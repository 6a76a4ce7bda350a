// What all kernels share: the loop over cells or facets, and reading geometry and fields.
import { positionOf } from "../../dsl/source.js";
import type { Access, Domain, Kernel, Side as KernelSide, Table } from "../../runtime/contract.js";
import { isSigned } from "../../runtime/element/element.js";
import type { Operator } from "../../runtime/element/tables.js";
import type { Algebra } from "../fields/basis.js";
import { range } from "../graph/matrix.js";
import { type Basis, basisOf, type MapBasis, type Node, type Side, sideKey } from "../graph/node.js";
import type { Lowered, Origin } from "../lowered.js";
import { atom, type Code } from "./expression.js";
import { commentText, identifier, indented, loop, type Output, plus, times, verbatim } from "./output.js";
import { Body, type Root, schedule, type Scope, scopeOf } from "./schedule.js";

/** What code is written from, and where it goes. */
export interface Emitter extends Algebra, Pick<Lowered, "quote"> {
  readonly output: Output;
}

const LARGEST_UNROLLED_ELEMENT = 8;
const MOST_COMMENTS = 12;

class Numbering<Item> {
  readonly items: Item[] = [];
  private readonly indices = new Map<string, number>();

  index(key: string, make: () => Item): number {
    let index = this.indices.get(key);
    if (index === undefined) {
      index = this.items.push(make()) - 1;
      this.indices.set(key, index);
    }
    return index;
  }
}

export class KernelWriter {
  readonly body = new Body();
  readonly onFacets: boolean;
  readonly atPoint: boolean;
  private readonly sides = new Numbering<KernelSide>();
  private readonly accesses = new Numbering<Access>();
  private readonly tables = new Numbering<Table>();
  private readonly regions = new Numbering<number>();
  private readonly numbers = new Set<number>();
  private readonly measures = new Set<"cell" | "facet">();
  private readonly gathered = new Map<string, number>();

  constructor(
    readonly emitter: Emitter,
    private readonly domain: Domain,
    private readonly origins: readonly Origin[],
  ) {
    this.onFacets = domain.type !== "dx";
    this.atPoint = domain.point !== undefined;
  }

  /** What the weights are multiplied by. */
  get scale(): Node {
    const { graph, geometry } = this.emitter;
    const scale = this.atPoint ? graph.one : geometry.scale(this.onFacets);
    return this.domain.bent === false ? graph.label(geometry.straighten(scale), "scale") : scale;
  }

  private side(side: Side): number {
    return this.sides.index(sideKey(side), () => {
      if (side.kind !== "within") return side as KernelSide;
      const use = this.origins
        .flatMap((origin) => origin.twoValued)
        .find(({ support }) => support.join() === side.support.join());
      return { ...side, twoValued: use && this.emitter.quote(use.span) };
    });
  }

  access({ field, side, role }: Basis): number {
    const kind = role === "test" || role === "trial" ? "argument" : role === "solved" ? "value" : role;
    return this.accesses.index(`${field} ${sideKey(side)} ${kind}`, () => {
      const { name, location } = this.emitter.bases.fields[field].descriptor;
      const use = this.origins.map(({ fields }) => fields.get(name)).find(Boolean);
      return { field, side: this.side(side), role: kind, location: use ? this.emitter.quote(use).location : location };
    });
  }

  table(basis: Basis): number {
    const { element, descriptor } = this.emitter.bases.fields[basis.field];
    const owner =
      descriptor.coarsened || element.transformation ? [basis.field, basis.side] : [element.name, element.dimension];
    return this.tables.index(JSON.stringify([owner, basis.operator]), () => ({
      access: this.access(basis),
      operator: basis.operator,
    }));
  }

  cell(side: Side): string {
    const { body } = this;
    if (side.kind === "cell" || (side.kind === "facet" && side.field === undefined))
      return body.constant(1, side.kind, `${body.input("entities")}[entity]`);
    const index = this.side(side);
    return body.constant(1, `cell${index}`, `${body.input("cells", index)}[entity]`);
  }

  /** Which copy of its tables a basis uses, if it has several. */
  variant(basis: Basis | MapBasis): string | undefined {
    const { side } = basis;
    const entry = basis.kind === "basis" ? this.emitter.bases.fields[basis.field] : undefined;
    if (entry?.element.transformation) return "(entity - start)";
    const varies = this.atPoint || entry?.descriptor.coarsened;
    if (side.kind === "global" || ((side.kind === "cell" || side.kind === "facet") && !varies)) return undefined;
    const index = this.side(side);
    return this.body.constant(1, `variant${index}`, `${this.body.input("variants", index)}[entity]`);
  }

  /** The index into a field's values of one local basis function. */
  valueIndex(basis: Basis, local: string | number): string {
    const { element, layout } = this.emitter.bases.fields[basis.field];
    const node = `${this.body.input("nodes", this.access(basis))}[${plus(times(this.cell(basis.side), element.size), local)}]`;
    return plus(times(node, layout.embedding.length), basis.block);
  }

  /** What the value at that index is multiplied by, as code to append. */
  private sign(basis: Basis, local: string | number): string {
    const { element } = this.emitter.bases.fields[basis.field];
    if (!isSigned(element)) return "";
    return ` * ${this.body.input("signs", this.access(basis))}[${plus(times(this.cell(basis.side), element.size), local)}]`;
  }

  private tableOffset(basis: Basis | MapBasis, size: number, scope: Scope): string {
    const variant = this.variant(basis);
    const first = variant && `${variant} * ${this.body.input("pointCount")}`;
    const row = scope === 2 ? (first ? `(${first} + point)` : "point") : first;
    return row === undefined ? "0" : this.body.constant(scope, "row", times(row, size));
  }

  private nameOf(basis: Basis): string {
    const { descriptor, layout, element } = this.emitter.bases.fields[basis.field];
    const describe = ([[component, counts], ...others]: Operator): string => {
      const axes = counts.map((count, axis) => "XYZ"[axis].repeat(count)).join("");
      if (others.length > 0) return element.mapping === "contravariant" ? "div" : "curl";
      return `${element.valueSize > 1 ? `c${component}` : ""}${axes && `d${axes}`}`;
    };
    const words = [
      basis.role === "lagged" ? "lagged" : "",
      layout.embedding.length > 1 ? `b${basis.block}` : "",
      describe(basis.operator),
    ];
    return (
      identifier(descriptor.name) +
      (["plus", "minus"].includes(basis.side.kind) ? `${basis.side.kind}_` : "") +
      words.join("")
    );
  }

  /** Evaluates several operators on one block of a field, in one scope. */
  private evaluate(group: readonly Node[], codes: Map<Node, Code>): void {
    const { body } = this;
    const bases = group.map((node) => basisOf(node) as Basis);
    const [first] = bases;
    const scope = scopeOf(group[0]);
    const { element, descriptor } = this.emitter.bases.fields[first.field];
    const values = body.input("values", this.access(first));
    const coefficient = (local: number): string =>
      body.constant(
        1,
        `${identifier(descriptor.name)}at${local}`,
        `${values}[${this.valueIndex(first, local)}]${this.sign(first, local)}`,
      );
    if (element.size === 1 && element.polynomialDegree === 0) return void codes.set(group[0], atom(coefficient(0)));

    const offset = this.tableOffset(first, element.size, scope);
    const names = bases.map((basis) => body.freshName(this.nameOf(basis)));
    const entries = bases.map(
      (basis) => (local: string | number) =>
        `${body.input("tables", this.table(basis), "table")}[${offset === "0" ? local : plus(offset, local)}]`,
    );
    group.forEach((node, position) => codes.set(node, atom(names[position])));
    if (element.size <= LARGEST_UNROLLED_ELEMENT) {
      const sums = entries.map((entry) =>
        range(element.size).map((local) => `${entry(local)} * ${coefficient(local)}`),
      );
      body.lines[scope].push(...sums.map((terms, position) => `const ${names[position]} = ${terms.join(" + ")};`));
      return;
    }
    const work = body.input("work");
    const source = `${values}[${this.valueIndex(first, "basis")}]${this.sign(first, "basis")}`;
    if (!this.gathered.has(source)) {
      this.gathered.set(source, body.reserveWork(element.size));
      body.lines[1].push(
        ...loop("basis", element.size, [`${work}[${this.gathered.get(source)} + basis] = ${source};`]),
      );
    }
    const steps = entries.map((entry, position) => `${names[position]} += ${entry("basis")} * coefficient;`);
    body.lines[scope].push(
      ...names.map((name) => `let ${name} = 0;`),
      ...loop("basis", element.size, [`const coefficient = ${work}[${this.gathered.get(source)} + basis];`, ...steps]),
    );
  }

  private readSimple(node: Node, storeWidth: number): string {
    const { body } = this;
    const { geometry } = this.emitter;
    const { dimension } = geometry;
    if (node.op !== "terminal") throw new Error("not a terminal");
    const { terminal } = node;
    switch (terminal.kind) {
      case "number":
        this.numbers.add(terminal.slot);
        return body.constant(
          0,
          this.emitter.graph.labels.get(node) ?? "number",
          `${body.input("numbers")}[${terminal.slot}]`,
        );
      case "vertex": {
        const list = terminal.side.kind === "facet" ? "facetVertices" : "cellVertices";
        const byPosition = terminal.side.kind === "facet" && (geometry.order > 1 || geometry.periodic);
        const place = plus(
          times(byPosition ? "entity" : this.cell(terminal.side), geometry.mapElement(terminal.side).size),
          terminal.vertex,
        );
        const vertex = body.constant(1, `vertex${terminal.vertex}`, `${body.input(list)}[${place}] * ${dimension}`);
        return body.constant(
          1,
          `${"xyz"[terminal.axis]}${terminal.vertex}`,
          `${body.input("coordinates")}[${plus(vertex, terminal.axis)}]`,
        );
      }
      case "measure": {
        const kind = terminal.side.kind === "facet" ? "facet" : "cell";
        this.measures.add(kind);
        const measures = body.constant(0, `${kind}Measures`, `input.measures.${kind}`);
        return body.constant(1, "size", `${measures}[${this.cell(terminal.side)}]`);
      }
      case "map": {
        const { side, order, node, derivative } = terminal;
        const table: Table = { map: side.kind === "facet" ? "facet" : "cell", order, operator: [[0, derivative, 1]] };
        const values = body.input(
          "tables",
          this.tables.index(JSON.stringify(table), () => table),
          "table",
        );
        return body.constant(
          2,
          "shape",
          `${values}[${plus(this.tableOffset(terminal, geometry.mapElement(side, order).size, 2), node)}]`,
        );
      }
      case "region": {
        const mask = body.input(
          "regions",
          this.regions.index(String(terminal.part), () => terminal.part),
          "region",
        );
        return body.constant(1, "inside", `${mask}[${this.cell(terminal.side)}] !== 0`);
      }
      case "stored": {
        const row = body.constant(
          2,
          "storeRow",
          times(`((entity - start) * ${body.input("pointCount")} + point)`, storeWidth),
        );
        return body.constant(2, `stored${terminal.column}`, `${body.input("store")}[${plus(row, terminal.column)}]`);
      }
      case "orientation":
        return body.constant(1, "orientation", `${body.input("orientations")}[entity]`);
      case "weight":
        return body.constant(2, "weight", `${body.input("weights")}[point]`);
      default:
        throw new Error(`cannot read ${terminal.kind}`);
    }
  }

  /** Writes the statements that compute the roots, and returns the code of each. */
  compute(roots: readonly Root[], storeWidth = 0): string[] {
    const { body, emitter } = this;
    const read = (terminals: readonly Node[]): Map<Node, Code> => {
      const codes = new Map<Node, Code>();
      const groups = new Map<string, Node[]>();
      for (const node of terminals) {
        const basis = basisOf(node);
        const key = basis && `${this.access(basis)} ${basis.block} ${scopeOf(node)}`;
        if (key) groups.set(key, [...(groups.get(key) ?? []), node]);
        else codes.set(node, atom(this.readSimple(node, storeWidth)));
      }
      for (const group of groups.values()) this.evaluate(group, codes);
      return codes;
    };
    const placed = roots.map(({ node, scope }) => ({ node: emitter.geometry.place(node, this.domain), scope }));
    return schedule(placed, {
      output: emitter.output,
      body,
      labels: emitter.graph.labels,
      read,
      work: () => body.input("work"),
    });
  }

  /** Declares the kernel's function, with the body's statements followed by `perPoint` and `perEntity`. */
  finish(stem: string, perPoint: readonly string[], perEntity: readonly string[]): Kernel {
    const { body } = this;
    const pointLoop =
      perPoint.length > 0 ? loop("point", body.input("pointCount"), [...body.lines[2], ...perPoint]) : [];
    const lines = [
      ...body.lines[0],
      "for (let entity = start; entity < end; entity++) {",
      ...indented([...body.lines[1], ...pointLoop, ...perEntity]),
      "}",
    ];
    const described = new Set(
      this.origins.map(({ span, text }) => commentText(`Line ${positionOf(span).line}: ${text}`)),
    );
    const name = this.emitter.output.function(stem, {
      comments: [...described].slice(0, MOST_COMMENTS),
      parameters: [
        ["input", "KernelInput"],
        ["start", "number"],
        ["end", "number"],
      ],
      returns: "void",
      lines,
    });
    return {
      run: verbatim(name),
      domain: this.domain,
      sides: this.sides.items,
      accesses: this.accesses.items,
      tables: this.tables.items,
      regions: this.regions.items,
      measures: this.measures.size > 0 ? [...this.measures] : undefined,
      numbers: [...this.numbers],
      workSize: body.workSize,
    };
  }
}
