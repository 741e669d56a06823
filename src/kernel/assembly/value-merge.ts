// Merges a batch of bare values that consists of sorted stretches, one for each run. A heap step for
// every value would cost 25 ns or more. Instead each round gathers, from all stretches, the values up
// to a common bound, few enough to stay in the cache, and orders them there.

import { MAX_FAN_IN } from "../constants";
import { batch } from "./batch";
import { CACHED_WORDS, distributionSort } from "./distribution-sort";
import { mergeStretches } from "./merge-sort";
import { mayDistribute } from "./word-sort";
import { WORD } from "./words";

/** Distributing costs about as much as the two levels of merging that four pieces need. */
const MAX_MERGED_PIECES: usize = 4;

/** A round stays near the first-level cache unless that makes each stretch's piece shorter than this. */
const ROUND_WORDS: usize = 8192;
const MIN_PIECE_WORDS: usize = 128;

@unmanaged
class Stretch {
  next: usize;
  end: usize;
}

const STRETCHES = memory.data(MAX_FAN_IN * offsetof<Stretch>(), 8);
const PIECE_EDGES = memory.data((MAX_FAN_IN + 1) * sizeof<u32>(), 8);
const GATHERED = memory.data(i32(CACHED_WORDS * WORD), 16);

let stretchesEnd = STRETCHES;
let closedWords: usize = 0;

/** Declares the values added since the last call to be one sorted stretch. */
export function closeStretch(): void {
  if (batch.count === closedWords) return;
  const stretch = changetype<Stretch>(stretchesEnd);
  stretch.next = batch.words + closedWords * WORD;
  stretch.end = batch.words + batch.count * WORD;
  stretchesEnd += offsetof<Stretch>();
  closedWords = batch.count;
}

export function mergeValues(): void {
  const target = batch.spare;
  for (let out = target; stretchesEnd > STRETCHES; ) out += mergeRound(out);
  closedWords = 0;
  batch.spare = batch.words;
  batch.words = target;
}

/** Returns the bytes written. */
function mergeRound(target: usize): usize {
  const stretches = (stretchesEnd - STRETCHES) / offsetof<Stretch>();
  const pieceBytes = min(max(ROUND_WORDS / stretches, MIN_PIECE_WORDS), CACHED_WORDS / stretches) * WORD;

  // No value beyond a stretch's piece is below the piece's last, so all up to the least such last are final.
  let bound = u64.MAX_VALUE;
  for (let entry = STRETCHES; entry < stretchesEnd; entry += offsetof<Stretch>()) {
    const stretch = changetype<Stretch>(entry);
    if (stretch.end - stretch.next > pieceBytes) bound = min(bound, load<u64>(stretch.next + pieceBytes - WORD));
  }

  let bytes: usize = 0;
  let pieces: usize = 0;
  let kept = STRETCHES;
  for (let entry = STRETCHES; entry < stretchesEnd; entry += offsetof<Stretch>()) {
    const next = changetype<Stretch>(entry).next;
    const end = changetype<Stretch>(entry).end;
    const taken = copyUpTo(next, min(end - next, pieceBytes), bound, GATHERED + bytes);
    if (taken > 0) {
      bytes += taken;
      store<u32>(PIECE_EDGES + ++pieces * sizeof<u32>(), bytes);
    }
    if (next + taken < end) {
      changetype<Stretch>(kept).next = next + taken;
      changetype<Stretch>(kept).end = end;
      kept += offsetof<Stretch>();
    }
  }
  stretchesEnd = kept;

  if (mayDistribute && pieces > MAX_MERGED_PIECES) distributionSort(GATHERED, target, bytes / WORD, target);
  else mergeStretches(GATHERED, target, PIECE_EDGES, pieces, target);
  return bytes;
}

/** Copies the leading values that are at most `bound`. Returns their bytes. */
// @inline
function copyUpTo(from: usize, limit: usize, bound: u64, target: usize): usize {
  let done: usize = 0;
  for (; done + 4 * WORD <= limit && load<u64>(from + done, 3 * WORD) <= bound; done += 4 * WORD) {
    v128.store(target + done, v128.load(from + done));
    v128.store(target + done, v128.load(from + done, 16), 16);
  }
  for (; done < limit && load<u64>(from + done) <= bound; done += WORD) {
    store<u64>(target + done, load<u64>(from + done));
  }
  return done;
}
