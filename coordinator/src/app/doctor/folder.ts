import { existsSync, mkdtempSync, rmdirSync, statfsSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { FolderInUseError, lockFolder } from '@prothgrid/engine/files';
import { codeOf, InputError, messageOf } from '@prothgrid/shared/errors';
import { formatBytes } from '@prothgrid/shared/units';
import type { Report } from './finding.js';

/** A new embedded database takes about half of this. */
const LEAST_FREE_BYTES = 64 * 2 ** 20;
const AMPLE_FREE_BYTES = 2 ** 30;

export async function isInUse(folder: string): Promise<boolean> {
  if (!existsSync(join(folder, 'lock'))) return false;
  try {
    await (await lockFolder(folder)).release();
    return false;
  } catch (error) {
    if (error instanceof FolderInUseError) return true;
    throw error;
  }
}

function nearestExisting(path: string): string {
  return existsSync(path) || dirname(path) === path ? path : nearestExisting(dirname(path));
}

/** A folder that does not exist is judged by the place where it would be made. */
export async function checkFolder(folder: string): Promise<Report> {
  const place = nearestExisting(folder);
  try {
    rmdirSync(mkdtempSync(join(place, '.prothgrid-doctor-')));
  } catch (error) {
    const reason = codeOf(error) === 'ENOTDIR' ? 'it is no folder' : (codeOf(error) ?? messageOf(error));
    throw new InputError(`Cannot write in ${place} (${reason}). Mend that, or choose another with --data.`);
  }
  const use = place !== folder ? 'can be made' : (await isInUse(folder)) ? 'is in use' : 'is writable';
  const { bavail, bsize, blocks } = statfsSync(place);
  // Some network file systems report no size at all.
  if (blocks === 0) return `${folder} ${use}.`;
  const free = bavail * bsize;
  if (free >= AMPLE_FREE_BYTES) return `${folder} ${use}, with ${formatBytes(free)} free.`;
  const warning = `${folder} has only ${formatBytes(free)} free. Free some space, or choose another with --data.`;
  if (free < LEAST_FREE_BYTES) throw new InputError(warning);
  return { warning };
}
