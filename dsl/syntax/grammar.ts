import { EmbeddedActionsParser, type IParserErrorMessageProvider, type TokenType } from "chevrotain";
import type { Name, NamedKind, Option, Statement, Syntax } from "../ast.js";
import { Assign, Comma, Equals, Identifier, In, Infix, is, LeftBracket, LeftParenthesis, Numeral } from "../lexer.js";
import { On, Prefix, Quoted, RightBracket, RightParenthesis, Test, vocabulary, type Token } from "../lexer.js";
import type { Span } from "../source.js";
import { explain } from "./explain.js";
import { Fault, spanning } from "./fault.js";
import { nameOf, statementWord, type StatementWord } from "./heads.js";
import { callOf, combine, measured, numberOf, requireDistinct, widened, type Term } from "./tree.js";

// Chevrotain only says what was expected; `explain` writes the message.
const expectations: IParserErrorMessageProvider = {
  buildMismatchTokenMessage: ({ expected }) => expected.LABEL!,
  buildNotAllInputParsedMessage: () => "the end",
  buildNoViableAltMessage: () => "a value",
  buildEarlyExitMessage: () => "a value",
};

/**
 * Parses one logical line. Chevrotain runs every rule once on placeholders to learn the grammar, so whatever looks
 * into a token or a subtree stands in an `ACTION`.
 */
class Grammar extends EmbeddedActionsParser {
  private line: Token[] = [];

  constructor() {
    super(vocabulary, { maxLookahead: 1, errorMessageProvider: expectations });
    this.performSelfAnalysis();
  }

  readStatement(tokens: Token[]): Statement | Fault {
    const word = statementWord(tokens);
    return this.read(tokens, word ?? "definition", this.ruleFor(word));
  }

  readExpression(tokens: Token[]): Syntax | Fault {
    return this.read(tokens, "expression", () => this.expression());
  }

  private read<Result>(tokens: Token[], subject: Parameters<typeof explain>[1], rule: () => Result): Result | Fault {
    this.line = tokens;
    this.input = [...tokens]; // Chevrotain pads its input with end markers.
    try {
      const result = rule();
      if (this.errors.length === 0) return result;
      const { token, message } = this.errors[0];
      const index = tokens.indexOf(token as Token);
      return explain(tokens, subject, index < 0 ? tokens.length : index, message);
    } catch (thrown) {
      if (thrown instanceof Fault) return thrown;
      throw thrown;
    }
  }

  private ruleFor(word: StatementWord | undefined): () => Statement {
    switch (word) {
      case undefined:
        return () => this.definition();
      case "include":
      case "mesh":
      case "cell":
      case "unknown":
      case "coefficient":
      case "dirichlet":
        return () => this[word]();
      case "equation":
      case "constraint":
        return () => this.equality(word);
      case "solver":
      case "study":
      case "stability":
        return () => this.settings(word);
      case "eigenvalue":
      case "time":
        return () => this.namedSettings(word);
      default:
        return () => this.named(word);
    }
  }

  private take(index: number, type: TokenType): Token {
    return this.consume(index, type) as Token;
  }

  private name(index: number): Name {
    return nameOf(this.take(index, Identifier));
  }

  private wholeLine(): Span {
    return this.ACTION(() => spanning(this.line[0], this.line[this.line.length - 1]));
  }

  /** One or more items between commas, with an optional comma at the end. */
  private commaSeparated<Item>(item: (index: number) => Item): Item[] {
    const items = [item(8)];
    this.many(8, {
      GATE: () => is(this.LA(2), Identifier, Numeral, Quoted, Prefix, LeftParenthesis, LeftBracket),
      DEF: () => {
        this.take(8, Comma);
        items.push(item(9));
      },
    });
    this.option(9, () => this.take(9, Comma));
    return items;
  }

  // name = value, or name(a, b) = value
  private definition = this.RULE("definition", (): Statement => {
    const name = this.name(0);
    const parameters = this.OPTION(() => {
      this.CONSUME(LeftParenthesis);
      const names = this.OPTION1(() => this.commaSeparated((index) => this.name(index))) ?? [];
      this.CONSUME(RightParenthesis);
      return names;
    });
    this.CONSUME(Assign);
    const [value, span] = [this.SUBRULE(this.expression), this.wholeLine()];
    if (!parameters) return { kind: "definition", name, value, span };
    this.ACTION(() => requireDistinct("parameter", parameters));
    return { kind: "function", name, parameters, value, span };
  });

  // WORD name = value
  private named = this.RULE("named", (kind: NamedKind): Statement => {
    this.CONSUME(Identifier);
    const name = this.name(1);
    this.CONSUME(Assign);
    return { kind, name, value: this.SUBRULE(this.expression), span: this.wholeLine() };
  });

  private include = this.RULE("includeStatement", (): Statement => {
    this.CONSUME(Identifier);
    return { kind: "include", path: this.CONSUME(Quoted).image.slice(1, -1), span: this.wholeLine() };
  });

  private mesh = this.RULE("mesh", (): Statement => {
    this.CONSUME(Identifier);
    return { kind: "mesh", value: this.SUBRULE(this.expression), span: this.wholeLine() };
  });

  private cell = this.RULE("cell", (): Statement => {
    this.CONSUME(Identifier);
    return { kind: "cell", name: this.name(1), span: this.wholeLine() };
  });

  // WORD name in SPACE [on PART]
  private field = this.RULE("field", (): { name: Name; space: Syntax; on?: Syntax } => {
    this.CONSUME(Identifier);
    const name = this.name(1);
    this.CONSUME(In);
    const space = this.SUBRULE(this.expression);
    const on = this.OPTION(() => this.SUBRULE(this.part));
    return on ? { name, space, on } : { name, space };
  });

