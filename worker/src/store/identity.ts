import { randomUUID } from 'node:crypto';
import { readFile } from 'node:fs/promises';
import { join } from 'node:path';
import { writeAtomically } from '@prothgrid/engine/files';
import { codeOf, InputError } from '@prothgrid/shared/errors';
import { z } from 'zod';

const identitySchema = z.object({ version: z.literal(1), machine: z.uuid(), token: z.string().optional() });

/** `machine` names this data folder; `token` is the volunteer, and may be used on other machines too. */
export type Identity = z.infer<typeof identitySchema>;

function pathIn(folder: string): string {
  return join(folder, 'identity.json');
}

export async function readIdentity(folder: string): Promise<Identity | undefined> {
  try {
    return identitySchema.parse(JSON.parse(await readFile(pathIn(folder), 'utf8')));
  } catch (error) {
    if (codeOf(error) === 'ENOENT') return undefined;
    throw new InputError(
      `${pathIn(folder)} is damaged or from a newer release. Restore it, or delete it to join anew.`,
    );
  }
}

export async function openIdentity(folder: string): Promise<Identity> {
  const saved = await readIdentity(folder);
  if (saved !== undefined) return saved;
  const identity = { version: 1, machine: randomUUID() } as const;
  await saveIdentity(folder, identity);
  return identity;
}

/** The identity before it is kept, since a token that is lost cannot be had again. */
export async function saveIdentity(folder: string, identity: Identity): Promise<void> {
  const keepPreviousAs = join(folder, 'identity.previous.json');
  await writeAtomically(pathIn(folder), `${JSON.stringify(identity)}\n`, { mode: 0o600, keepPreviousAs });
}
