import { readdir } from 'node:fs/promises';
import { join, resolve } from 'node:path';
import { readConfig, type WorkerConfig } from '@prothgrid/worker/config';
import { gridAddress } from '@prothgrid/worker/daemon';
import { defaultFolder } from '../../options/common.js';

export type WorkerFlags = Readonly<Record<string, unknown>> & {
  readonly config?: string;
  readonly json?: boolean;
};

export function configOf(flags: WorkerFlags): Promise<WorkerConfig> {
  const named = flags.config ?? process.env['PROTHGRID_WORKER_CONFIG'];
  const path = named ?? join(defaultFolder('worker'), 'config.json');
  return readConfig({ flags, env: process.env, file: { path, named: named !== undefined } });
}

/** Each grid has a default folder of its own, so that one grid's token is never shown to another. */
export function folderFor(url: string, data: string | undefined): string {
  return data === undefined
    ? join(defaultFolder('worker'), gridAddress(url).host.replace(/[^\w.-]/g, '_'))
    : resolve(data);
}

/** The folder that was named, or else the default one of every grid. */
export async function foldersOf(flags: WorkerFlags): Promise<string[]> {
  const { data } = await configOf(flags);
  if (data !== undefined) return [resolve(data)];
  const entries = await readdir(defaultFolder('worker'), { withFileTypes: true }).catch(() => []);
  return entries
    .filter((entry) => entry.isDirectory())
    .map(({ name }) => join(defaultFolder('worker'), name));
}