  private part = this.RULE("part", (): Syntax => {
    this.CONSUME(On);
    return this.SUBRULE(this.expression);
  });

  private unknown = this.RULE("unknown", (): Statement => {
    const field = this.SUBRULE(this.field);
    this.CONSUME(Test);
    return { kind: "unknown", ...field, test: this.name(0), span: this.wholeLine() };
  });

  private coefficient = this.RULE("coefficient", (): Statement => {
    return { kind: "coefficient", ...this.SUBRULE(this.field), span: this.wholeLine() };
  });

  // WORD left == right
  private equality = this.RULE("equality", (kind: "equation" | "constraint"): Statement => {
    this.CONSUME(Identifier);
    const left = this.SUBRULE(this.expression, { ARGS: [true] });
    this.CONSUME(Equals);
    return { kind, left, right: this.SUBRULE1(this.expression, { ARGS: [true] }), span: this.wholeLine() };
  });

  private dirichlet = this.RULE("dirichlet", (): Statement => {
    this.CONSUME(Identifier);
    const target = this.SUBRULE(this.expression, { ARGS: [true] });
    this.CONSUME(Assign);
    const value = this.SUBRULE1(this.expression);
    return { kind: "dirichlet", target, value, on: this.SUBRULE(this.part), span: this.wholeLine() };
  });

  // WORD name=value, name=value
  private settings = this.RULE("settings", (kind: "solver" | "study" | "stability"): Statement => {
    this.CONSUME(Identifier);
    return { kind, options: this.SUBRULE(this.optionList), span: this.wholeLine() };
  });

  // WORD name, name=value
  private namedSettings = this.RULE("namedSettings", (kind: "eigenvalue" | "time"): Statement => {
    this.CONSUME(Identifier);
    const name = this.name(1);
    const options = this.OPTION(() => {
      this.CONSUME(Comma);
      return this.SUBRULE(this.optionList);
    });
    return { kind, name, options: options ?? [], span: this.wholeLine() };
  });

  private optionList = this.RULE("optionList", (): Option[] => {
    const options = this.commaSeparated((index) => this.subrule(index, this.setting));
    this.ACTION(() =>
      requireDistinct(
        "option",
        options.map((option) => option.name),
      ),
    );
    return options;
  });

  private setting = this.RULE("setting", (): Option => {
    const name = this.name(0);
    this.CONSUME(Assign);
    return { name, value: this.SUBRULE(this.expression) };
  });

  // Operators are read as a flat run: a rule for each level of precedence would cost five times the stack per bracket.
  private expression = this.RULE("expression", (endsAtEquals: boolean = false): Syntax => {
    const terms = [this.SUBRULE(this.term)];
    this.MANY({
      GATE: () => !(endsAtEquals && is(this.LA(1), Equals)),
      DEF: () => terms.push({ infix: this.take(0, Infix), ...this.SUBRULE1(this.term) }),
    });
    return this.ACTION(() => combine(terms));
  });

  // Signs, an atom, and indices.
  private term = this.RULE("term", (): Term => {
    const prefixes: Token[] = [];
    this.MANY(() => prefixes.push(this.take(0, Prefix)));
    let operand = this.OR<Syntax>([
      { ALT: () => this.SUBRULE(this.literal) },
      { ALT: () => this.SUBRULE(this.nameOrCall) },
      { ALT: () => this.SUBRULE(this.group) },
      { ALT: () => this.SUBRULE(this.list) },
    ]);
    this.MANY1(() => {
      const list = this.SUBRULE1(this.list);
      this.ACTION(() => {
        const [target, indices, span] = [operand, list.items, spanning(operand, list)];
        operand = measured({ kind: "index", target, indices, span }, [target, ...indices]);
      });
    });
    return { prefixes, operand };
  });

  private literal = this.RULE("literal", (): Syntax => {
    const token = this.OR([{ ALT: () => this.take(0, Numeral) }, { ALT: () => this.take(0, Quoted) }]);
    return this.ACTION(() =>
      is(token, Numeral) ? numberOf(token) : { kind: "string", value: token.image.slice(1, -1), span: token.span },
    );
  });

  private nameOrCall = this.RULE("nameOrCall", (): Syntax => {
    const name = this.name(0);
    const call = this.OPTION(() => {
      this.CONSUME(LeftParenthesis);
      const items = this.OPTION1(() => this.commaSeparated((index) => this.subrule(index, this.argument))) ?? [];
      const closing = this.take(0, RightParenthesis);
      return this.ACTION(() => callOf(name, items, spanning(name, closing)));
    });
    return call ?? name;
  });

  private argument = this.RULE("argument", (): Syntax | Option => {
    return this.OR<Syntax | Option>([
      { GATE: () => is(this.LA(2), Assign), ALT: () => this.SUBRULE(this.setting), IGNORE_AMBIGUITIES: true },
      { ALT: () => this.SUBRULE(this.expression) },
    ]);
  });

  private group = this.RULE("group", (): Syntax => {
    const opening = this.take(0, LeftParenthesis);
    const inner = this.SUBRULE(this.expression);
    const closing = this.take(0, RightParenthesis);
    return this.ACTION(() => widened(inner, spanning(opening, closing)));
  });

  private list = this.RULE("list", (): Syntax & { kind: "list" } => {
    const opening = this.take(0, LeftBracket);
    const items = this.commaSeparated((index) => this.subrule(index, this.expression));
    const closing = this.take(0, RightBracket);
    return this.ACTION(() => measured({ kind: "list", items, span: spanning(opening, closing) }, items));
  });
}

let instance: Grammar | undefined;

export function grammar(): Pick<Grammar, "readStatement" | "readExpression"> {
  return (instance ??= new Grammar());
}
