/** The words for a figure, wherever pages and commands both show it. */
import { describeQuarry } from '../hunts/order.js';
import { describeForm, nameOfIndices } from '../numbers/index.js';
import {
  formatClaim,
  formatCount,
  formatDivisibility,
  formatDuration,
  formatKList,
  formatShort,
  formatSpan,
  plural,
  SECONDS_IN,
} from '../units/index.js';
import type { Finds, PrimeClaim, StudyScope } from './finds.js';
import type { Job } from './operations.js';
import type { Prime, PrimesPage } from './primes.js';
import type { HandInReport, Reservation } from './reservations.js';
import type { Search, Stop } from './searches.js';
import type { SievePlan } from './sieve-plan.js';
import { formOfJson, plainNumber } from './spelling.js';

const SIGNIFICANT = new Intl.NumberFormat('en-US', { maximumSignificantDigits: 3 });
export const NOT_KNOWN = 'not known yet';

/** A measured value: three significant digits, and every digit before the point. */
export function formatMeasure(value: number): string {
  return value >= 1000 ? formatCount(value) : SIGNIFICANT.format(value);
}

export function formatEstimate(seconds: number): string {
  return seconds < 1 ? 'under 1 s' : formatDuration(seconds);
}

export function formatTimeLeft(secondsLeft: number | undefined): string {
  return secondsLeft === undefined ? NOT_KNOWN : formatEstimate(secondsLeft);
}

const WAITS = { recheck: 'rechecking', study: 'studying its primes', operator: 'sieved' };

/** The state of a search, with all that qualifies it: `complete, given a sieve file`. */
export function describeState({
  state,
  waitsFor,
  assumed,
  imported,
  sampled = 0,
  droppedCandidates,
  provisional,
}: Search): string {
  if (waitsFor !== undefined) return WAITS[waitsFor];
  if (state !== 'complete') return state;
  const grounds = [...(assumed > 0 ? ['its sieve file'] : []), ...(imported > 0 ? ['imported results'] : [])];
  return [
    droppedCandidates > 0 ? 'complete but for dropped k' : 'complete',
    ...(grounds.length > 0 ? [`given ${grounds.join(' and ')}`] : []),
    ...(sampled > 0 ? ['sampled'] : []),
    ...(provisional ? ['results held back'] : []),
  ].join(', ');
}

export function describeHunt(hunt: Parameters<typeof describeQuarry>[0]): string {
  return `This is a hunt for ${describeQuarry(hunt)}. It does not list the other primes in its range.`;
}

/** What a search still waits for, and what it keeps back, a sentence each. */
export function remarksOn(search: Search): string[] {
  const { waitsFor, unstudied, provisional, holdHours, hunt, bases, sampled = 0 } = search;
  const study = `${plural(unstudied, 'prime')} to be studied for twins and Fermat divisors.`;
  const waits = {
    operator:
      'It only sieves, and has reached its target. Export its survivors, sieve deeper, or let its tests start.',
    recheck:
      'Every candidate is counted, but some results are being checked again. It is complete when they are.',
    study:
      unstudied > 0
        ? `Every candidate is counted. It waits for ${study}`
        : 'Every candidate is counted. It is about to complete.',
  };
  const span = holdHours > 0 ? ` for ${formatDuration(holdHours * SECONDS_IN.hour)}` : '';
  return [
    ...(hunt === undefined ? [] : [describeHunt({ hunt, bases })]),
    ...(sampled > 0
      ? [
          `Of its candidates, ${formatCount(sampled)} rest on strangers' work, of which only a secret sample was done again.`,
        ]
      : []),
    ...(waitsFor === undefined ? [] : [waits[waitsFor]]),
    ...(unstudied > 0 && waitsFor !== 'study' ? [`It has ${study}`] : []),
    ...(provisional
      ? [
          `New primes in this range are held back${span}, so that their finders can report them first. There may be more than are shown.`,
        ]
      : []),
  ];
}

/** How sure it is that the first prime of a search is the least of its k. */
export function describeLeast({ least, leastInSearch, smaller }: Stop): string {
  if (least === true) return 'the least prime';
  if (smaller !== undefined) return `not the least prime: n = ${smaller} gives one too`;
  return leastInSearch === true
    ? 'the least prime in this search; not all smaller n are verified'
    : 'a prime; not all smaller n are verified';
}

