// How files reach the page and leave it: dropped, in a link, or saved.
import { strToU8, zipSync } from "fflate";
import { decodeSource } from "../../dsl/decode.js";
import { MAX_SOURCE_SIZE } from "../../dsl/limits.js";
import { baseName, type DroppedMesh, stemOf } from "../project.js";
import type { Desk } from "./desk.js";
import { download, element, notify } from "./dom.js";
import { isLink, LARGEST_CONTENT, LONGEST_LINK, pack, unpack } from "./link.js";

/** In bytes. */
const LARGEST_MESH = 2 ** 28;

/** The mesh is read first, so that a bad one changes nothing. */
async function takeMesh(desk: Desk, name: string, given: Blob): Promise<void> {
  if (given.size > LARGEST_MESH)
    throw new Error(`${name} is too large for a browser; give it to the command, with --mesh.`);
  // A copy, because a File can no longer be read once it has changed on the disk.
  const content = new Blob([await given.arrayBuffer()]);
  const mesh: DroppedMesh = { name, content, stamp: `${Date.now()} ${Math.random()}` };
  notify(...(await desk.checker.ask({ ...desk.project, mesh }, "meshWarnings")).map((text) => element("p", {}, text)));
  await desk.setMesh(mesh);
}

async function takeForms(desk: Desk, forms: readonly File[]): Promise<void> {
  const texts = new Map<string, string>();
  for (const form of forms) {
    const name = form.name.normalize();
    const { text } = decodeSource(name, new Uint8Array(await form.slice(0, 4 * MAX_SOURCE_SIZE + 8).arrayBuffer()));
    if (text.length > MAX_SOURCE_SIZE) throw new Error(`${name} is too large for a .form file.`);
    texts.set(name, text);
  }
  const lacking = async (): Promise<string[]> =>
    (await desk.inspect()).missing.filter((path) => texts.has(baseName(path)));
  if ((await lacking()).length < texts.size) {
    const isIncluded = (name: string): boolean =>
      [...texts.values()].some((text) => text.match(/^\s*include\b.*/gm)?.some((line) => line.includes(name)));
    const names = [...texts.keys()];
    const main = names.find((name) => !isIncluded(name)) ?? names[0];
    await desk.open(`${desk.shelf.adopt("mine", texts)}/${main}`);
  }
  // A dropped file has no folder, so it goes where an include looks for it.
  for (let round = 0; round < texts.size; round++) {
    for (const path of await lacking()) desk.shelf.write(path, texts.get(baseName(path)));
    desk.changed();
  }
}

export async function takeFiles(desk: Desk, files: readonly File[]): Promise<void> {
  const forms = files.filter(({ name }) => /\.form(\.txt)?$/i.test(name));
  const meshes = files.filter((file) => !forms.includes(file));
  if (files.length === 0) return;
  if (meshes.length > 1) throw new Error("The page takes .form files, and one Gmsh mesh at a time.");
  notify();
  if (forms.length > 0) await takeForms(desk, forms);
  for (const mesh of meshes) await takeMesh(desk, mesh.name, mesh);
  desk.output.run();
}

/** A link's files replace none of the user's, and are solved only when the user says so. */
export async function followLink(desk: Desk): Promise<void> {
  if (!isLink(location.hash)) return;
  const { hash } = location;
  // From here on a reload shows the user's edits, and not the link again.
  history.replaceState(null, "", location.pathname + location.search);
  const { texts, mesh } = await unpack(hash);
  await desk.open(`${desk.shelf.adopt("link", texts)}/${[...texts.keys()][0]}`);
  await (mesh ? takeMesh(desk, mesh.name, mesh.content) : desk.setMesh(undefined));
}

async function textsInUse(desk: Desk): Promise<Map<string, string>> {
  const { files, meshes } = await desk.inspect();
  return new Map([...files, ...meshes].map((name) => [name, desk.shelf.text(name) ?? ""]));
}

export async function shareLink(desk: Desk): Promise<void> {
  const texts = await textsInUse(desk);
  const { mesh } = desk.project;
  const whole = (mesh?.content.size ?? 0) < LARGEST_CONTENT / 2 ? await pack({ texts, mesh }) : undefined;
  const fits = whole !== undefined && whole.length <= LONGEST_LINK;
  const value = location.href.replace(/#.*/, "") + (fits ? whole : await pack({ texts }));
  const copied = await navigator.clipboard?.writeText(value).then(
    () => true,
    () => false,
  );
  const field = element("input", { value, readOnly: true, ariaLabel: "The link" });
  const lack = fits || !mesh ? "" : ` The mesh ${mesh.name} is too large for a link: send it too.`;
  notify(`${copied ? "The link is copied." : "Copy this link."}${lack}`, field);
  field.select();
}

/** One file as it is, and several as an archive. */
export async function saveForms(desk: Desk): Promise<void> {
  const texts = [...(await textsInUse(desk))];
  const [[main, text]] = texts;
  if (texts.length === 1) return download(baseName(main), new Blob([text]));
  const archive = zipSync(Object.fromEntries(texts.map(([name, each]) => [name, strToU8(each)])));
  download(`${stemOf(main)}-forms.zip`, new Blob([archive as BlobPart]));
}
