import type { Recheck } from '@prothgrid/shared/api';
import { InputError } from '@prothgrid/shared/errors';
import { plural } from '@prothgrid/shared/units';
import type { Command } from 'commander';
import { Client, parseId, serverCommand, type ServerFlags, show } from '../../client/index.js';
import {
  formOfFlags,
  hasRangeFlag,
  type RangeFlags,
  rangeOptions,
  rangeTextOf,
} from '../../options/range.js';
import { formatTable, printable } from '../../terminal/output.js';
import { checkedRange, checkedSlice, idArgument, type SettingFlags, settingOptions } from './options.js';
import { formatSelection } from './show.js';
import { sievePlanRows } from './sieve-plan.js';

const SWITCHES = [
  ['pause', 'pauseSearch', 'Hand out no more of its jobs.'],
  ['resume', 'resumeSearch', 'Go on with a paused search.'],
  ['cancel', 'cancelSearch', 'End a search for good. Its verdicts are kept.'],
] as const;

async function extend(id: number, flags: ServerFlags & RangeFlags): Promise<void> {
  const body = checkedSlice(flags);
  if ((body.k ?? body.n) === undefined) throw new InputError('Say how to extend it: with --k, --n or both.');
  const search = await (await Client.connect(flags)).call('extendSearch', { params: { id }, body });
  return show(search, flags, `Search ${id} is now ${formatSelection(search)}`);
}

async function drop(id: number, flags: ServerFlags & RangeFlags): Promise<void> {
  const { k } = checkedSlice(flags);
  const search = await (await Client.connect(flags)).call('dropKs', { params: { id }, body: { k } });
  const undo = `"prothgrid search restore" undoes this.`;
  return show(
    search,
    flags,
    search.state === 'running'
      ? `Search ${id} goes on without k = ${search.dropped}.`
      : `Search ${id} is ${search.state}, without k = ${search.dropped}. ${undo}`,
  );
}

async function restore(id: number, flags: ServerFlags & RangeFlags): Promise<void> {
  const client = await Client.connect(flags);
  const k = checkedSlice(flags).k ?? (await client.call('getSearch', { params: { id } })).dropped;
  if (k === undefined) throw new InputError(`Search ${id} has dropped no k, so there is none to restore.`);
  const search = await client.call('restoreKs', { params: { id }, body: { k } });
  const rest = search.dropped === undefined ? 'with every k' : `still without k = ${search.dropped}`;
  return show(search, flags, `Search ${id} is ${search.state}, ${rest}.`);
}

async function set(id: number, flags: ServerFlags & SettingFlags): Promise<void> {
  const { name, priority, lease, deadline, sieveTo, sieveOnly, reservations } = flags;
  if ((name ?? priority ?? lease ?? deadline ?? sieveTo ?? sieveOnly ?? reservations) === undefined) {
    throw new InputError(
      'Say what to set: --name, --priority, --lease, --deadline, --reservations, --sieve-to or --sieve-only.',
    );
  }
  const body = {
    name: name === '' ? null : name,
    priority,
    reserveSeconds: reservations === 0 ? null : reservations,
    leaseSeconds: lease === 0 ? null : lease,
    deadlineSeconds: deadline === 0 ? null : deadline,
    sieveTo,
    sieveOnly,
  };
  const search = await (await Client.connect(flags)).call('changeSearch', { params: { id }, body });
  const plan = (sieveTo ?? sieveOnly) === undefined ? [] : sievePlanRows(search.sievePlan);
  return show(search, flags, `Search ${id} is changed.${plan.length > 0 ? `\n${formatTable(plan)}` : ''}`);
}

interface RecheckFlags extends ServerFlags, RangeFlags {
  readonly worker?: number;
  readonly volunteer?: number;
  readonly version?: string;
}

/** The count leaves out the jobs of hunts, of which only the reason tells. */
export function describeOrdered({ id, total, reason }: Pick<Recheck, 'id' | 'total' | 'reason'>): string {
  if (total === 0) return `Recheck ${id} is ordered (${printable(reason)}).`;
  const next = `"prothgrid admin rechecks ${id}" lists any that differ.`;
  return `Recheck ${id} does ${plural(total, 'result')} again (${printable(reason)}). ${next}`;
}

async function recheck(search: number | undefined, flags: RecheckFlags): Promise<void> {
  const { worker, volunteer, version } = flags;
  const hasForm = formOfFlags(flags) !== undefined;
  const isInSearchForm = search !== undefined && hasRangeFlag(flags) && !hasForm;
  if (isInSearchForm) checkedSlice(flags);
  else checkedRange(flags, hasForm);
  const client = await Client.connect(flags);
  const { b, c } = isInSearchForm
    ? await client.call('getSearch', { params: { id: search } })
    : rangeTextOf(flags);
  const body = { ...rangeTextOf(flags), b, c, search, worker, volunteer, version };
  const ordered = await client.call('orderRecheck', { body });
  return show(ordered, flags, describeOrdered(ordered));
}

export function registerSteer(parent: Command): void {
  const ofSearch = (name: string, description: string, options = ''): Command =>
    serverCommand(parent, name, description, `search ${name} 1${options}`).addArgument(idArgument());

  for (const [name, route, description] of SWITCHES) {
    ofSearch(name, description).action(async (id: number, flags: ServerFlags) => {
      const search = await (await Client.connect(flags)).call(route, { params: { id } });
      return show(search, flags, `Search ${id} is ${search.state}.`);
    });
  }
  ofSearch('extend', 'Add k to a search, or take it to further n.', ' --n 40000')
    .option('--k <values>', 'k to add')
    .option('--n <range>', 'n to reach: one value, or a range')
    .action(extend);
  ofSearch('drop', 'Take some k no further.', ' --k 15,21')
    .requiredOption('--k <values>', 'the k to drop')
    .action(drop);
  ofSearch('restore', 'Undo a drop: the k go on from where they stood.', ' --k 15')
    .option('--k <values>', 'the k to restore (default: all that were dropped)')
    .action(restore);

  const setting = ofSearch(
    'set',
    'Set the name, priority, deadlines or sieve of a search.',
    ' --priority 5',
  ).action(set);
  for (const option of settingOptions()) setting.addOption(option);
  setting.option('--no-sieve-only', 'let its tests start');

  const rechecking = serverCommand(
    parent,
    'recheck',
    'Test again the results that meet all that is given.',
    'search recheck --k 3 --n 1..5000',
  )
    .addArgument(idArgument().argOptional())
    .option('--worker <id>', 'results of this worker', parseId)
    .option('--volunteer <id>', 'results of this volunteer', parseId)
    .option('--version <version>', 'results of this version of the worker program')
    .action(recheck);
  for (const option of rangeOptions()) rechecking.addOption(option);
}