/** The rows that every display of a sieve plan has. */
export function describeSievePlan(plan: SievePlan): Record<string, string> {
  const { nFrom, nTo, depth, target, breakEven, processorSeconds, seconds } = plan;
  const online = seconds === undefined ? '' : `; ${formatEstimate(seconds)} with the workers now online`;
  return {
    'Sieve target': `${formatShort(Number(target))}, for n = ${formatSpan({ from: nFrom, to: nTo })}`,
    'Time to reach it':
      BigInt(depth) >= BigInt(target)
        ? 'these n have reached it'
        : `${formatEstimate(processorSeconds)} on one thread${online}`,
    'Sieving pays to': `${formatShort(Number(breakEven))}, if all these n are tested`,
  };
}

/** What has come of the word that a search was sieved to `stated` elsewhere. */
export function describeStatedDepth({ nFrom, nTo, depth }: SievePlan, stated: bigint): string {
  const now = `n = ${formatSpan({ from: nFrom, to: nTo })} is sieved to ${formatShort(Number(depth))}.`;
  return BigInt(depth) >= stated
    ? now
    : `${now} These n are sieved as one, and gain a depth only all together.`;
}

/** What holds a job that no worker has, if something does; or how many milestones it has. */
export function remarkOnJob({ waitsFor, milestones, leases }: Job): string | undefined {
  if (waitsFor !== undefined) return 'waits for another search to test its numbers';
  if (milestones === undefined) return undefined;
  const isChecking =
    milestones.checked < milestones.uploaded &&
    !leases.some(({ state }) => state === 'active' || state === 'submitted');
  return `${plural(milestones.uploaded, 'milestone')}${isChecking ? ', being checked' : ''}`;
}

/** A prime of small k divides a dozen such numbers. A Fermat number, if there is one, comes first. */
export function summariseDivides(divides: Prime['divides']): string {
  const named = divides
    .toSorted((x, y) => x.a - y.a)
    .slice(0, 3)
    .map(formatDivisibility);
  const more = divides.length - named.length;
  return `divides ${named.join(', ')}${more > 0 ? ` and ${more} more` : ''}`;
}

/** What a list of primes may lack, a sentence each. */
export function caveatsOf({
  unstudied,
  provisional,
}: Pick<PrimesPage, 'unstudied' | 'provisional'>): string[] {
  const unknown = `${plural(unstudied, 'prime')} ${unstudied === 1 ? 'is' : 'are'} still to be studied, so twins and divisors may be missing.`;
  const held =
    'A search holds back its newest primes, so that their finders can report them first. Any such are left out.';
  return [...(unstudied > 0 ? [unknown] : []), ...(provisional ? [held] : [])];
}

export function describeClaim(
  claim: Pick<PrimeClaim, 'k' | 'n' | 'b' | 'c' | 'digits' | 'fraction'>,
): string {
  return `${plainNumber(claim)} (${plural(claim.digits, 'digit')}): ${formatClaim(claim.fraction)}`;
}

export const STUDY_WORDS: Readonly<Record<StudyScope, string>> = {
  all: 'Base 2 and the twin first, other bases in idle time',
  first: 'Base 2 and the twin only',
  off: 'Switched off',
};

export function describeBacklog({ primes, seconds }: Finds['backlog']['first']): string {
  if (primes === 0) return 'none waiting';
  return `${plural(primes, 'prime')}, ${seconds < 1 ? 'under 1 s' : `about ${formatDuration(seconds)}`} on one thread`;
}

/** `k = 3, 5; n = 100,001–100,950`. */
export function describeBlock({ k, b, c, nFrom, nTo }: Reservation): string {
  const form = formOfJson({ b, c });
  const columns =
    k === undefined
      ? nameOfIndices(form)
      : `${b === undefined ? '' : `${describeForm(form)}, `}k = ${formatKList(k)};`;
  return `${columns} n = ${formatSpan({ from: nFrom, to: nTo })}`;
}

export function describeHandIn({
  reservation: block,
  verifying,
  primes,
  imported,
  factors,
}: HandInReport): string {
  const claims = primes > 0 ? `, with ${plural(primes, 'prime')} claimed` : '';
  const sentences = [
    verifying > 0 && `Being verified: ${plural(verifying, 'result')}${claims}.`,
    imported > 0 &&
      `Graded "imported" until the grid has tested them again: ${plural(imported, 'composite')}.`,
    factors > 0 && `Checked: ${plural(factors, 'factor')}.`,
    verifying + imported + factors === 0 && 'Nothing in the file was still wanted.',
    block.state === 'open'
      ? `Block ${block.id} has ${plural(block.left, 'test')} left.`
      : `Block ${block.id} is ${block.state.replace('-', ' ')}.`,
  ];
  return sentences.filter((sentence) => sentence !== false).join(' ');
}
