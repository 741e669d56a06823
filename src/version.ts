/** A test holds this to package.json, which is not worth reading at every start. */
export const VERSION = "0.1.0";
