import { mkdir, readFile } from 'node:fs/promises';
import { join } from 'node:path';
import { writeAtomically } from '@prothgrid/engine/files';
import { InputError, messageOf } from '@prothgrid/shared/errors';
import type { Grid } from '../../core/context.js';
import { hashToken } from '../../core/tokens.js';
import { enrolTrusted } from '../../ledger/volunteers/enrol.js';

/** The trusted token of the worker that runs beside the coordinator. A revoked one is replaced. */
export async function localWorkerToken(grid: Grid, folder: string): Promise<string> {
  const path = join(folder, 'local-worker-token');
  const saved = (await readFile(path, 'utf8').catch(() => '')).trim();
  if ((await grid.db.volunteer.count({ where: { tokenHash: hashToken(saved), trusted: true } })) > 0)
    return saved;
  // With Postgres and a token from the environment, nothing else has made the folder.
  await mkdir(folder, { recursive: true }).catch((error: unknown) => {
    throw new InputError(`The data folder cannot be made (${messageOf(error)}). Choose another with --data.`);
  });
  const { token } = await enrolTrusted(grid, 'local');
  await writeAtomically(path, `${token}\n`, { mode: 0o600 });
  return token;
}
