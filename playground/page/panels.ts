// The lists round the editor: of files to choose, files in use, settings and problems.
import { baseName, relativePath } from "../project.js";
import type { Problem, Setting } from "../worker/language.js";
import { byId, element } from "./dom.js";
import { type Shelf, STARTER } from "./shelf.js";

export function listChoices(shelf: Shelf, main: string): void {
  const groups = new Map<string, HTMLOptionElement[]>();
  const add = (group: string, name: string, label: string): unknown =>
    groups.set(group, [...(groups.get(group) ?? []), new Option(label, name)]);
  for (const name of [STARTER, ...shelf.added]) add("yours", name, name);
  // Only a program can give a coefficient its value.
  for (const { name, summary, text } of shelf.examples)
    if (summary !== undefined && !/^coefficient /m.test(text))
      add(name.split("/")[0], name, `${name.replace(/\.form$/, "")}: ${summary}`);
  const menu = byId<HTMLSelectElement>("choice");
  menu.replaceChildren(...[...groups].map(([label, options]) => element("optgroup", { label }, ...options)));
  menu.value = main;
}

/** The main file is the first. */
export function listTabs(shelf: Shelf, names: readonly string[], shown: string, show: (name: string) => void): void {
  const tabs = names.map((name) => {
    const label = relativePath(name, names[0]) + (shelf.state(name) === "edited" ? " •" : "");
    return element("button", { role: "tab", ariaSelected: String(name === shown), onclick: () => show(name) }, label);
  });
  const describe = (all: Iterable<Element>): string => [...all].map(({ outerHTML }) => outerHTML).join();
  // A tab that is replaced between the press and the release of a button gets no click.
  const list = byId("tabs");
  if (list.dataset.main !== names[0] || describe(list.children) !== describe(tabs)) list.replaceChildren(...tabs);
  list.dataset.main = names[0];
  const state = shelf.state(shown);
  const textContent = state === "added" ? "Delete" : "Reset";
  Object.assign(byId("reset"), { textContent, disabled: state === "shipped" });
}

/** Inputs stay while their names do, so that the one in use keeps its cursor. */
export function listSettings(settings: readonly Setting[], change: (name: string, text: string) => void): void {
  const list = byId("settings");
  const inputs = (): HTMLInputElement[] => [...list.querySelectorAll("input")];
  const namesOf = (all: readonly { name: string }[]): string => all.map(({ name }) => name).join();
  if (namesOf(inputs()) !== namesOf(settings)) {
    const labels = settings.map(({ name }) => {
      const input = element("input", { name, spellcheck: false, autocapitalize: "off", autocomplete: "off" });
      input.onchange = (): void => change(name, input.value);
      return element("label", {}, name, input);
    });
    list.replaceChildren(...labels);
  }
  inputs().forEach((input, index) => {
    const { text, swept } = settings[index];
    if (input !== document.activeElement || input.defaultValue !== text) input.value = input.defaultValue = text;
    input.size = Math.min(24, Math.max(4, text.length));
    input.title = swept ? "The values that the study takes in turn" : "";
  });
}

const MOST_PROBLEMS = 50;

export function listProblems(problems: readonly Problem[], goTo: (problem: Problem) => void): void {
  const items = problems
    .filter(({ repeated }) => !repeated)
    .slice(0, MOST_PROBLEMS)
    .map((problem) => {
      const { file, line, severity, message } = problem;
      const button = element("button", { onclick: () => goTo(problem) }, `${baseName(file)}:${line}: ${message}`);
      return element("li", { className: severity }, button);
    });
  byId("problems").replaceChildren(...items);
}
