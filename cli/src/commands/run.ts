import type { Command } from 'commander';
import { dataOption, jsonOption, threadsOption } from '../options/common.js';
import { huntOptions } from '../options/hunt.js';
import { rangeOptions } from '../options/range.js';
import { fileOptions, sieveToOption } from '../options/search.js';
import type { RunFlags } from './run/order.js';

export function register(program: Command): void {
  const command = program
    .command('run')
    .description('Run one search to its end, and print its primes. The same command resumes it.');
  for (const option of [...rangeOptions(), ...huntOptions(), ...fileOptions()]) command.addOption(option);
  command
    .option('--first-prime', 'stop each k at its least prime')
    .option('--proofs', 'keep a proof for each composite')
    .option('--certificate <file>', 'write the range certificate; implies --proofs')
    .addOption(sieveToOption())
    .addOption(dataOption('run'))
    .addOption(threadsOption())
    .addOption(jsonOption())
    .addHelpText(
      'after',
      '\nExamples:\n  prothgrid run --k 3..99 --n 1..5000 --certificate range.cert\n  prothgrid run --k 2..20 --base 5 --minus --n 1..2000\n  prothgrid run --hunt divisors --k 1..1e8 --n 40',
    )
    .action(async (flags: RunFlags) => (await import('./run/run.js')).run(flags));
}
