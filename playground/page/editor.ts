// CodeMirror, with the language service behind it.
import { acceptCompletion, autocompletion, closeBrackets, closeBracketsKeymap } from "@codemirror/autocomplete";
import type { CompletionContext, CompletionResult } from "@codemirror/autocomplete";
import { defaultKeymap, history, historyKeymap } from "@codemirror/commands";
import { bracketMatching } from "@codemirror/language";
import { type Diagnostic, lintGutter, lintKeymap, setDiagnostics } from "@codemirror/lint";
import { highlightSelectionMatches, searchKeymap } from "@codemirror/search";
import { EditorState, type Extension, StateEffect, StateField } from "@codemirror/state";
import { Decoration, type DecorationSet, EditorView, hoverTooltip, keymap, lineNumbers } from "@codemirror/view";
import type { Tooltip } from "@codemirror/view";
import type * as language from "../worker/language.js";
import { element } from "./dom.js";

type Asked<Method extends keyof typeof language> = Promise<ReturnType<(typeof language)[Method]> | undefined>;

/** Offsets are in the file in view. */
export interface Services {
  edited(text: string): void;
  hover(offset: number): Asked<"hover">;
  complete(offset: number): Asked<"complete">;
  goToDefinition(offset: number): void;
}

const setColours = StateEffect.define<DecorationSet>();

/** They move with the text until the next ones come. */
const colours = StateField.define<DecorationSet>({
  create: () => Decoration.none,
  update: (old, { changes, effects }) => effects.find((effect) => effect.is(setColours))?.value ?? old.map(changes),
  provide: (field) => EditorView.decorations.from(field),
});

function diagnosticOf({ from, to, severity, message, fix }: language.Problem): Diagnostic {
  if (!fix) return { from, to, severity, message };
  // The marked text may have moved since.
  const apply = (view: EditorView, start: number): void =>
    view.dispatch({ changes: { from: fix.from + start - from, to: fix.to + start - from, insert: fix.text } });
  return { from, to, severity, message, actions: [{ name: `Change to '${fix.text}'`, apply }] };
}

function extensionsFor(services: Services): Extension {
  async function tooltip(_: EditorView, offset: number): Promise<Tooltip | null> {
    const found = await services.hover(offset);
    if (!found) return null;
    const paragraphs = found.paragraphs.map((text) => element("p", {}, text));
    const dom = element("div", { className: "hover" }, element("pre", {}, found.code), ...paragraphs);
    return { pos: found.from, end: found.to, create: () => ({ dom }) };
  }
  async function completions(context: CompletionContext): Promise<CompletionResult | null> {
    if (!context.explicit && !context.matchBefore(/[\\\p{L}\p{N}_]$/u)) return null;
    const found = await services.complete(context.pos);
    if (!found) return null;
    const options = found.proposals.map(({ label, text, detail, meaning }) => ({
      label,
      detail,
      apply: text,
      info: meaning,
    }));
    return { from: found.from, options, validFor: /^[\p{L}\p{N}_]+$|^\\[A-Za-z]*$/u };
  }
  const goToDefinition = ({ state }: EditorView): boolean => (services.goToDefinition(state.selection.main.head), true);
  return [
    ...[lineNumbers(), lintGutter(), history(), bracketMatching(), closeBrackets(), highlightSelectionMatches()],
    ...[colours, EditorView.lineWrapping, hoverTooltip(tooltip, { hideOnChange: true })],
    autocompletion({ override: [completions], icons: false }),
    EditorState.languageData.of(() => [{ commentTokens: { line: "#" }, closeBrackets: { brackets: ["(", "[", '"'] } }]),
    EditorView.contentAttributes.of({ "aria-label": "The form" }),
    EditorView.clipboardInputFilter.of((text) => text.replace(/[\u0085\u2028\u2029]/g, "\n")),
    // The page takes dropped files, and Ctrl-Enter.
    EditorView.domEventHandlers({ drop: ({ dataTransfer }) => Boolean(dataTransfer?.files.length) }),
    keymap.of([
      { key: "Mod-Enter", run: () => true },
      { key: "Tab", run: acceptCompletion },
      { key: "F12", run: goToDefinition },
      ...[...closeBracketsKeymap, ...defaultKeymap, ...searchKeymap, ...historyKeymap, ...lintKeymap],
    ]),
    EditorView.updateListener.of(({ docChanged, state }) => docChanged && services.edited(state.doc.toString())),
  ];
}

export class Editor {
  /** The file in view. */
  name = "";
  private readonly view: EditorView;
  private readonly extensions: Extension;
  /** Each file keeps its cursor and its history. */
  private readonly states = new Map<string, EditorState>();

  constructor(parent: HTMLElement, services: Services) {
    this.extensions = extensionsFor(services);
    this.view = new EditorView({ parent });
  }

  show(name: string, text: string): void {
    const { view, states, extensions } = this;
    states.set(this.name, view.state);
    const known = states.get(name);
    this.name = name;
    if (known?.doc.toString() !== text) view.setState(EditorState.create({ doc: text, extensions }));
    else if (known !== view.state) view.setState(known);
  }

  /** As if the user had typed it, so it can be undone. */
  replace(insert: string, { from, to } = { from: 0, to: this.view.state.doc.length }): void {
    this.view.dispatch({ changes: { from, to, insert } });
  }

  select({ from, to }: language.Range): void {
    const { length } = this.view.state.doc;
    this.view.dispatch({
      selection: { anchor: Math.min(from, length), head: Math.min(to, length) },
      scrollIntoView: true,
    });
    this.view.focus();
  }

  /** The inspection must be of the text as it is now. */
  mark(inspection: language.Inspection): void {
    const { view } = this;
    const marks = inspection.colours
      .filter(({ from, to }) => from < to)
      .map(({ from, to, colour }) => Decoration.mark({ class: `word-${colour}` }).range(from, to));
    const diagnostics = inspection.problems.filter(({ file }) => file === this.name).map(diagnosticOf);
    view.dispatch(setDiagnostics(view.state, diagnostics), { effects: setColours.of(Decoration.set(marks)) });
  }
}
