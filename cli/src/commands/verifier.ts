import { startLoneVerifier } from '@prothgrid/coordinator/grid';
import { plural } from '@prothgrid/shared/units';
import type { Command } from 'commander';
import { defaultFolder, jsonOption, threadsOption } from '../options/common.js';
import { aborted, interruptSignal } from '../terminal/interrupt.js';
import { createLog } from '../terminal/log.js';

async function verifier({
  threads,
  json,
}: {
  readonly threads: number;
  readonly json?: boolean;
}): Promise<void> {
  const signal = interruptSignal();
  const log = createLog({ json });
  const running = await startLoneVerifier({ folder: defaultFolder('grid'), env: process.env, log, threads });
  log.info(`Checking results on ${plural(threads, 'thread')}.`);
  await aborted(signal);
  await running.stop();
}

export function register(program: Command): void {
  program
    .command('verifier')
    .description("Check results for a grid, on any machine that has the coordinator's environment.")
    .addOption(threadsOption())
    .addOption(jsonOption())
    .addHelpText(
      'after',
      '\nExample:\n  DATABASE_URL=postgres://localhost/prothgrid REDIS_URL=redis://localhost prothgrid verifier',
    )
    .action(verifier);
}
