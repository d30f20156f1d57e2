/** Writes src/generated: Prisma's client, and the migrations as a module, so that they travel with the code. */
import { spawnSync } from 'node:child_process';
import { writeFileSync } from 'node:fs';
import { createRequire } from 'node:module';
import { readMigrations, SCHEMA } from './schema.js';

const prisma = createRequire(import.meta.url).resolve('prisma/build/index.js');
const { status, stdout, stderr } = spawnSync(process.execPath, [prisma, 'generate', '--schema', SCHEMA], {
  encoding: 'utf8',
  env: {
    ...process.env,
    // Prisma downloads its schema engine unless this names a file. `generate` never runs it.
    PRISMA_SCHEMA_ENGINE_BINARY: process.execPath,
    CHECKPOINT_DISABLE: '1',
    PRISMA_HIDE_UPDATE_MESSAGE: '1',
  },
});
if (status !== 0) {
  console.error(stdout, stderr);
  process.exit(1);
}

writeFileSync(
  new URL('../src/generated/migrations.ts', import.meta.url),
  `export const MIGRATIONS: readonly { name: string; sql: string }[] = ${JSON.stringify(readMigrations())};\n`,
);
