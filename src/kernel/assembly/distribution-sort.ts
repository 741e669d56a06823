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

const LOW_HALF: u64 = u32.MAX_VALUE;

/** In a range this wide, ignoring the low halves widens it by an eighth at most. */
const MIN_COARSE_RANGE: u64 = 16 * LOW_HALF;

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

/** Sets `least` and `greatest`, or bounds that are nearly as tight. The top halves alone often do, and are quick to scan. */
function findRange(words: usize, count: usize): void {
  let lows = i64x2.splat(wordAt(words, count - 1));
  let highs = lows;
  for (let at = words; at < words + (count & ~3) * WORD; at += 4 * WORD) {
    const first = v128.load(at);
    const second = v128.load(at, 2 * WORD);
    lows = i32x4.min_u(lows, i32x4.min_u(first, second));
    highs = i32x4.max_u(highs, i32x4.max_u(first, second));
  }
  const lastFour = words + (count - 4) * WORD;
  lows = i32x4.min_u(lows, v128.load(lastFour));
  highs = i32x4.max_u(highs, v128.load(lastFour));
  lows = i32x4.min_u(lows, v128.load(lastFour, 2 * WORD));
  highs = i32x4.max_u(highs, v128.load(lastFour, 2 * WORD));
  least = min<u64>(i64x2.extract_lane(lows, 0), i64x2.extract_lane(lows, 1)) & ~LOW_HALF;
  greatest = max<u64>(i64x2.extract_lane(highs, 0), i64x2.extract_lane(highs, 1)) | LOW_HALF;
  if (greatest - least < MIN_COARSE_RANGE) findExactRange(words, count);
}

function findExactRange(words: usize, count: usize): void {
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

// @inline
function placeOf(word: u64, base: u64, shift: u64): usize {
  return usize((word - base) >> shift);
}

// @inline
function countCell(cell: usize): void {
  store<u32>(cell << 2, load<u32>(cell << 2, CELL_COUNTS) + 1, CELL_COUNTS);
}

function countCells(words: usize, count: usize, base: u64, shift: u64, cells: usize): void {
  memory.fill(CELL_COUNTS, 0, cells * sizeof<u32>());
  const end = words + count * WORD;
  let at = words;
  for (; at + 4 * WORD <= end; at += 4 * WORD) {
    const first = placeOf(load<u64>(at), base, shift);
    const second = placeOf(load<u64>(at, WORD), base, shift);
    const third = placeOf(load<u64>(at, 2 * WORD), base, shift);
    const fourth = placeOf(load<u64>(at, 3 * WORD), base, shift);
    countCell(first);
    countCell(second);
    countCell(third);
    countCell(fourth);
  }
  for (; at < end; at += WORD) countCell(placeOf(load<u64>(at), base, shift));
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

// @inline
function bucketOf(word: u64, base: u64, shift: u64): usize {
  return load<u8>(placeOf(word, base, shift), CELL_BUCKETS);
}

/** Returns the address of the bucket's next word. */
// @inline
function claimInBucket(bucket: usize): usize {
  const cursor: usize = load<u32>(bucket << 2, BUCKET_CURSORS);
  store<u32>(bucket << 2, cursor + WORD, BUCKET_CURSORS);
  return cursor;
}

function scatterToBuckets(words: usize, count: usize, base: u64, shift: u64): void {
  const end = words + count * WORD;
  let at = words;
  for (; at + 4 * WORD <= end; at += 4 * WORD) {
    const low = v128.load(at);
    const high = v128.load(at, 2 * WORD);
    let first = bucketOf(load<u64>(at), base, shift);
    let second = bucketOf(load<u64>(at, WORD), base, shift);
    let third = bucketOf(load<u64>(at, 2 * WORD), base, shift);
    let fourth = bucketOf(load<u64>(at, 3 * WORD), base, shift);
    first = claimInBucket(first);
    second = claimInBucket(second);
    third = claimInBucket(third);
    fourth = claimInBucket(fourth);
    v128.store64_lane(first, low, 0);
    v128.store64_lane(second, low, 1);
    v128.store64_lane(third, high, 0);
    v128.store64_lane(fourth, high, 1);
  }
  for (; at < end; at += WORD) store<u64>(claimInBucket(bucketOf(load<u64>(at), base, shift)), load<u64>(at));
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

/** Returns the slot's count, or later its offset, and adds one to it. */
// @inline
function claimInSlot(slot: usize): usize {
  const claimed: usize = load<u16>(slot << 1, SLOTS);
  store<u16>(slot << 1, claimed + 1, SLOTS);
  return claimed;
}

function countSlots(words: usize, count: usize, base: u64, shift: u64): void {
  for (let index: usize = 0; index < (count & ~3); index += 4) {
    const at = words + index * WORD;
    const first = placeOf(load<u64>(at), base, shift);
    const second = placeOf(load<u64>(at, WORD), base, shift);
    const third = placeOf(load<u64>(at, 2 * WORD), base, shift);
    const fourth = placeOf(load<u64>(at, 3 * WORD), base, shift);
    claimInSlot(first);
    claimInSlot(second);
    claimInSlot(third);
    claimInSlot(fourth);
  }
  for (let index = count & ~3; index < count; index++)
    claimInSlot(placeOf(wordAt(words, index), base, shift));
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
  countSlots(words, count, base, shift);
  countsToOffsets(slots);
  const end = words + count * WORD;
  let at = words;
  for (; at + 4 * WORD <= end; at += 4 * WORD) {
    const low = v128.load(at);
    const high = v128.load(at, 2 * WORD);
    let first = placeOf(load<u64>(at), base, shift);
    let second = placeOf(load<u64>(at, WORD), base, shift);
    let third = placeOf(load<u64>(at, 2 * WORD), base, shift);
    let fourth = placeOf(load<u64>(at, 3 * WORD), base, shift);
    first = claimInSlot(first);
    second = claimInSlot(second);
    third = claimInSlot(third);
    fourth = claimInSlot(fourth);
    v128.store64_lane(target + (first << 3), low, 0);
    v128.store64_lane(target + (second << 3), low, 1);
    v128.store64_lane(target + (third << 3), high, 0);
    v128.store64_lane(target + (fourth << 3), high, 1);
  }
  for (; at < end; at += WORD)
    setWord(target, claimInSlot(placeOf(load<u64>(at), base, shift)), load<u64>(at));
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
