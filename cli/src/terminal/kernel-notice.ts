import { fileURLToPath } from 'node:url';
import { addonFault, type AddonName } from '@prothgrid/kernel/addon';
import { tell } from './output.js';

const COSTS: Readonly<Record<AddonName, string>> = {
  arithmetic: 'tests run on BigInt, tens of times slower',
  sieve: 'the sieve runs on BigInt, hundreds of times slower',
};

const COMPUTING = ['up', 'run', 'coordinator', 'verifier', 'worker', 'test', 'sieve', 'verify', 'bench'];

/** What it costs that an addon does not load, and how to mend it; nothing if it loads. */
export function describeAddonFault(name: AddonName): string | undefined {
  const fault = addonFault(name);
  if (fault === undefined) return undefined;
  const script = fileURLToPath(
    new URL('../../scripts/build.js', import.meta.resolve('@prothgrid/kernel/addon')),
  );
  return `The native kernel does not load (${fault}), so ${COSTS[name]}. Install GCC or Clang, then run: node "${script}"`;
}

/** Said before a command that computes, unless BigInt was asked for. */
export function warnOfMissingKernel(command: string): void {
  if (!COMPUTING.includes(command) || process.env['PROTHGRID_KERNEL'] === 'bigint') return;
  const notice = describeAddonFault(command === 'sieve' ? 'sieve' : 'arithmetic');
  if (notice !== undefined) tell(`Warning: ${notice}`);
}
