import { defineConfig } from "vitest/config";

export default defineConfig({
  // The timeout only catches hangs: no test measures time.
  test: { include: ["test/**/*.test.ts"], testTimeout: 180_000, hookTimeout: 180_000 },
});
