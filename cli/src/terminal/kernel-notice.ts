import { fileURLToPath } from 'node:url';
import { addonFault, type AddonName, hasWasm } from '@prothgrid/kernel/addon';
import { tell } from './output.js';

function costOf(name: AddonName): string {
  const work = { arithmetic: 'tests run', sieve: 'the sieve runs', hunts: 'hunts run' }[name];
  if (hasWasm()) return `${work} on WebAssembly, several times slower`;
  return `${work} on BigInt, ${name === 'arithmetic' ? 'tens' : 'hundreds'} of times slower`;
}

const COMPUTING = ['up', 'run', 'coordinator', 'verifier', 'worker', 'test', 'sieve', 'verify', 'bench'];

/** What it costs that an addon does not load, and how to mend it; nothing if it loads. */
export function describeAddonFault(name: AddonName): string | undefined {
  const fault = addonFault(name);
  if (fault === undefined) return undefined;
  const script = fileURLToPath(
    new URL('../../scripts/build.js', import.meta.resolve('@prothgrid/kernel/addon')),
  );
  return `The native kernel does not load (${fault}), so ${costOf(name)}. Install GCC or Clang, then run: node "${script}"`;
}

/** Says nothing if a kernel that needs no addon was asked for. */
export function warnOfMissingAddon(name: AddonName): void {
  if (/^(wasm|bigint)/.test(process.env['PROTHGRID_KERNEL'] ?? '')) return;
  const notice = describeAddonFault(name);
  if (notice !== undefined) tell(`Warning: ${notice}`);
}

/** Said before a command that computes. */
export function warnOfMissingKernel(command: string): void {
  if (COMPUTING.includes(command)) warnOfMissingAddon(command === 'sieve' ? 'sieve' : 'arithmetic');
}
