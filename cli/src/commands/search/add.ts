import {
  type Estimate,
  formatEstimate,
  formatMeasure,
  MAX_HOLD_HOURS,
  type SearchDetail,
} from '@prothgrid/shared/api';
import { InputError } from '@prothgrid/shared/errors';
import { parseDuration } from '@prothgrid/shared/notation';
import { formatBytes, formatCount, formatDuration, formatShort, SECONDS_IN } from '@prothgrid/shared/units';
import type { Command } from 'commander';
import { Client, serverCommand, type ServerFlags, show } from '../../client/index.js';
import { bounded } from '../../options/common.js';
import { checkHuntFlags, type HuntFlags, huntOptions } from '../../options/hunt.js';
import { fileNameOf, openInput } from '../../options/input.js';
import { type RangeFlags, rangeOptions } from '../../options/range.js';
import { fileOptions } from '../../options/search.js';
import { confirm } from '../../terminal/confirm.js';
import { formatTable, printable, tell } from '../../terminal/output.js';
import { describeImport, importFile } from './files.js';
import { checkedRange, type SettingFlags, settingOptions } from './options.js';
import { formatSelection } from './show.js';
import { sievePlanRows } from './sieve-plan.js';

interface Flags extends ServerFlags, RangeFlags, HuntFlags, SettingFlags {
  readonly file?: string;
  readonly factors?: string[];
  readonly proofs?: boolean;
  readonly firstPrime?: boolean;
  readonly hold?: number;
  readonly dryRun?: boolean;
  readonly yes?: boolean;
}

type Noted<Answer> = Answer & { notes?: string[] };

const parseHours = bounded(
  (text) => parseDuration(text, 'hour') / SECONDS_IN.hour,
  (hours) => hours <= MAX_HOLD_HOURS,
  `Give a number of hours from 0 to ${MAX_HOLD_HOURS}, or a time such as 2d.`,
);

const roughly = (seconds: number): string => `${seconds < 1 ? '' : 'about '}${formatEstimate(seconds)}`;

function describeEstimate(estimate: Estimate, { hunt }: HuntFlags): string {
  const { candidates, tests, processorSeconds, sieveSeconds, seconds, proofDiskBytes, proofUploadBytes } =
    estimate;
  const online = seconds === undefined ? '' : `; ${formatEstimate(seconds)} with the workers now online`;
  return formatTable([
    ['Candidates', `${formatCount(candidates)}, of which about ${formatCount(tests)} need a test`],
    ['Processor time', `${roughly(processorSeconds)} on one thread${online}`],
    ['Of which sieving', roughly(sieveSeconds)],
    ['Verifiers', `up to ${formatDuration(Math.max(1, estimate.verifierSeconds))} on one thread`],
    ...(hunt === undefined ? [] : [['Sieve target', formatShort(Number(estimate.sieveTarget))]]),
    [hunt === undefined ? 'Expected primes' : 'Expected hits', formatMeasure(estimate.expectedPrimes)],
    ['Database', `about ${formatBytes(estimate.databaseBytes)}`],
    [
      'Proofs',
      `${formatBytes(proofDiskBytes)} on disk; up to ${formatBytes(proofUploadBytes)} uploaded by volunteers`,
    ],
    ...(estimate.milestoneDiskBytes > 0
      ? [['Milestones', `about ${formatBytes(estimate.milestoneDiskBytes)} on disk while tests run`]]
      : []),
    ...sievePlanRows(estimate.sievePlan),
    ...estimate.warnings.map((warning) => ['Warning', warning]),
  ]);
}

async function add(flags: Flags): Promise<void> {
  const {
    file,
    factors = [],
    name,
    proofs,
    firstPrime,
    priority,
    sieveTo,
    sieveOnly,
    dryRun = false,
  } = flags;
  checkHuntFlags(flags);
  const order = {
    ...checkedRange(flags, file === undefined),
    name,
    proofs,
    firstPrime,
    priority,
    sieveTo,
    sieveOnly,
    holdHours: flags.hold,
    reserveSeconds: flags.reservations || undefined,
    leaseSeconds: flags.lease || undefined,
    deadlineSeconds: flags.deadline || undefined,
  };
  if ([file, ...factors].filter((path) => path === '-').length > 1) {
    throw new InputError('Standard input can be read once. Give the other files by name.');
  }
  const client = await Client.connect(flags);
  const body = { ...order, hunt: flags.hunt, bases: flags.bases };
  const upload = async (path: string) => ({
    query: { ...order, fileName: fileNameOf(path) },
    file: await openInput(path),
  });
  const estimate = async (): Promise<Noted<Estimate>> =>
    file === undefined
      ? client.call('estimate', { body })
      : client.call('estimateFromFile', await upload(file));
  const create = async (): Promise<Noted<SearchDetail>> =>
    file === undefined
      ? client.call('createSearch', { body })
      : client.call('createSearchFromFile', await upload(file));

  if (dryRun) {
    const answer = await estimate();
    for (const note of answer.notes ?? []) tell(printable(note));
    return show(answer, flags, describeEstimate(answer, flags));
  }
  await client.call('checkToken');
  // A file is sent twice only for someone who may be asked, to see the size of its proofs, or before its factors go in.
  if (
    file === undefined ||
    (file !== '-' && (process.stdin.isTTY || proofs === true || factors.length > 0))
  ) {
    const answer = await estimate();
    tell(describeEstimate(answer, flags));
    if (answer.warnings.length > 0 && flags.yes !== true && !(await confirm('Start it all the same?')))
      throw new InputError('The search was not started. Give a narrower range, or --yes.');
  }
  for (const path of factors) tell(describeImport(await importFile(client, path, 'retest')));
  const search = await create();
  for (const note of search.notes ?? []) tell(printable(note));
  return show(search, flags, `Search ${search.id} has begun: ${formatSelection(search)}`);
}

export function registerAdd(parent: Command): void {
  const command = serverCommand(
    parent,
    'add',
    'Start a search of a range, or of the candidates in a file.',
    'search add --k 3..99 --n 1..20000 --proofs',
  );
  for (const option of [...rangeOptions(), ...huntOptions(), ...settingOptions(), ...fileOptions()])
    command.addOption(option);
  command
    .option('--proofs', 'keep a proof for each composite, whoever tested it')
    .option('--first-prime', 'stop each k at its least prime')
    .option('--hold <hours>', 'keep each new prime from the public for this long', parseHours)
    .option('--dry-run', 'print the estimate, and start nothing')
    .option('-y, --yes', 'do not ask, even if it would fill the disk or take centuries')
    .action(add);
}
