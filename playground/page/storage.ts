// What outlasts a reload. Texts are written at once, each under its own key, so that two tabs do not undo each other's
// work. Meshes are too large for that store, and have a database.
import type { DroppedMesh } from "../project.js";
import { notify } from "./dom.js";

const [TEXT, MAIN] = ["weakform:text:", "weakform:main"];

const warn = (what: string): void =>
  notify(`This browser will not keep ${what} over a reload: its storage is full or turned off.`);

function orElse<Result>(action: () => Result, fallback: () => Result): Result {
  try {
    return action();
  } catch {
    return fallback();
  }
}

export function savedTexts(): Map<string, string> {
  const entries = orElse(
    () => Object.entries<string>(localStorage),
    () => [],
  );
  return new Map(entries.flatMap(([key, text]) => (key.startsWith(TEXT) ? [[key.slice(TEXT.length), text]] : [])));
}

export function saveText(name: string, text: string | undefined): void {
  orElse(
    () => (text === undefined ? localStorage.removeItem(TEXT + name) : localStorage.setItem(TEXT + name, text)),
    () => warn("your edits"),
  );
}

/** Calls back when another tab changes a file. */
export function watchTexts(changed: (name: string, text: string | undefined) => void): void {
  addEventListener("storage", ({ key, newValue }) => {
    if (key?.startsWith(TEXT)) changed(key.slice(TEXT.length), newValue ?? undefined);
  });
}

/** That of this tab, or else the last of any. */
export function savedMain(): string | undefined {
  return orElse(
    () => sessionStorage.getItem(MAIN) ?? localStorage.getItem(MAIN) ?? undefined,
    () => undefined,
  );
}

export function saveMain(name: string): void {
  orElse(
    () => [sessionStorage, localStorage].forEach((store) => store.setItem(MAIN, name)),
    () => {},
  );
}

function withMeshes<Result>(action: (store: IDBObjectStore) => IDBRequest<Result>): Promise<Result> {
  return new Promise((resolve, reject) => {
    const opening = indexedDB.open("weakform", 1);
    opening.onupgradeneeded = (): unknown => opening.result.createObjectStore("meshes");
    opening.onerror = reject;
    opening.onsuccess = (): void => {
      const transaction = opening.result.transaction("meshes", "readwrite");
      const request = action(transaction.objectStore("meshes"));
      transaction.oncomplete = (): void => resolve(request.result);
      transaction.onabort = reject;
      opening.result.close();
    };
  });
}

/** Each main file has a mesh of its own. */
export const savedMesh = (main: string): Promise<DroppedMesh | undefined> =>
  withMeshes((store) => store.get(main)).catch(() => undefined);

export async function saveMesh(main: string, mesh: DroppedMesh | undefined): Promise<void> {
  if (mesh) await withMeshes((store) => store.put(mesh, main)).catch(() => warn(mesh.name));
  else await withMeshes((store) => store.delete(main)).catch(() => {});
}
