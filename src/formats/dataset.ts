import type { InputError } from "../errors.js";
import type { Format } from "../options.js";
import type { Input } from "../storage/input.js";
import type { Recoder } from "../storage/readers.js";
import type { FixedLayout } from "./fixed/layout.js";
import type { TextLayout } from "./text/layout.js";

/** How to cut records and build their keys. Plain data, because it travels to the workers. */
export type Layout = FixedLayout | TextLayout;

/** Where a stretch of records begins in its input. */
export interface Place {
  /** The input's name, ready for a message. */
  name: string;
  /** Records before this place, headers aside. */
  record: number;
  /** The line that begins here, from 1. Text only. */
  line: number;
  /** Bytes before this place, after decompression. */
  byte: number;
  /** What a last row without a line end gets. Text only. */
  lineEnd?: string;
}

/** One input's records. Inputs are opened one at a time, so their number is not bound by descriptors. */
export interface Source {
  input: Input;
  /** Consumes and verifies whatever stands before the first record. Later calls give the same place. */
  begin(): Promise<Place>;
  /** Throws if the records' total size is not what the header promised. */
  verifyLength?: (bytes: number) => void;
}

/** The inputs of one command, with everything that was detected about them. */
export interface Dataset {
  format: Format;
  layout: Layout;
  sources: Source[];
  /** What stands before the records in the output. Its length does not depend on `records`. */
  header(records: number): Uint8Array;
  headerHoldsCount: boolean;
  /** Returns header and records to the input's encoding, where reading changed it. */
  createEncoder?: () => Recoder;
}

/** Bytes in the kernel's memory that begin with a record. */
export interface Stretch {
  start: number;
  end: number;
  place: Place;
}

/** The whole records at the start of a stretch. */
export interface Cut {
  bytes: number;
  records: number;
  lines: number;
  warning?: string;
}

/** A format's side of the work on a chunk. It runs beside the kernel, on any thread. */
export interface RecordReader {
  /**
   * Finds the last record boundary. When the input ends with this stretch, takes all of it or throws;
   * it may then append a line end, for which there is room.
   */
  cut(stretch: Stretch, endsInput: boolean): Cut;
  /**
   * Adds the records from address `from` on to the kernel's batch, until the batch is full or the
   * stretch, which holds whole records, ends. Returns the address reached. Throws on a bad key.
   */
  extract(stretch: Stretch, from: number): number;
  /** The place of the stretch's record number `index`. */
  locate(stretch: Stretch, index: number): Place;
  /** Explains why the record that begins the stretch does not fit in `limit` bytes. */
  tooLong(stretch: Stretch, limit: number): InputError;
}
