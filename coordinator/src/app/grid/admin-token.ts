import { mkdir, readFile } from 'node:fs/promises';
import { join } from 'node:path';
import { writeAtomically } from '@prothgrid/engine/files';
import { InputError, messageOf } from '@prothgrid/shared/errors';
import type { Environment } from '../../core/settings.js';
import { newToken } from '../../core/tokens.js';

export function adminTokenPath(folder: string): string {
  return join(folder, 'admin-token');
}

/** The token from the environment, or else the one in the data folder, which is made if there is none. */
export async function findAdminToken(folder: string, env: Environment): Promise<string> {
  const given = env['PROTHGRID_ADMIN_TOKEN'] ?? '';
  if (given !== '') return given;
  const saved = (await readFile(adminTokenPath(folder), 'utf8').catch(() => '')).trim();
  if (saved !== '') return saved;
  const token = newToken();
  try {
    await mkdir(folder, { recursive: true });
    await writeAtomically(adminTokenPath(folder), `${token}\n`, { mode: 0o600 });
  } catch (error) {
    throw new InputError(
      `The data folder cannot be written (${messageOf(error)}). Choose another with --data.`,
    );
  }
  return token;
}
