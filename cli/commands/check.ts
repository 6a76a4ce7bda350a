// `weakform check`: every diagnostic that needs no solve.
import { checkOnMesh } from "../../runtime/study/preflight.js";
import { print } from "../terminal.js";
import { Job } from "./job.js";
import type { Options } from "./options.js";

export async function check(paths: readonly string[], options: Options): Promise<number> {
  let status = 0;
  for (const path of paths) {
    const job = new Job(path, options);
    try {
      const program = await job.load();
      if (program.mesh ?? program.module.mesh) checkOnMesh(program.module, job.studyOptions(program));
      print(`${path}: no errors\n`);
    } catch (error) {
      job.report(error);
      status = 1;
    }
  }
  return status;
}
