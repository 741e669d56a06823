import { insertionSort, moveWords, setWord, takePresorted, WORD, wordAt } from "./words";

/** A leaf is sorted in registers, of which x64 leaves us about this many. */
const LEAF_WORDS: usize = 8;

/** Looking for order costs one mispredicted branch, which only a stretch this long pays back. */
const PRESORTED_MIN_WORDS: usize = 128;

/** Sorts `from` into `target`, which is `from` or `other`. Both are overwritten. */
export function mergeSort(from: usize, other: usize, count: usize, target: usize): void {
  if (count <= LEAF_WORDS) {
    if (count === LEAF_WORDS) sortLeaf(from, target);
    else insertionSort(from, count, target);
    return;
  }
  if (count >= PRESORTED_MIN_WORDS && takePresorted(from, count, target)) return;
  const halves = target === from ? other : from;
  // Whole leaves go left, so that only the last leaf of all is short.
  const leftCount = ((count + 2 * LEAF_WORDS - 1) / (2 * LEAF_WORDS)) * LEAF_WORDS;
  const split = leftCount * WORD;
  mergeSort(from, other, leftCount, halves);
  mergeSort(from + split, other + split, count - leftCount, halves + split);
  mergeHalves(halves, halves + split, halves + count * WORD, target);
}

/**
 * Merges `count` sorted stretches of `from` into `target`, which is `from` or `other`.
 * `edges` lists their `count + 1` byte offsets.
 */
export function mergeStretches(from: usize, other: usize, edges: usize, count: usize, target: usize): void {
  const start: usize = load<u32>(edges);
  const end: usize = load<u32>(edges + count * sizeof<u32>());
  if (count === 1) {
    moveWords(target + start, from + start, (end - start) / WORD);
    return;
  }
  const halves = target === from ? other : from;
  const rightEdges = edges + (count >> 1) * sizeof<u32>();
  mergeStretches(from, other, edges, count >> 1, halves);
  mergeStretches(from, other, rightEdges, count - (count >> 1), halves);
  mergeHalves(halves + start, halves + load<u32>(rightEdges), halves + end, target + start);
}

/**
 * Merges from both ends at once and without branches: the two ends are independent chains of loads,
 * which the processor overlaps. In as many steps as the shorter side has words, neither end can run
 * off a side or meet the other, so the inner loop needs no bounds check.
 */
function mergeHalves(start: usize, middle: usize, end: usize, target: usize): void {
  let left = start;
  let leftEnd = middle;
  let right = middle;
  let rightEnd = end;
  let front = target;
  let back = target + (end - start);
  while (left < leftEnd && right < rightEnd && load<u64>(leftEnd - WORD) > load<u64>(right)) {
    const stop = front + min(leftEnd - left, rightEnd - right);
    do {
      const leftLeast = load<u64>(left);
      const rightLeast = load<u64>(right);
      const rightStep = usize(rightLeast < leftLeast) << 3;
      store<u64>(front, min(leftLeast, rightLeast));
      front += WORD;
      left += WORD - rightStep;
      right += rightStep;

      const leftGreatest = load<u64>(leftEnd - WORD);
      const rightGreatest = load<u64>(rightEnd - WORD);
      const leftStep = usize(rightGreatest < leftGreatest) << 3;
      back -= WORD;
      store<u64>(back, max(leftGreatest, rightGreatest));
      leftEnd -= leftStep;
      rightEnd -= WORD - leftStep;
    } while (front < stop);
  }
  if (left < leftEnd) memory.copy(front, left, leftEnd - left);
  if (right < rightEnd) memory.copy(front + (leftEnd - left), right, rightEnd - right);
}

// @inline
function sortFour(from: usize, target: usize): void {
  const firstLow = min(wordAt(from, 0), wordAt(from, 1));
  const firstHigh = max(wordAt(from, 0), wordAt(from, 1));
  const secondLow = min(wordAt(from, 2), wordAt(from, 3));
  const secondHigh = max(wordAt(from, 2), wordAt(from, 3));
  const innerLow = max(firstLow, secondLow);
  const innerHigh = min(firstHigh, secondHigh);
  setWord(target, 0, min(firstLow, secondLow));
  setWord(target, 1, min(innerLow, innerHigh));
  setWord(target, 2, max(innerLow, innerHigh));
  setWord(target, 3, max(firstHigh, secondHigh));
}

const LEAF_HALVES = memory.data(i32(LEAF_WORDS * WORD), 16);

function sortLeaf(from: usize, target: usize): void {
  const half = (LEAF_WORDS >> 1) * WORD;
  sortFour(from, LEAF_HALVES);
  sortFour(from + half, LEAF_HALVES + half);
  mergeHalves(LEAF_HALVES, LEAF_HALVES + half, LEAF_HALVES + 2 * half, target);
}
