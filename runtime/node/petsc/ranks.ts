import { type ChildProcessWithoutNullStreams, spawn } from "node:child_process";
import type { Socket } from "node:net";
import { createInterface } from "node:readline";
import { deserialize, serialize } from "node:v8";
import { WeakformError } from "../../errors.js";
import type { Launch } from "./launcher.js";
import {
  checksum,
  damagedInput,
  type LineKind,
  marker,
  type Replies,
  type Request,
  windowBytes,
  writeHeader,
} from "./protocol.js";

/** How long a launcher gets to end its ranks before each harder measure, in milliseconds. */
const patience = 4000;

/** The running launcher and the ranks behind it. Once it has failed, every request throws the same error. */
export class Ranks {
  count = 0;
  private readonly launcher: ChildProcessWithoutNullStreams;
  private readonly ended: Promise<void>;
  private hasEnded = false;
  private failure: WeakformError | undefined;
  private pieces: Buffer[] = [];
  private readonly replies: unknown[] = [];
  private unacknowledged = 0;
  private wake = (): void => {};
  private queue: Promise<unknown> = Promise.resolve();

  static async start(launch: Launch): Promise<Ranks> {
    const ranks = new Ranks(launch);
    await ranks.until(() => ranks.replies.length > 0);
    ranks.count = (ranks.replies.shift() as Replies["start"]).ranks;
    if (launch.ranks !== undefined && ranks.count !== launch.ranks) {
      await ranks.abort(
        `${launch.ranks} ranks were asked for, but PETSc sees ${ranks.count}: ` +
          `'${launch.command[0]}' must be the launcher of the MPI that PETSc was built with`,
      );
    }
    ranks.holdProcess(false);
    return ranks;
  }

  private constructor({ command: [program, ...parameters], environment }: Launch) {
    const launcher = (this.launcher = spawn(program, parameters, { env: environment }));
    // A broken pipe is reported by the launcher's exit, which says more.
    launcher.stdin.on("error", () => {});
    for (const input of [launcher.stdout, launcher.stderr]) {
      createInterface({ input, crlfDelay: Infinity }).on("line", (line) => this.read(line));
    }
    launcher.on("error", (error: NodeJS.ErrnoException) => {
      this.fail(
        `cannot start the MPI launcher '${program}' (${error.code}): ` +
          "install MPI (Debian: openmpi-bin), or name the launcher with --launcher or WEAKFORM_LAUNCHER",
      );
    });
    // Children of a killed launcher may hold its pipes open.
    launcher.on("exit", () => this.unlessEnded(patience, () => this.pipes().forEach((pipe) => pipe.destroy())));
    this.ended = new Promise((resolve) => {
      launcher.on("close", (status, signal) => {
        const how = `'${program}' ended with ${signal ?? `status ${status}`}`;
        this.hasEnded = true;
        this.fail(
          this.count === 0
            ? `the PETSc ranks did not start (${how}): check the launcher's command and its messages`
            : `a PETSc rank died (${how}): if it ran out of memory, use more hosts or an iterative method`,
        );
        resolve();
      });
    });
  }

  /** Sends each rank its share, made only when its turn comes, and returns their replies in the order of the ranks. */
  request<Kind extends Request["kind"]>(share: (rank: number) => Request & { kind: Kind }): Promise<Replies[Kind][]> {
    const exchange = async (): Promise<Replies[Kind][]> => {
      this.holdProcess(true);
      for (let turn = 1; turn <= this.count; turn++) {
        let bytes: Buffer;
        try {
          bytes = serialize(share(turn % this.count));
        } catch (error) {
          return this.abort(`cannot pack a rank's share of the system (${(error as Error).message}): use more ranks`);
        }
        await this.send(bytes);
      }
      await this.until(() => this.replies.length >= this.count);
      this.holdProcess(false);
      return this.replies.splice(0) as Replies[Kind][];
    };
    const replies = this.queue.then(exchange);
    this.queue = replies.catch(() => {});
    return replies;
  }

  get alive(): boolean {
    return this.failure === undefined;
  }

  /** Returns the options that PETSc never looked at. Does not throw, since it also runs after failures. */
  async close(): Promise<string[]> {
    const replies = await this.request(() => ({ kind: "close" })).catch(() => []);
    this.holdProcess(true);
    this.unlessEnded(5 * patience, () => this.fail("the PETSc ranks did not end"));
    await this.ended;
    this.failure = new WeakformError("the PETSc solver has been closed");
    return replies[0]?.unusedOptions.filter((name) => replies.every((all) => all.unusedOptions.includes(name))) ?? [];
  }

  private async send(bytes: Buffer): Promise<void> {
    for (const part of [writeHeader(bytes), bytes]) {
      for (let start = 0; start < part.length;) {
        await this.until(() => this.alive && this.unacknowledged < windowBytes);
        const piece = part.subarray(start, start + windowBytes - this.unacknowledged);
        this.launcher.stdin.write(piece);
        this.unacknowledged += piece.length;
        start += piece.length;
      }
    }
  }

  private read(line: string): void {
    const start = line.indexOf(marker);
    if (start < 0) {
      // After a rank's own explanation, the launcher's account of the abort would only bury it.
      if (this.alive) process.stderr.write(`${line}\n`);
      return;
    }
    const [kind, text] = line.slice(start + marker.length).split(":") as [LineKind, string];
    if (kind === "data") {
      this.pieces.push(Buffer.from(text, "base64"));
    } else if (kind === "read") {
      this.unacknowledged -= Number(text);
      if (this.unacknowledged < 0) this.fail(damagedInput);
    } else if (kind === "fatal") {
      this.fail(Buffer.from(text, "base64").toString());
    } else {
      const bytes = Buffer.concat(this.pieces);
      if (checksum(bytes) === Number(text)) this.replies.push(deserialize(bytes));
      else this.fail("the launcher altered the output of rank 0: remove its options that label or reformat output");
      this.pieces = [];
    }
    this.wake();
  }

  /** Throws only when the launcher is gone, so that an error never leaves ranks behind. */
  private async until(condition: () => boolean): Promise<void> {
    while (!condition()) {
      if (this.failure) await this.abort(this.failure.message);
      await new Promise<void>((resolve) => (this.wake = resolve));
    }
  }

  private async abort(message: string): Promise<never> {
    this.fail(message);
    this.holdProcess(true);
    await this.ended;
    throw this.failure;
  }

  private fail(message: string): void {
    if (this.failure) return;
    this.failure = new WeakformError(message);
    // Rank 0 ends with its input, and the launcher then tidies up better than it does after a signal.
    this.launcher.stdin.destroy();
    this.unlessEnded(patience, () => this.launcher.kill("SIGTERM"));
    this.unlessEnded(2 * patience, () => this.launcher.kill("SIGKILL"));
    this.wake();
  }

  private unlessEnded(milliseconds: number, action: () => void): void {
    setTimeout(() => this.hasEnded || action(), milliseconds).unref();
  }

  private pipes(): Socket[] {
    return [this.launcher.stdin, this.launcher.stdout, this.launcher.stderr] as Socket[];
  }

  /** Idle ranks do not keep this process alive; they end with it. */
  private holdProcess(hold: boolean): void {
    for (const handle of [this.launcher, ...this.pipes().filter((pipe) => !pipe.destroyed)]) {
      if (hold) handle.ref();
      else handle.unref();
    }
  }
}
