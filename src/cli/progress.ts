import type * as CliProgress from "cli-progress";
import type { Progress } from "../options.js";
import { loadNow } from "../package.js";
import { showSize } from "../wording.js";

/** Work that is done sooner shows no bar, and does not pay for loading one. */
const DELAY_MILLISECONDS = 1000;

/** Where standard error is a file, a line this often is enough. */
const PLAIN_INTERVAL_MILLISECONDS = 2000;

const BAR_WIDTH = 24;

function showDuration(seconds: number): string {
  const whole = Math.ceil(seconds);
  if (whole < 60) return `${whole}s`;
  return whole < 3600
    ? `${Math.floor(whole / 60)}m ${whole % 60}s`
    : `${Math.floor(whole / 3600)}h ${Math.floor(whole / 60) % 60}m`;
}

/** "sorting [#####-----] 50% 2G of 4G, 800M/s, 3s left". */
export function showProgress({ phase, bytes, totalBytes }: Progress, seconds: number): string {
  const rate = bytes / Math.max(seconds, 1e-3);
  const pace = `${showSize(Math.round(rate))}/s`;
  if (!totalBytes) return `${phase} ${showSize(bytes)}, ${pace}`;
  const bar = "#".repeat(Math.round((BAR_WIDTH * bytes) / totalBytes)).padEnd(BAR_WIDTH, "-");
  const left = rate > 0 ? `, ${showDuration((totalBytes - bytes) / rate)} left` : "";
  return `${phase} [${bar}] ${Math.floor((100 * bytes) / totalBytes)}% ${showSize(bytes)} of ${showSize(totalBytes)}, ${pace}${left}`;
}

export class ProgressBar {
  private readonly isForced: boolean;
  private readonly timer: NodeJS.Timeout;
  private bar: CliProgress.SingleBar | undefined;
  private latest: Progress = { phase: "reading", bytes: 0, totalBytes: undefined };
  private phaseStartedAt: number = process.uptime();

  constructor(isForced: boolean) {
    this.isForced = isForced;
    this.timer = setTimeout(() => this.show(), isForced ? 0 : DELAY_MILLISECONDS).unref();
  }

  update(progress: Progress): void {
    if (progress.phase !== this.latest.phase) this.phaseStartedAt = process.uptime();
    this.latest = progress;
  }

  /** Clears the bar's line for another, and draws the bar again below it. */
  interrupt(print: () => void): void {
    const isDrawn = this.bar !== undefined && process.stderr.isTTY;
    if (isDrawn) this.bar?.stop();
    print();
    if (isDrawn) this.bar?.start(1, 0);
  }

  stop(): void {
    clearTimeout(this.timer);
    this.bar?.stop();
    this.bar = undefined;
  }

  private show(): void {
    if (!this.isForced && !process.stderr.isTTY) return;
    const { SingleBar }: typeof CliProgress = loadNow("cli-progress");
    this.bar = new SingleBar({
      format: () => showProgress(this.latest, process.uptime() - this.phaseStartedAt),
      stream: process.stderr,
      clearOnComplete: process.stderr.isTTY,
      noTTYOutput: true,
      notTTYSchedule: PLAIN_INTERVAL_MILLISECONDS,
      // The bar cuts its own line and leaves the cursor alone, so even SIGKILL leaves the terminal as it was.
      linewrap: true,
      hideCursor: false,
      gracefulExit: false,
    });
    this.bar.start(1, 0);
  }
}
