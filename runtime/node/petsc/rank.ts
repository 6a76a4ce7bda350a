// The program that the launcher starts on every rank.
import { on } from "node:events";
import { deserialize, serialize } from "node:v8";
import { Worker } from "node:worker_threads";
import { Communicator } from "./communicator.js";
import type { Petsc } from "./library.js";
import { checksum, giveUp, type Replies, type Request, type Settings, writeLine } from "./protocol.js";
import { DistributedSystem } from "./system.js";

const systems = new Map<number, DistributedSystem>();

function perform(petsc: Petsc, request: Request): Replies[Request["kind"]] {
  switch (request.kind) {
    case "analyse": {
      const system = new DistributedSystem(petsc, request.block);
      systems.set(request.system, system);
      return { direct: system.direct };
    }
    case "factorise":
      return systems.get(request.system)!.factorise(request.matrix, request.shift, request.preconditioner);
    case "solve":
      return systems.get(request.system)!.solve(request.rightHandSide, request.mode);
    case "dispose":
      systems.get(request.system)!.dispose();
      systems.delete(request.system);
      return {};
    case "close":
      for (const system of systems.values()) system.dispose();
      return { unusedOptions: petsc.unusedOptions() };
  }
}

/** Rank 0 passes on one share at a time, its own being the last, so that it never holds the whole matrix. */
async function lead(petsc: Petsc, others: Communicator, output: number): Promise<void> {
  const reply = (bytes: Uint8Array): void => {
    const buffer = Buffer.from(bytes.buffer, bytes.byteOffset, bytes.length);
    const step = 3 * 4096;
    for (let start = 0; start < buffer.length; start += step) {
      writeLine(output, "data", buffer.toString("base64", start, start + step));
    }
    writeLine(output, "end", String(checksum(buffer)));
  };
  const listener = new Worker(new URL("listener.js", import.meta.url), {
    workerData: output,
    // Otherwise Node opens this process's streams and makes them non-blocking under PETSc.
    stdout: true,
    stderr: true,
  });
  const shares = on(listener, "message");
  const nextShare = async (): Promise<Uint8Array> => new Uint8Array((await shares.next()).value[0]);
  reply(serialize({ ranks: others.size } satisfies Replies["start"]));
  for (;;) {
    for (let rank = 1; rank < others.size; rank++) others.send(rank, await nextShare());
    const request: Request = deserialize(await nextShare());
    reply(serialize(perform(petsc, request)));
    for (let rank = 1; rank < others.size; rank++) reply(others.receive(rank));
    if (request.kind === "close") return;
  }
}

function follow(petsc: Petsc, others: Communicator): void {
  for (;;) {
    const request: Request = deserialize(others.receive(0));
    others.send(0, serialize(perform(petsc, request)));
    if (request.kind === "close") return;
  }
}

try {
  // The ranks are the parallelism: threads on top of them would fight for the same cores.
  process.env.OMP_NUM_THREADS ??= "1";
  const { Petsc } = await import("./library.js").catch((error: Error) =>
    giveUp(
      `the PETSc solver needs the optional package koffi (${error.message.split("\n")[0]}): run 'npm install koffi'`,
    ),
  );
  const petsc = new Petsc(JSON.parse(Buffer.from(process.argv[2], "base64url").toString()) as Settings);
  const output = petsc.takeStandardOutput();
  const others = new Communicator(petsc);
  if (others.rank === 0) await lead(petsc, others, output);
  else follow(petsc, others);
  petsc.call("PetscFinalize");
  process.exit(0);
} catch (error) {
  giveUp((error as Error).message);
}
