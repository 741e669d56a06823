import { createRequire } from "node:module";
import { fileURLToPath } from "node:url";

/** A test holds this to package.json, which is not worth reading at every start. */
export const VERSION = "0.1.0";

/** This file lies one directory below the package's root, as source and in every bundle. */
export function packageFile(path: string): string {
  return fileURLToPath(new URL(`../${path}`, import.meta.url));
}

/** For a module that most runs do not need, and that is wanted without waiting. */
export function loadNow<Module>(name: string): Module {
  return createRequire(import.meta.url)(name);
}
