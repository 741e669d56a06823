import { distributionSort } from "./distribution-sort";
import { mergeSort } from "./merge-sort";

export let mayDistribute: bool = true;

export function allowDistribution(allowed: bool): void {
  mayDistribute = allowed;
}

/** Sorts in place, by the algorithm in force. */
// @inline
export function sortWords(words: usize, spare: usize, count: usize): void {
  if (mayDistribute) distributionSort(words, spare, count, words);
  else mergeSort(words, spare, count, words);
}
