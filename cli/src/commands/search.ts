import type { Command } from 'commander';
import { registerAdd } from './search/add.js';
import { registerFiles } from './search/files.js';
import { registerShow } from './search/show.js';
import { registerSteer } from './search/steer.js';

export function register(program: Command): void {
  const search = program
    .command('search')
    .description('Start, watch and steer the searches of a running grid.')
    .addHelpText('after', '\nExample:\n  prothgrid search add --k 3..99 --n 1..20000');
  for (const registerPart of [registerAdd, registerShow, registerSteer, registerFiles]) registerPart(search);
}
