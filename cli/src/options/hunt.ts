import { InputError } from '@prothgrid/shared/errors';
import { type Hunt, HUNTS, parseBases } from '@prothgrid/shared/hunts';
import { Option } from 'commander';
import { parsedBy } from './common.js';

export interface HuntFlags {
  readonly hunt?: Hunt;
  /** Checked, and still text. */
  readonly bases?: string;
}

export function huntOptions(): Option[] {
  return [
    new Option('--hunt <what>', 'keep only Fermat divisors, twin primes or Sophie Germain primes').choices(
      HUNTS,
    ),
    new Option('--bases <list>', 'with --hunt divisors: each b of b^(2^m)+1 (default: 2)').argParser(
      parsedBy((text) => parseBases(text).join()),
    ),
  ];
}

/** A hunt has no account of each candidate, which these flags would fill or write out. */
export function checkHuntFlags(
  flags: HuntFlags & Partial<Record<'file' | 'factors' | 'certificate', unknown>>,
): void {
  const given = (['file', 'factors', 'certificate'] as const).find((name) => flags[name] !== undefined);
  if (flags.hunt === undefined && flags.bases !== undefined)
    throw new InputError('Only a hunt for divisors takes --bases. Leave them out, or give --hunt divisors.');
  if (flags.hunt === undefined || given === undefined) return;
  const remedy =
    given === 'certificate' ? '"prothgrid test --certificate" writes that of a hit.' : 'Give --k and --n.';
  throw new InputError(`A hunt takes no --${given}. ${remedy}`);
}
