export { sortFile } from "./cluster/coordinator.js";
export { argsort, sort } from "./engine/arrays.js";
export { checkFile } from "./engine/check-file.js";
export { mergeFiles } from "./engine/sort-file.js";
export { AbortError, EnvironmentError, InputError, UsageError, XisortError } from "./errors.js";
export { type DisorderOptions, disorder } from "./measure/disorder.js";
export type { Stats } from "./measure/stats.js";
export type {
  CheckOptions,
  MergeOptions,
  NumberArray,
  OrderOptions,
  Progress,
  SortOptions,
} from "./options.js";
export { totalOrder } from "./order/total-order.js";
export type { CheckReport, Report } from "./report.js";
