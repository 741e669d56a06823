// Sorts by where a word lies between the least and the greatest, not by comparing. A large input is
// partitioned into buckets that fit the cache; a bucket is scattered over more slots than it has
// words, which leaves it almost sorted; an insertion pass finishes it. Whatever stays crowded is
// distributed again over its own, narrower range, and in the end goes to the merge sort.

import { mergeSort } from "./merge-sort";
import { insertionSort, setWord, takePresorted, WORD, wordAt } from "./words";

/** Below this, clearing and summing the slots costs more than inserting. */
const INSERTION_MAX_WORDS: usize = 20;

/** With its copy and its slots, this many words fit a second-level cache; and a slot's offset fits 16 bits. */
export const CACHED_WORDS: usize = 32768;

/** A bucket of this size stays close to the first-level cache. */
const BUCKET_WORDS: usize = 4096;

/** A scatter to more places than this outruns the TLB. A bucket's number also fits a byte. */
const MAX_BUCKETS: usize = 256;

/** Sixteen bits tell apart a float's sign, its exponent and sixteen steps of its fraction. */
const MAX_CELL_BITS: u32 = 16;
const MAX_SLOT_BITS: u32 = 16;

/** A word that must move back this far shows a crowded slot. */
const CROWDED_DISTANCE: usize = 8;

/** Only contrived inputs nest deeper. The merge sort then keeps the worst case at O(n log n). */
const MAX_DEPTH: usize = 8;

const CELL_COUNTS = memory.data((1 << MAX_CELL_BITS) * sizeof<u32>(), 16);
const CELL_BUCKETS = memory.data(1 << MAX_CELL_BITS, 16);
const SLOTS = memory.data((1 << MAX_SLOT_BITS) * sizeof<u16>() + 16, 16);
const BUCKET_CURSORS = memory.data(i32(MAX_BUCKETS * sizeof<u32>()), 16);

// What outlives a recursive call has one copy for each depth.
const BUCKET_ENDS = memory.data(i32(MAX_DEPTH * MAX_BUCKETS * sizeof<u32>()), 16);
const SCATTERED = memory.data(i32((MAX_DEPTH + 1) * CACHED_WORDS * WORD), 16);

let least: u64 = 0;
let greatest: u64 = 0;

/** Sorts `from` into `target`, which is `from` or `other`. Both may be overwritten. */
export function distributionSort(from: usize, other: usize, count: usize, target: usize): void {
  distribute(from, other, count, target, 0);
}

function distribute(from: usize, other: usize, count: usize, target: usize, depth: usize): void {
  if (count <= INSERTION_MAX_WORDS) insertionSort(from, count, target);
  else if (takePresorted(from, count, target)) return;
  else if (depth === MAX_DEPTH) mergeSort(from, other, count, target);
  else if (count <= CACHED_WORDS) sortInCache(from, count, target, depth);
  else partition(from, other, count, target, depth);
}

/** Sets `least` and `greatest`. */
function findRange(words: usize, count: usize): void {
  let low = wordAt(words, count - 1);
  let high = low;
  const end = words + (count & ~1) * WORD;
  for (let at = words; at < end; at += 2 * WORD) {
    const first = load<u64>(at);
    const second = load<u64>(at, WORD);
    low = min(low, min(first, second));
    high = max(high, max(first, second));
  }
  least = low;
  greatest = high;
}

/** The shift that brings the range down to `bits` bits. */
// @inline
function shiftFor(bits: u32): u64 {
  return u64(max(64 - i32(clz(greatest - least)) - i32(bits), 0));
}

// @inline
function bitLength(count: usize): u32 {
  return 32 - clz(u32(count));
}

function partition(from: usize, other: usize, count: usize, target: usize, depth: usize): void {
  findRange(from, count);
  const base = least;
  // Eight words or more to a cell keep the table's cost small beside the scatter's.
  const shift = shiftFor(min(bitLength(count) - 4, MAX_CELL_BITS));
  const cells = usize((greatest - base) >> shift) + 1;
  const ends = BUCKET_ENDS + depth * MAX_BUCKETS * sizeof<u32>();

  countCells(from, count, base, shift, cells);
  const buckets = groupCells(cells, count, other, ends);
  scatterToBuckets(from, count, base, shift);

  let start: usize = 0;
  for (let bucket: usize = 0; bucket < buckets; bucket++) {
    const end: usize = load<u32>(ends + bucket * sizeof<u32>());
    distribute(other + start * WORD, from + start * WORD, end - start, target + start * WORD, depth + 1);
    start = end;
  }
}

function countCells(words: usize, count: usize, base: u64, shift: u64, cells: usize): void {
  memory.fill(CELL_COUNTS, 0, cells * sizeof<u32>());
  const end = words + count * WORD;
  for (let at = words; at < end; at += WORD) {
    const cell = usize((load<u64>(at) - base) >> shift) << 2;
    store<u32>(cell, load<u32>(cell, CELL_COUNTS) + 1, CELL_COUNTS);
  }
}

