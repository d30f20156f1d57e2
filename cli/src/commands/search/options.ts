import { MAX_LEASE_SECONDS, MAX_PRIORITY } from '@prothgrid/shared/api';
import { parseDuration, parseInterval, parseKSpans, parseRange } from '@prothgrid/shared/notation';
import { Argument, Option } from 'commander';
import { parseId } from '../../client/index.js';
import { bounded, wholeNumber } from '../../options/common.js';
import { hasRangeFlag, type RangeFlags, rangeTextOf } from '../../options/range.js';
import { sieveToOption } from '../../options/search.js';

export interface SettingFlags {
  readonly name?: string;
  readonly priority?: number;
  /** 0 leaves it to the size of the job. */
  readonly lease?: number;
  readonly deadline?: number;
  /** 0 allows none. */
  readonly reservations?: number;
  readonly sieveTo?: string;
  readonly sieveOnly?: boolean;
}

export function idArgument(): Argument {
  return new Argument('<id>', 'the number of the search').argParser(parseId);
}

/** The seconds for which a block is lent. */
export const parseTerm = bounded(
  (text) => Math.ceil(parseDuration(text, 'day')),
  (seconds) => seconds <= MAX_LEASE_SECONDS,
  'Give a number of days up to 366, or a time such as 12h.',
);

export function settingOptions(): Option[] {
  const seconds = bounded(
    parseDuration,
    (value) => Number.isInteger(value) && value <= MAX_LEASE_SECONDS,
    `Give seconds as a whole number from 0 to ${MAX_LEASE_SECONDS}, or a time such as 10min.`,
  );
  return [
    new Option('--name <name>', 'a name to show'),
    new Option('--priority <weight>', 'its share of the workers; others have 1').argParser(
      wholeNumber(1, MAX_PRIORITY),
    ),
    new Option('--lease <seconds>', 'how long a worker may be silent; 0: by the size of the job').argParser(
      seconds,
    ),
    new Option('--deadline <seconds>', 'how long a job may take; 0: by its size').argParser(seconds),
    new Option(
      '--reservations <days>',
      'let volunteers take blocks offline for this long; 0: not at all',
    ).argParser(parseTerm),
    sieveToOption(),
    new Option('--sieve-only', 'sieve it, and test nothing'),
  ];
}

/** The range of the flags, if they give one. A bad one is refused here, before any request. */
export function checkedRange(flags: RangeFlags, required: boolean): ReturnType<typeof rangeTextOf> {
  const range = rangeTextOf(flags);
  if (required || hasRangeFlag(flags)) parseRange(range);
  return range;
}

/** Like `checkedRange`, where k and n may each stand alone. Only the grid knows the base that they are in. */
export function checkedSlice({ k, n }: RangeFlags): { k?: string; n?: string } {
  if (k !== undefined) parseKSpans(k);
  if (n !== undefined) parseInterval(n);
  return { k, n };
}
