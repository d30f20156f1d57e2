import type { Command } from 'commander';
import { dataOption, jsonOption } from '../options/common.js';
import { createLog } from '../terminal/log.js';
import { reportBackup } from './backup.js';

interface Flags {
  readonly check?: boolean;
  readonly data: string;
  readonly json?: boolean;
}

export function register(program: Command): void {
  program
    .command('restore')
    .description('Load a backup into an empty database: DATABASE_URL, or else the data folder.')
    .argument('<file>', 'a file that `prothgrid backup` wrote')
    .option('--check', 'only check that the file is whole')
    .addOption(dataOption('grid'))
    .addOption(jsonOption())
    .addHelpText('after', '\nExample:\n  prothgrid restore grid.backup --data new-grid')
    .action(async (file: string, { check, data: folder, json }: Flags) => {
      const { checkBackup, restoreBackup } = await import('@prothgrid/coordinator/backup');
      if (check === true) return reportBackup('Checked', file, await checkBackup(file), json);
      const summary = await restoreBackup(file, { folder, env: process.env, log: createLog({ json }) });
      return reportBackup('Restored', file, summary, json);
    });
}
