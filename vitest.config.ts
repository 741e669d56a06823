import { defineConfig } from "vitest/config";

const SLURM_TESTS = "test/cluster/slurm.test.ts";

// The timeouts only catch hangs: no test measures time.
const patience = { testTimeout: 180_000, hookTimeout: 180_000 };

export default defineConfig({
  test: {
    // Many tests wait for child processes, so even two cores can run two files at once.
    maxWorkers: "100%",
    projects: [
      { test: { name: "local", include: ["test/**/*.test.ts"], exclude: [SLURM_TESTS], ...patience } },
      { test: { name: "cluster", include: [SLURM_TESTS], ...patience } },
    ],
  },
});
