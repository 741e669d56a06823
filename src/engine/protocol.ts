// Every message between the main thread and a worker.

import { EnvironmentError, InputError, XisortError } from "../errors.js";
import { messageOf } from "../wording.js";
import type { LaneJobs, LaneSetup } from "./jobs.js";
import { DamagedRunError } from "./run.js";

export interface WorkerData {
  module: WebAssembly.Module;
  memory: WebAssembly.Memory;
  setup: LaneSetup;
}

export type JobName = Exclude<keyof LaneJobs, "batch">;
export type JobArguments<Name extends JobName> = Parameters<LaneJobs[Name]>;
export type JobResult<Name extends JobName> = ReturnType<LaneJobs[Name]>;

export interface Request<Name extends JobName = JobName> {
  name: Name;
  args: JobArguments<Name>;
}

/** An error loses its class on the way between threads. */
interface Failure {
  message: string;
  isInputError: boolean;
  damagedVolume: string | undefined;
}

export type Reply = { result: unknown } | { failure: Failure };

export function perform<Name extends JobName>(jobs: LaneJobs, { name, args }: Request<Name>): JobResult<Name> {
  return Reflect.apply(jobs[name], jobs, args);
}

export function failureOf(error: unknown): Failure {
  const message = error instanceof XisortError ? error.message : workerFailed(messageOf(error)).message;
  return {
    message,
    isInputError: error instanceof InputError,
    damagedVolume: error instanceof DamagedRunError ? error.volumeName : undefined,
  };
}

export function errorOf({ message, isInputError, damagedVolume }: Failure): XisortError {
  if (damagedVolume !== undefined) return new DamagedRunError(message, damagedVolume);
  return isInputError ? new InputError(message) : new EnvironmentError(message);
}

export function workerFailed(reason: string): EnvironmentError {
  return new EnvironmentError(
    `a worker thread failed: ${reason}; run again, with a lower -j or --mem if resources are short`,
  );
}
