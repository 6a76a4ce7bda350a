// `weakform compile`: one TypeScript module for each file.
import { unwatchFile, watchFile } from "node:fs";
import { join, resolve } from "node:path";
import { writeGenerated } from "../compilation/files.js";
import { moduleName, cellOfMesh } from "../compilation/host.js";
import { check, lower, toTypeScript } from "../compilation/translate.js";
import { print } from "../terminal.js";
import { Job } from "./job.js";
import { type Options, UsageError } from "./options.js";

const POLL_INTERVAL = 200;

async function compileOne(path: string, options: Options): Promise<{ failed: boolean; dependencies: Set<string> }> {
  const job = new Job(path, options);
  const { host } = job;
  try {
    const request = job.request();
    const [source, ...extra] = [host.main, ...request.with].map((name) => host.read(host.canonical(name)));
    const checked = check(source, host, {
      with: extra,
      set: request.set,
      cell: request.mesh && cellOfMesh(request.mesh),
    });
    const target = join(options.out ?? ".", `${job.name}.ts`);
    writeGenerated(target, await toTypeScript(lower(checked, host)));
    print(`${target}\n`);
    return { failed: false, dependencies: host.dependencies };
  } catch (error) {
    job.report(error);
    return { failed: true, dependencies: host.dependencies };
  }
}

/** Polling, unlike change events, survives editors that replace a file and files that do not exist yet. */
async function watch(path: string, options: Options): Promise<never> {
  const watched = new Set<string>();
  let wake = (): void => {};
  const listener = (now: { mtimeMs: number }, before: { mtimeMs: number }): void =>
    void (now.mtimeMs !== before.mtimeMs && wake());
  const follow = (files: Set<string>): void => {
    for (const file of watched) if (!files.has(file) && watched.delete(file)) unwatchFile(file, listener);
    for (const file of files)
      if (!watched.has(file) && watched.add(file)) watchFile(file, { interval: POLL_INTERVAL }, listener);
  };
  follow(new Set([resolve(path)]));
  for (;;) {
    const changed = new Promise<void>((resolve) => (wake = resolve));
    follow((await compileOne(path, options)).dependencies);
    await changed;
  }
}

export async function compile(paths: readonly string[], options: Options): Promise<number> {
  for (const path of paths) {
    const twin = paths.find(
      (other) => resolve(other) !== resolve(path) && moduleName(other).toLowerCase() === moduleName(path).toLowerCase(),
    );
    if (twin)
      throw new UsageError(
        `${path} and ${twin} would both be written to ${moduleName(path)}.ts; compile them into different folders`,
      );
  }
  if (options.watch) return Promise.race(paths.map((path) => watch(path, options)));
  let status = 0;
  for (const path of paths) if ((await compileOne(path, options)).failed) status = 1;
  return status;
}
