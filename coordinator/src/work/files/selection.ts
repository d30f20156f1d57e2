import { setImmediate } from 'node:timers/promises';
import { InputError, present } from '@prothgrid/shared/errors';
import { describeReport, packCandidates, readCandidates, type Source } from '@prothgrid/shared/formats';
import { quote } from '@prothgrid/shared/notation';
import { type Candidate, type Form, formOf, rootOfBase, withForm } from '@prothgrid/shared/numbers';
import {
  addCell,
  cellReader,
  cellsOf,
  countCandidates,
  emptyBitmap,
  formatRange,
  kSetOf,
  placeOf,
  positionOf,
  type Range,
} from '@prothgrid/shared/regions';
import { MAX_SIEVE_PRIME } from '@prothgrid/shared/sieving';
import { formatCount, plural } from '@prothgrid/shared/units';
import { lesser } from '../../core/lists.js';
import type { Listing, Selection } from '../../ledger/searches/order.js';
import { type Listed, reachOfFile } from '../../policy/file-reach.js';
import { regionsOf } from '../../policy/split.js';

/** A range with a sieve file is cut at once, and takes a bit of memory for each candidate. */
const MOST_SIEVED_CELLS = 2n ** 32n;
const CANDIDATES_IN_A_TURN = 2 ** 16;
const NOTABLE_SHARE = 0.1;

export interface FileSelection {
  readonly selection: Selection;
  /** Whether the file asks that each k stop at its first prime. */
  readonly firstPrime: boolean;
  /** What the user should know of how the file was read: rows that were left out, above all. */
  readonly notes: string[];
}

function enclosing(listings: readonly Listing[]): Range {
  const regions = listings.map(({ region }) => region);
  const nFrom = regions.reduce((least, region) => Math.min(least, region.nFrom), Infinity);
  const nTo = regions.reduce((most, region) => Math.max(most, region.nTo), 0);
  const form = formOf(present(regions[0]));
  const rows = { nFrom, nTo, ...withForm(form) };
  const runs = kSetOf(
    regions.flatMap((region) => (region.family === 'proth' ? region.ks : [])),
    form.b,
  );
  const [first] = runs;
  const last = runs.at(-1);
  if (first === undefined || last === undefined) return { family: 'cullen', ...rows };
  return { family: 'proth', ks: [{ ...first, to: last.to }], ...rows };
}

function tile(ranges: readonly Range[]): Listing[] {
  const regions = ranges.flatMap((range) => [...regionsOf(range)]);
  return regions.map((region) => ({ region, members: emptyBitmap(Number(countCandidates(region))) }));
}

function mark(listing: Listing, candidate: Candidate): boolean {
  const cell = positionOf(listing.region, candidate);
  if (cell !== undefined) addCell(listing.members, Number(cell));
  return cell !== undefined;
}

/** Calls `visit` for each of a file's candidates, and lets the event loop turn now and then. */
async function eachListed(listed: readonly Listing[], visit: (candidate: Candidate) => void): Promise<void> {
  let count = 0;
  for (const { region, members } of listed) {
    const candidateAt = cellReader(region);
    for (const cell of cellsOf(members)) {
      visit(candidateAt(cell));
      if (++count % CANDIDATES_IN_A_TURN === 0) await setImmediate();
    }
  }
}

async function survey(range: Range, listed: readonly Listing[]): Promise<Listed & { outside: number }> {
  const found = { count: 0, outside: 0, ks: new Set<bigint>(), ns: new Set<number>() };
  await eachListed(listed, (candidate) => {
    if (positionOf(range, candidate) === undefined) {
      found.outside++;
      return;
    }
    found.count++;
    const { k, n } = present(placeOf(range, candidate));
    if (range.family === 'proth') found.ks.add(k);
    found.ns.add(n);
  });
  return found;
}

/** Marks a file's candidates in regions that tile these ranges. */
async function overlay(
  ranges: readonly Range[],
  whole: Range,
  listed: readonly Listing[],
): Promise<Listing[]> {
  const tiles = tile(ranges);
  let latest: Listing | undefined;
  await eachListed(listed, (candidate) => {
    if (latest !== undefined && mark(latest, candidate)) return;
    if (positionOf(whole, candidate) !== undefined) latest = tiles.find((part) => mark(part, candidate));
  });
  return tiles;
}

/** Every file lacks a few candidates at the ends of its range, and that needs no remark. */
function noteOfReach(range: Range, within: readonly Range[], beyond: readonly Range[]): string[] {
  const count = beyond.reduce((total, part) => total + countCandidates(part), 0n);
  if (Number(count) < NOTABLE_SHARE * Number(countCandidates(range))) return [];
  const reach = formatRange({ ...present(within[0]), nTo: present(within.at(-1)).nTo });
  return [
    `The file speaks only for ${quote(reach)}. The other ${plural(Number(count), 'candidate')} of the range will be sieved and tested here.`,
  ];
}

/** A file in base 16 says nothing of three in four n of base 2, which would pass for composite. */
function checkBase(range: Range, written: Form): void {
  const { b } = formOf(range);
  if (rootOfBase(b).power % rootOfBase(written.b).power === 0) return;
  throw new InputError(
    `The file is in base ${written.b}, so it is no sieve of a range in base ${b}. Give the range with --base ${written.b}.`,
  );
}

/**
 * Reads a whole file of candidates. With a range, the file is what a deep sieve left of that range. With a range or
 * a form, only rows of that form are taken.
 */
export async function selectionOfFile(
  source: Source,
  range?: Range,
  name?: string,
  asked?: Form,
): Promise<FileSelection> {
  const form = range === undefined ? asked : formOf(range);
  const file = readCandidates(source, { name, form });
  const { regions, report } = await packCandidates(file, { form });
  if (regions.length === 0)
    throw new InputError('The file lists no candidates. Check that it is the right one.');
  const { depth = 0n, stop } = file.summary;
  const claimedDepth = lesser(depth, MAX_SIEVE_PRIME);
  const firstPrime = stop?.per === 'k' && stop.primes === 1 && !file.summary.cullen;
  const notes = [...file.notes(), ...describeReport(report)];
  if (stop !== undefined && !firstPrime) {
    notes.push(
      "The file's number_primes rule is not one prime for each k, so it is ignored and every row is decided.",
    );
  }
  if (range === undefined) {
    return {
      selection: { source: 'list', range: enclosing(regions), listings: regions, claimedDepth },
      firstPrime,
      notes,
    };
  }
  checkBase(range, report.written);
  if (countCandidates(range) > MOST_SIEVED_CELLS) {
    throw new InputError(
      `With a sieve file a range may hold ${formatCount(MOST_SIEVED_CELLS)} candidates. Add it in parts.`,
    );
  }
  const { outside, ...listed } = await survey(range, regions);
  if (listed.count === 0)
    throw new InputError('No candidate of the file lies in the range. Give the range that was sieved.');
  if (outside > 0)
    notes.push(`${formatCount(outside)} candidates of the file lie outside the range, and are left out.`);
  const { within, beyond } = reachOfFile(range, listed);
  notes.push(...noteOfReach(range, within, beyond));
  const listings = await overlay(within, range, regions);
  return { selection: { source: 'sieve_file', range, listings, beyond, claimedDepth }, firstPrime, notes };
}
