import type { BackupSummary } from '@prothgrid/coordinator/backup';
import { FolderInUseError } from '@prothgrid/engine/files';
import { InputError } from '@prothgrid/shared/errors';
import { formatBytes, formatCount, plural } from '@prothgrid/shared/units';
import { type Command, Option } from 'commander';
import { Client } from '../client/index.js';
import { dataOption, jsonOption } from '../options/common.js';
import { interruptSignal } from '../terminal/interrupt.js';
import { createLog } from '../terminal/log.js';
import { print, printable, printJson, tell } from '../terminal/output.js';

interface Flags {
  readonly server?: string;
  readonly token?: string;
  readonly data: string;
  readonly json?: boolean;
}

/** Says what was done with a backup, and what it holds. */
export async function reportBackup(
  done: string,
  file: string,
  summary: BackupSummary,
  json?: boolean,
): Promise<void> {
  const { createdAt, tables, bundles, missingBundles, bytes } = summary;
  if (missingBundles > 0)
    tell(
      `Warning: the proof store had lost ${formatCount(missingBundles)} of its bundles, so the backup lacks them.`,
    );
  if (json === true) return printJson({ file, ...summary });
  const contents = `${tables} tables and ${plural(bundles, 'bundle')} of proofs`;
  return print(
    `${done} ${printable(file)}: ${contents} as of ${createdAt.slice(0, 19)}Z, in ${formatBytes(bytes)}.`,
  );
}

async function* download(flags: Flags, signal: AbortSignal): AsyncGenerator<Uint8Array> {
  const { server, data: folder, json } = flags;
  const { backupOf } = await import('@prothgrid/coordinator/backup');
  const chunks =
    server === undefined
      ? backupOf({ folder, env: process.env, log: createLog({ json }) })
      : await (await Client.connect({ ...flags, server })).download('backup');
  try {
    for await (const chunk of chunks) {
      signal.throwIfAborted();
      yield chunk;
    }
  } catch (error) {
    if (!(error instanceof FolderInUseError)) throw error;
    throw new InputError(
      `The data folder ${folder} is in use. Give its grid's address in --server, or stop it.`,
    );
  }
}

export function register(program: Command): void {
  program
    .command('backup')
    .description('Write the database and the proofs to one file, while the grid runs.')
    .argument('<file>', 'the file to write')
    .addOption(
      new Option('--server <url>', 'ask this coordinator; else DATABASE_URL or --data is read').env(
        'PROTHGRID_SERVER',
      ),
    )
    .addOption(new Option('--token <token>', 'the admin token, for --server').env('PROTHGRID_ADMIN_TOKEN'))
    .addOption(dataOption('grid'))
    .addOption(jsonOption())
    .addHelpText('after', '\nExample:\n  prothgrid backup grid.backup --server http://127.0.0.1:8420')
    .action(async (file: string, flags: Flags) => {
      const { saveBackup } = await import('@prothgrid/coordinator/backup');
      await reportBackup(
        'Wrote',
        file,
        await saveBackup(file, download(flags, interruptSignal())),
        flags.json,
      );
    });
}
