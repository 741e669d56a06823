/** Every failure xisort foresees. The message reads "cause; where; what to do". */
export class XisortError extends Error {
  override readonly name: string = "XisortError";
  /** What the command line exits with. */
  readonly exitCode: number = 3;
}

/** The options are wrong, or contradict each other or the input. */
export class UsageError extends XisortError {
  override readonly name: string = "UsageError";
  override readonly exitCode: number = 2;
}

/** An input is missing, malformed or ambiguous. */
export class InputError extends XisortError {
  override readonly name: string = "InputError";
  override readonly exitCode: number = 2;
}

/** The machine failed: a full disk, an I/O error, no memory, a damaged run. */
export class EnvironmentError extends XisortError {
  override readonly name: string = "EnvironmentError";
}

/** The reader of the output went away, as `head` does. */
export class ClosedPipeError extends EnvironmentError {
  override readonly name: string = "ClosedPipeError";
  override readonly exitCode: number = 141;
}

/** The caller's signal fired; `cause` is its reason. */
export class AbortError extends XisortError {
  override readonly name: string = "AbortError";
  override readonly exitCode: number = 130;
}
