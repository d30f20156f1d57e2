import { createRequire } from 'node:module';
import { join, resolve } from 'node:path';
import { fileURLToPath } from 'node:url';
import { codeOf, InputError, messageOf } from '@prothgrid/shared/errors';

export type AddonName = 'arithmetic' | 'sieve';

type Attempt = { readonly addon: unknown } | { readonly fault: string };

const attempts = new Map<AddonName, Attempt>();

/** Where the built addons are. PROTHGRID_ADDONS names another build, such as one with sanitizers. */
export function addonFolder(): string {
  const prebuilds = fileURLToPath(new URL('../../prebuilds', import.meta.url));
  return resolve(process.env['PROTHGRID_ADDONS'] ?? join(prebuilds, `${process.platform}-${process.arch}`));
}

function open(name: AddonName): Attempt {
  const path = join(addonFolder(), `${name}.node`);
  try {
    return { addon: createRequire(import.meta.url)(path) };
  } catch (error) {
    if (codeOf(error) === 'MODULE_NOT_FOUND') return { fault: `${path} has not been built` };
    return { fault: messageOf(error).replaceAll(/\s+/g, ' ') };
  }
}

function attempt(name: AddonName): Attempt {
  const result = attempts.get(name) ?? open(name);
  attempts.set(name, result);
  return result;
}

/** An addon's exports, or nothing where it does not load. The caller knows their type. */
export function loadAddon(name: AddonName): unknown {
  const result = attempt(name);
  return 'addon' in result ? result.addon : undefined;
}

/** Why an addon does not load, in one line; nothing if it loads. */
export function addonFault(name: AddonName): string | undefined {
  const result = attempt(name);
  return 'fault' in result ? result.fault : undefined;
}

/**
 * The kernel to use: the one named, or else PROTHGRID_KERNEL, or else the best. `native` lists the
 * instruction sets that an addon offers here, best first; `bigint` is always possible.
 */
export function chooseKernel(native: readonly string[], name?: string): string {
  const wanted = name ?? process.env['PROTHGRID_KERNEL'] ?? '';
  if (wanted === '') return native[0] ?? 'bigint';
  if (wanted === 'bigint' || native.includes(wanted)) return wanted;
  const choices = [...native.filter((kernel) => kernel !== 'portable8'), 'bigint'].join(', ');
  throw new InputError(
    `The kernel ${JSON.stringify(wanted)} is not available here. Unset PROTHGRID_KERNEL, or set it to one of: ${choices}.`,
  );
}
