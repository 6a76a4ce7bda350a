// Definitions, references and renaming, over all the programs that share a file.
import { reservedValues } from "../../dsl/check/builtins/index.js";
import { Identifier, is, tokenize } from "../../dsl/lexer.js";
import { positionOf, type Span } from "../../dsl/source.js";
import type { Edit } from "./diagnostics.js";
import type { Mention } from "./document.js";
import { isDefined, Names } from "./names.js";
import { Workspace } from "./workspace.js";

/** A part may take a name from each of the files that include it, so there may be several. */
export function definitions(workspace: Workspace, name: string, offset: number): Span[] {
  const mention = workspace.document(name).mentionAt(offset);
  if (mention === undefined) return [];
  const { statement } = mention.line;
  if (statement?.kind === "include") {
    const source = workspace.included(statement.path, name)?.source;
    return source ? [{ source, start: 0, end: 0 }] : [];
  }
  const own = new Names(workspace.closure(name)).meaningOf(mention);
  if (isDefined(own)) return [own.span];
  const meanings = workspace
    .roots()(name)
    .map((root) => new Names(workspace.closure(root)).meaningOf(mention));
  return [...new Set(meanings.filter(isDefined))].map(({ span }) => span);
}

/** The mentions that must keep one name, and the programs that hold any of them. */
function linked(workspace: Workspace, first: Mention): { mentions: Mention[]; programs: Map<string, Names> } {
  const rootsOf = workspace.roots();
  const programs = new Map<string, Names>();
  const mentions = new Set([first]);
  const followed = new Set<string>();
  for (const mention of mentions) {
    const file = mention.span.source.name;
    if (followed.has(file)) continue;
    followed.add(file);
    for (const root of rootsOf(file)) {
      if (programs.has(root)) continue;
      const names = new Names(workspace.closure(root));
      programs.set(root, names);
      const meaning = names.meaningOf(mention);
      if (meaning === undefined) continue;
      // One program may leave to the language a name that another defines.
      if (!isDefined(meaning) && mention !== first) continue;
      for (const other of names.mentions)
        if (other.name === first.name && names.meaningOf(other) === meaning) mentions.add(other);
    }
  }
  const order = [...followed];
  const rank = ({ span }: Mention): number => order.indexOf(span.source.name);
  return { mentions: [...mentions].sort((a, b) => rank(a) - rank(b) || a.span.start - b.span.start), programs };
}

export function references(workspace: Workspace, name: string, offset: number): Mention[] {
  const mention = workspace.document(name).mentionAt(offset);
  return mention && workspace.names(name).meaningOf(mention) ? linked(workspace, mention).mentions : [];
}

/** Why a name cannot be changed. */
export class Refusal extends Error {}

export function renamable(workspace: Workspace, name: string, offset: number): Mention {
  const mention = workspace.document(name).mentionAt(offset);
  if (mention === undefined) throw new Refusal("there is no name here");
  const meaning = workspace.names(name).meaningOf(mention);
  if (meaning === undefined) throw new Refusal(`nothing defines '${mention.name}'`);
  if (!isDefined(meaning)) throw new Refusal(`'${mention.name}' is a word of the language`);
  return mention;
}

function applied(workspace: Workspace, edits: readonly Edit[]): Workspace {
  const texts = new Map<string, string>();
  for (const { span, text } of edits.toReversed()) {
    const old = texts.get(span.source.name) ?? workspace.document(span.source.name).text;
    texts.set(span.source.name, old.slice(0, span.start) + text + old.slice(span.end));
  }
  return new Workspace(workspace.files, texts);
}

/** For each mention, the number of the one that defines it, or the word that it is. */
function bindings(names: Names): (number | string | undefined)[] {
  const numbers = new Map(names.mentions.map((mention, index) => [mention, index]));
  return names.mentions.map((mention) => {
    const meaning = names.meaningOf(mention);
    return isDefined(meaning) ? numbers.get(meaning) : meaning?.name;
  });
}

/** The edits are tried out first: every word of every program must mean what it meant, and no error may be added. */
export function rename(workspace: Workspace, name: string, offset: number, written: string): Edit[] {
  const { mentions, programs } = linked(workspace, renamable(workspace, name, offset));
  const [token, second] = tokenize({ name, text: written });
  if (!is(token, Identifier) || second || token.span.end - token.span.start < written.length)
    throw new Refusal(`'${written}' is not a name`);
  const text = token.image;
  if (text === mentions[0].name) return [];
  const kinds = mentions.map(({ defines }) => defines);
  const reserved = reservedValues.get(text)?.[0];
  if (reserved && !kinds.includes("parameter") && (!kinds.includes("function") || reserved === "a measure"))
    throw new Refusal(`'${text}' is ${reserved} and cannot be redefined`);
  if (kinds.includes("error") && [text, mentions[0].name].includes("total"))
    throw new Refusal("the error that is named 'total' gives the effectivity, so that would change the results");

  const edits = mentions.map(({ span }) => ({ span, text }));
  const trial = applied(workspace, edits);
  for (const [root, names] of programs) {
    const [before, after] = [names, new Names(trial.closure(root))].map(bindings);
    const changed = names.mentions.filter((_, index) => before[index] !== after[index]);
    if (changed.length > 0) {
      const { span } = names.mentions.find((each) => each.name === text && each.defines) ?? changed[0];
      throw new Refusal(`'${text}' would collide with a name on line ${positionOf(span).line} of ${span.source.name}`);
    }
    const [old, fresh] = [workspace, trial].map((each) => each.check(root).analysis.diagnostics);
    if (fresh.length > old.length) {
      const added = fresh.find(({ message }) => !old.some((known) => known.message === message)) ?? fresh[0];
      throw new Refusal(`that would break ${root}: ${added.message}`);
    }
  }
  return edits;
}
