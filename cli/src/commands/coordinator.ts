import type { Command } from 'commander';
import { dataOption, jsonOption, threadsOption } from '../options/common.js';
import { hostOption, portOption, type ServingFlags } from '../options/serving.js';
import { serve } from '../serving/serve.js';
import { aborted } from '../terminal/interrupt.js';

export function register(program: Command): void {
  program
    .command('coordinator')
    .description('Run a coordinator, with a verifier and no worker.')
    .addOption(portOption())
    .addOption(hostOption())
    .addOption(dataOption('grid'))
    .addOption(threadsOption())
    .option('--no-verifier', 'leave the checking of results to `prothgrid verifier` processes')
    .addOption(jsonOption())
    .addHelpText(
      'after',
      '\nExample:\n  DATABASE_URL=postgres://localhost/prothgrid REDIS_URL=redis://localhost prothgrid coordinator',
    )
    .action((flags: ServingFlags & { readonly verifier: boolean }) =>
      serve(flags, { verifier: flags.verifier }, (_, signal) => aborted(signal)),
    );
}