/** Groups neighbouring cells into buckets of similar size, laid out from `destination`. Returns how many. */
function groupCells(cells: usize, count: usize, destination: usize, ends: usize): usize {
  const share = max(BUCKET_WORDS, count / MAX_BUCKETS + 1);
  let bucket: usize = 0;
  let start: usize = 0;
  let total: usize = 0;
  store<u32>(BUCKET_CURSORS, destination);
  for (let cell: usize = 0; cell < cells; cell++) {
    const size: usize = load<u32>(cell << 2, CELL_COUNTS);
    // A heavy cell is often one repeated value, which costs nothing to sort if it is left alone. It may
    // close a bucket early only while the buckets left can still take a share each.
    const isHeavy =
      size >= share && total > start && (MAX_BUCKETS - bucket - 2) * share >= count - total - size;
    if (size > 0 && (total - start >= share || isHeavy)) {
      store<u32>(ends + bucket * sizeof<u32>(), total);
      bucket++;
      store<u32>(bucket << 2, destination + total * WORD, BUCKET_CURSORS);
      start = total;
    }
    store<u8>(cell, bucket, CELL_BUCKETS);
    total += size;
  }
  store<u32>(ends + bucket * sizeof<u32>(), total);
  return bucket + 1;
}

function scatterToBuckets(words: usize, count: usize, base: u64, shift: u64): void {
  const end = words + count * WORD;
  for (let at = words; at < end; at += WORD) {
    const word = load<u64>(at);
    const bucket = usize(load<u8>(usize((word - base) >> shift), CELL_BUCKETS)) << 2;
    const cursor: usize = load<u32>(bucket, BUCKET_CURSORS);
    store<u32>(bucket, cursor + WORD, BUCKET_CURSORS);
    store<u64>(cursor, word);
  }
}

function sortInCache(from: usize, count: usize, target: usize, depth: usize): void {
  findRange(from, count);
  const base = least;
  const shift = shiftFor(min(bitLength(count) + 1, MAX_SLOT_BITS));
  const scattered = SCATTERED + depth * CACHED_WORDS * WORD;
  scatterToSlots(from, count, base, shift, usize((greatest - base) >> shift) + 1, scattered);

  insertionSort(scattered, 3, target);
  for (let next = insertNearby(scattered, 3, count, target); next < count; ) {
    const slot = (wordAt(scattered, next) - base) >> shift;
    let start = next;
    let end = next;
    while (start > 0 && (wordAt(scattered, start - 1) - base) >> shift === slot) start--;
    while (end < count && (wordAt(scattered, end) - base) >> shift === slot) end++;
    distribute(
      scattered + start * WORD,
      target + start * WORD,
      end - start,
      target + start * WORD,
      depth + 1,
    );
    // The recursion spoilt the slot's copy, and the search above must still stop at its edge.
    setWord(scattered, end - 1, wordAt(target, end - 1));
    next = insertNearby(scattered, end, count, target);
  }
}

function scatterToSlots(
  words: usize,
  count: usize,
  base: u64,
  shift: u64,
  slots: usize,
  target: usize,
): void {
  memory.fill(SLOTS, 0, slots * sizeof<u16>());
  const end = words + count * WORD;
  for (let at = words; at < end; at += WORD) {
    const slot = usize((load<u64>(at) - base) >> shift) << 1;
    store<u16>(slot, load<u16>(slot, SLOTS) + 1, SLOTS);
  }
  countsToOffsets(slots);
  for (let at = words; at < end; at += WORD) {
    const word = load<u64>(at);
    const slot = usize((word - base) >> shift) << 1;
    const offset: usize = load<u16>(slot, SLOTS);
    store<u16>(slot, offset + 1, SLOTS);
    setWord(target, offset, word);
  }
}

/** An exclusive prefix sum, eight slots a step. */
function countsToOffsets(slots: usize): void {
  const zero = i16x8.splat(0);
  let carry = zero;
  for (let at: usize = 0; at < slots * sizeof<u16>(); at += 16) {
    const counts = v128.load(at, SLOTS);
    let sums = i16x8.add(counts, i64x2.shl(counts, 16));
    sums = i16x8.add(sums, i64x2.shl(sums, 32));
    sums = i16x8.add(sums, i16x8.shuffle(sums, zero, 8, 8, 8, 8, 3, 3, 3, 3));
    v128.store(at, i16x8.add(carry, i16x8.sub(sums, counts)), SLOTS);
    carry = i16x8.add(carry, i16x8.shuffle(sums, sums, 7, 7, 7, 7, 7, 7, 7, 7));
  }
}

/**
 * Goes on with an insertion sort whose first `sorted` words, three or more, are in `target`. The two
 * greatest stay in registers, so a word that moves back two places or fewer takes no branch.
 * Returns `count`, or the index of a word in a crowded slot.
 */
function insertNearby(words: usize, sorted: usize, count: usize, target: usize): usize {
  let written = wordAt(target, sorted - 3);
  let second = wordAt(target, sorted - 2);
  let top = wordAt(target, sorted - 1);
  let out = target + (sorted - 2) * WORD;
  const end = words + count * WORD;
  for (let at = words + sorted * WORD; at < end; at += WORD) {
    const word = load<u64>(at);
    const lower = min(top, word);
    const third = min(second, lower);
    top = max(top, word);
    second = max(second, lower);
    if (third >= written) {
      store<u64>(out, third);
      written = third;
    } else {
      let hole = out;
      for (; hole > target && load<u64>(hole - WORD) > third; hole -= WORD) {
        if (out - hole === CROWDED_DISTANCE * WORD) return (at - words) / WORD;
        store<u64>(hole, load<u64>(hole - WORD));
      }
      store<u64>(hole, third);
    }
    out += WORD;
  }
  store<u64>(out, second);
  store<u64>(out, top, WORD);
  return count;
}
