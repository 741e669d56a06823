import { AbortError } from "./errors.js";

type Cleanup = () => void | Promise<void>;

/** Owns what one command opens, and gives it all back however the command ends. */
export class Scope {
  private readonly cleanups: Cleanup[] = [];
  private readonly undoings: (() => void)[] = [];
  private readonly children: Set<Promise<unknown>> = new Set();
  private readonly ending: AbortController = new AbortController();

  /** Settles as `body` does, or rejects as soon as `signal` fires; either way after the cleanups. */
  static async run<Result>(signal: AbortSignal | undefined, body: (scope: Scope) => Promise<Result>): Promise<Result> {
    const scope = new Scope();
    let abort = (): void => {};
    try {
      return await new Promise<Result>((resolve, reject) => {
        abort = () => reject(new AbortError("the work was aborted", { cause: signal?.reason }));
        if (signal?.aborted) return abort();
        signal?.addEventListener("abort", abort);
        body(scope).then(resolve, reject);
      });
    } finally {
      signal?.removeEventListener("abort", abort);
      await scope.close();
    }
  }

  /** A scope for part of the work. It ends when `body` does, or with this one. */
  nested<Result>(body: (scope: Scope) => Promise<Result>): Promise<Result> {
    const running = Scope.run(this.ending.signal, body);
    this.children.add(running);
    return running.finally(() => this.children.delete(running));
  }

  /** Rejects as soon as the scope ends, so that no timer keeps the process alive. */
  sleep(milliseconds: number): Promise<void> {
    return this.nested(
      (scope) =>
        new Promise((elapsed) => {
          const timer = setTimeout(elapsed, milliseconds);
          scope.undo(() => clearTimeout(timer));
        }),
    );
  }

  /** Cleanups run one by one, the latest first. */
  defer(cleanup: Cleanup): void {
    if (this.ending.signal.aborted) void quietly(cleanup);
    this.cleanups.push(cleanup);
    this.assertOpen();
  }

  /**
   * For what the user would find left behind: it goes first, and at once, since a process that is told to
   * stop has little time.
   */
  undo(undoing: () => void): void {
    this.assertOpen();
    this.undoings.push(undoing);
  }

  /** An aborted body runs on until it next touches a resource. This stops it from taking new ones. */
  assertOpen(): void {
    if (this.ending.signal.aborted) throw new AbortError("the work was aborted");
  }

  private async close(): Promise<void> {
    this.ending.abort();
    for (const undoing of this.undoings) void quietly(undoing);
    for (const cleanup of this.cleanups.toReversed()) await quietly(cleanup);
    await Promise.allSettled(this.children);
  }
}

/** The command's own outcome is settled by now, and a failed cleanup must neither hide it nor stop the others. */
async function quietly(cleanup: Cleanup): Promise<void> {
  try {
    await cleanup();
  } catch {}
}
