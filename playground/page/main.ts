// The page's script: it ties the controls to what they do.
import { Desk } from "./desk.js";
import { byId, complain, notify } from "./dom.js";
import { followLink, saveForms, shareLink, takeFiles } from "./exchange.js";
import { isLink } from "./link.js";
import { STARTER } from "./shelf.js";
import { savedMain } from "./storage.js";

const desk = new Desk();
const [choice, picker] = [byId<HTMLSelectElement>("choice"), byId<HTMLInputElement>("picker")];

const attempt = (action: () => unknown): void => void (async (): Promise<unknown> => action())().catch(complain);

const buttons: Record<string, () => unknown> = {
  run() {
    desk.output.run();
    // On a narrow screen the results lie below the editor.
    if (byId("output").offsetLeft === 0) byId("output").scrollIntoView({ behavior: "smooth" });
  },
  new: () => desk.open(`${desk.shelf.adopt("mine", new Map([["untitled.form", ""]]))}/untitled.form`),
  open: () => picker.click(),
  save: () => saveForms(desk),
  link: () => shareLink(desk),
  reset: () => desk.reset(),
  "remove-mesh": () => desk.setMesh(undefined),
  dismiss: () => notify(),
};
for (const [id, action] of Object.entries(buttons)) byId(id).onclick = (): void => attempt(action);

choice.onchange = (): void => attempt(() => desk.open(choice.value).then(() => desk.output.run()));
picker.onchange = (): void => {
  attempt(() => takeFiles(desk, [...(picker.files ?? [])]));
  picker.value = "";
};
addEventListener(
  "keydown",
  ({ key, ctrlKey, metaKey }) => key === "Enter" && (ctrlKey || metaKey) && desk.output.run(),
);
addEventListener("hashchange", () => attempt(() => followLink(desk)));
for (const kind of ["dragover", "dragleave", "drop"] as const) {
  addEventListener(kind, (event) => {
    const { dataTransfer } = event;
    if (!dataTransfer?.types.includes("Files")) return;
    event.preventDefault();
    document.body.classList.toggle("dropping", kind === "dragover");
    if (kind === "drop") attempt(() => takeFiles(desk, [...dataTransfer.files]));
  });
}

attempt(async () => {
  await desk.open(savedMain() ?? STARTER);
  const { main, mesh } = desk.project;
  // Anything else may be what brought the page down.
  if (!isLink(location.hash) && main === STARTER && desk.shelf.state(main) === "shipped" && !mesh) desk.output.run();
  await followLink(desk);
});
