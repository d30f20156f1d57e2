import { InputError } from '@prothgrid/shared/errors';
import { type Hunt, QUARRY } from '@prothgrid/shared/hunts';
import type { SieveTo } from '@prothgrid/shared/notation';
import { formOf, nameOfIndices } from '@prothgrid/shared/numbers';
import { type Bitmap, countCandidates, countCells, type Range, type Region } from '@prothgrid/shared/regions';
import { sumOf } from '../../core/lists.js';

export interface Listing {
  readonly region: Region;
  readonly members: Bitmap;
}

/** The numbers of a search. For a file, `range` bounds them, and `listings` say which the file names. */
export type Selection =
  | { readonly source: 'range'; readonly range: Range }
  | {
      readonly source: 'list' | 'sieve_file';
      readonly range: Range;
      readonly listings: readonly Listing[];
      /** The parts of the range of which a sieve file says nothing. They are searched like any range. */
      readonly beyond?: readonly Range[];
      readonly claimedDepth: bigint;
    };

export interface SearchOrder {
  readonly selection: Selection;
  /** Its range is as `rangeOfHunt` gives it. */
  readonly hunt?: Hunt | undefined;
  /** For a hunt of divisors. Default: 2. */
  readonly bases?: number[] | undefined;
  readonly name?: string | undefined;
  readonly key?: string | undefined;
  readonly proofs?: boolean | undefined;
  readonly firstPrime?: boolean | undefined;
  readonly priority?: number | undefined;
  readonly holdHours?: number | undefined;
  readonly reserveSeconds?: number | null | undefined;
  readonly leaseSeconds?: number | null | undefined;
  readonly deadlineSeconds?: number | null | undefined;
  readonly sieveTo?: SieveTo | undefined;
  readonly sieveOnly?: boolean | undefined;
}

/** `auto` is also the default, but for a file that states its depth. */
export function sieveColumns(sieveTo: SieveTo | undefined): {
  sieveTo: bigint | null | undefined;
  deepens?: boolean;
} {
  return sieveTo === 'auto' ? { sieveTo: null, deepens: true } : { sieveTo };
}

export function countSelection(selection: Selection): number {
  if (selection.source !== 'list') return Number(countCandidates(selection.range));
  return sumOf(selection.listings, ({ members }) => countCells(members));
}

export function basesOf({ hunt, bases }: Pick<SearchOrder, 'hunt' | 'bases'>): number[] {
  return hunt === 'divisors' ? (bases ?? [2]) : [];
}

/** Refuses settings that a hunt has no use for. */
export function checkHuntSettings(hunt: Hunt, order: Omit<SearchOrder, 'selection' | 'name'>): void {
  const isGiven = {
    '--first-prime': order.firstPrime === true,
    '--reservations': typeof order.reserveSeconds === 'number',
    ...(hunt === 'divisors' && {
      '--proofs': order.proofs === true,
      '--sieve-only': order.sieveOnly === true,
      '--sieve-to': typeof order.sieveTo === 'bigint',
    }),
  };
  const [flag] = Object.entries(isGiven).find(([, given]) => given) ?? [];
  if (flag !== undefined) throw new InputError(`A hunt for ${QUARRY[hunt]} takes no ${flag}. Leave it out.`);
}

/** Refuses settings that do not go together. */
export function checkOrder(order: SearchOrder): void {
  const { selection, firstPrime, hunt, bases } = order;
  if (bases !== undefined && hunt !== 'divisors')
    throw new InputError('Only a hunt for divisors takes --bases. Leave them out, or give --hunt divisors.');
  if (hunt !== undefined) checkHuntSettings(hunt, order);
  if (firstPrime === true && selection.range.family === 'cullen') {
    throw new InputError(
      `${nameOfIndices(formOf(selection.range))} numbers have no k to stop at its first prime. Leave out --first-prime.`,
    );
  }
}
