import { availableParallelism } from 'node:os';
import { defineConfig } from 'vitest/config';
import { BaseSequencer, type TestSpecification } from 'vitest/node';

/** It needs the npm registry, so only `npm run test:install` runs it. */
const INSTALL_TEST = 'e2e/install.test.ts';

/** The end-to-end files take longest. With them first, the short unit files fill the cores up to the end. */
class EndToEndFirst extends BaseSequencer {
  override async sort(files: TestSpecification[]): Promise<TestSpecification[]> {
    const isUnit = ({ project }: TestSpecification): number => Number(project.name === 'unit');
    return (await super.sort(files)).toSorted((a, b) => isUnit(a) - isUnit(b));
  }
}

const unit = { name: 'unit', include: ['*/src/**/*.test.ts'], testTimeout: 120_000, hookTimeout: 120_000 };
const e2e = {
  name: 'e2e',
  include: ['e2e/**/*.test.ts'],
  exclude: [INSTALL_TEST],
  testTimeout: 300_000,
  hookTimeout: 180_000,
};
const install = { name: 'install', include: [INSTALL_TEST], testTimeout: 600_000, hookTimeout: 600_000 };

export default defineConfig(({ mode }) => ({
  test: {
    // Workspaces import each other's built files, which must load as Node loads them.
    server: { deps: { external: [/\/dist\//] } },
    // The default leaves a core free, which on two cores is half of them. Each grid takes some 500 MB.
    maxWorkers: Math.min(Math.max(availableParallelism(), 2), 6),
    sequence: { sequencer: EndToEndFirst },
    projects: (mode === 'install' ? [install] : [unit, e2e]).map((test) => ({
      extends: true as const,
      test,
    })),
  },
}));
