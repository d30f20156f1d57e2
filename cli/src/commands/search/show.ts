import {
  describeCoveringSet,
  describeLeast,
  describeState,
  formatEstimate,
  formatMeasure,
  formatTimeLeft,
  remarksOn,
  type Search,
  type SearchDetail,
  type Stop,
} from '@prothgrid/shared/api';
import { formatCount, formatDuration, formatShare, formatShort } from '@prothgrid/shared/units';
import type { Command } from 'commander';
import {
  Client,
  everyItem,
  formatTime,
  serverCommand,
  type ServerFlags,
  show,
  showAll,
} from '../../client/index.js';
import { type FormFlag, formOption, formToList } from '../../options/form.js';
import { formatTable } from '../../terminal/output.js';
import { idArgument } from './options.js';
import { sievePlanRows } from './sieve-plan.js';

const LONGEST_KS = 60;
const MOST_STOPS = 1000;

export function formatSelection(search: Search): string {
  const { k, b = 2, c = 1, nFrom, nTo, source, candidates, hunt, bases = [2] } = search;
  const ks = k !== undefined && k.length > LONGEST_KS ? `${k.slice(0, LONGEST_KS)}...` : k;
  if (hunt !== undefined)
    return `--hunt ${hunt}${bases.join() === '2' ? '' : ` --bases ${bases.join()}`} --k ${ks} --n ${nFrom}..${nTo}`;
  const columns =
    ks === undefined ? (c === 1 ? '--cullen' : '--woodall') : `--k ${ks}${c === 1 ? '' : ' --minus'}`;
  const range = `${columns}${b === 2 ? '' : ` --base ${b}`} --n ${nFrom}..${nTo}`;
  if (source === 'list') return `${formatCount(candidates)} candidates of a file, within ${range}`;
  return source === 'range' ? range : `${range}, with a sieve file`;
}

function describeStop(stop: Stop): string[] {
  const { k, n, covering } = stop;
  if (covering !== undefined) return [`k = ${k}`, `no prime: ${describeCoveringSet(covering)}`];
  return [`k = ${k}`, `n = ${n}, ${describeLeast(stop)}`];
}

function describe(search: SearchDetail): string[][] {
  const { state, jobs, secondsLeft, claimedDepth, completedAt } = search;
  const isOpen = state === 'running' || state === 'paused';
  const counts = (['sieved', 'tested', 'reused', 'skipped'] as const).map(
    (counter) => `${formatCount(search[counter])} ${counter}`,
  );
  const options = [
    `priority ${search.priority}`,
    search.proofs && 'keeps proofs',
    search.firstPrime && 'first prime of each k',
    search.sieveOnly && 'only sieves',
    search.sieveTo !== undefined && `sieves to ${formatShort(Number(search.sieveTo))}`,
    search.holdHours > 0 && `holds primes for ${search.holdHours} h`,
    search.reserveSeconds !== undefined && `lends blocks for ${formatDuration(search.reserveSeconds)}`,
    search.leaseSeconds !== undefined && `lease ${formatDuration(search.leaseSeconds)}`,
    search.deadlineSeconds !== undefined && `deadline ${formatDuration(search.deadlineSeconds)}`,
  ];
  const isMoving = state === 'running' && !search.progressHidden;
  const rows: [string, string | false | undefined][] = [
    [`Search ${search.id}`, formatSelection(search)],
    ['Name', search.name],
    ['State', describeState(search)],
    ['Settings', options.filter((option) => option !== false).join(', ')],
    ['Dropped k', search.dropped],
    [
      'Dropped candidates',
      search.droppedCandidates > 0 && `${formatCount(search.droppedCandidates)}, among the skipped`,
    ],
    [
      'Progress',
      search.progressHidden
        ? 'held back'
        : `${formatShare(search.timeProgress)} of the work, ${formatShare(search.progress)} of the candidates`,
    ],
    ['Candidates', `${formatCount(search.candidates)}: ${counts.join(', ')}`],
    ['On its sieve file', search.assumed > 0 && `${formatCount(search.assumed)} candidates`],
    ['On imported results', search.imported > 0 && `${formatCount(search.imported)} candidates`],
    ['Sieve depth', search.sieveDepth !== '0' && formatCount(BigInt(search.sieveDepth))],
    ['Depth of its file', claimedDepth && formatCount(BigInt(claimedDepth))],
    [
      search.hunt === undefined ? 'Primes' : 'Hits',
      `${formatCount(search.primes)} found${search.provisional ? ' and published' : ''}; expected ${formatMeasure(search.expectedPrimesSoFar)} so far, ${formatMeasure(search.expectedPrimes)} in all`,
    ],
    ['Tests a second', isMoving && search.hunt !== 'divisors' && formatMeasure(search.testsPerSecond)],
    ['Time left', isMoving && search.waitsFor === undefined && formatTimeLeft(secondsLeft)],
    [
      'Work left',
      isOpen &&
        search.waitsFor === undefined &&
        `${formatEstimate(search.processorSecondsLeft)} on one thread`,
    ],
    ...search.schedule.map(({ seconds, n }): [string, string] => [
      `In ${formatDuration(seconds)}`,
      `verified to about n = ${formatCount(n)}`,
    ]),
    ['Jobs', isOpen && `${jobs.queued} queued, ${jobs.out} out, ${jobs.failed} set aside`],
    ['Begun', formatTime(search.createdAt)],
    ['Completed', completedAt && formatTime(completedAt)],
    ...remarksOn(search).map((remark): [string, string] => ['Note', remark]),
  ];
  return rows.flatMap(([label, value]) => (typeof value === 'string' ? [[label, value]] : []));
}

async function showSearch(id: number, flags: ServerFlags): Promise<void> {
  const client = await Client.connect(flags);
  const search = await client.call('getSearch', { params: { id } });
  const stops: Stop[] = [];
  const limit = flags.json === true ? Infinity : MOST_STOPS;
  for await (const stop of everyItem((query) => client.call('searchStops', { params: { id }, query }), limit))
    stops.push(stop);
  const more = stops.length === limit ? [['...', '--json gives every k']] : [];
  return show(
    { ...search, stops },
    flags,
    formatTable([
      ...describe(search),
      ...sievePlanRows(search.sievePlan),
      ...stops.map(describeStop),
      ...more,
    ]),
  );
}

async function list(flags: ServerFlags & FormFlag): Promise<void> {
  const client = await Client.connect(flags);
  return showAll(
    everyItem((page) => client.call('listSearches', { query: { ...page, form: formToList(flags) } })),
    flags,
    {
      id: ({ id }) => id,
      state: describeState,
      progress: ({ timeProgress, progressHidden }) =>
        progressHidden ? 'held back' : formatShare(timeProgress),
      left: ({ state, waitsFor, secondsLeft }) =>
        state === 'running' && waitsFor === undefined ? formatTimeLeft(secondsLeft) : '',
      primes: ({ primes }) => primes,
      priority: ({ priority }) => priority,
      range: formatSelection,
      name: ({ name }) => name,
    },
    'There is no search yet. "prothgrid search add" starts one.',
  );
}

export function registerShow(parent: Command): void {
  serverCommand(parent, 'list', 'List the searches, newest first.', 'search list')
    .addOption(formOption())
    .action(list);
  serverCommand(parent, 'show', 'Show the state and progress of a search.', 'search show 1')
    .addArgument(idArgument())
    .action(showSearch);
}
