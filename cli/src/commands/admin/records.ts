import {
  type AuditEntry,
  type Disagreement,
  formOfJson,
  type Job,
  job,
  plainNumber,
  type Recheck,
  remarkOnJob,
} from '@prothgrid/shared/api';
import { describeForm } from '@prothgrid/shared/numbers';
import { formatCount, formatShare } from '@prothgrid/shared/units';
import { type Command, Option } from 'commander';
import {
  Client,
  type Columns,
  everyItem,
  formatTime,
  parseId,
  serverCommand,
  type ServerFlags,
  show,
  showAll,
} from '../../client/index.js';
import { type FormFlag, formOption, formToList } from '../../options/form.js';
import { printable, printJson, tell } from '../../terminal/output.js';
import { kindOfJob } from './jobs.js';

const JOB_COLUMNS: Columns<Job> = {
  id: ({ id }) => id,
  state: ({ state }) => state,
  search: ({ searchId }) => searchId ?? 'recheck',
  kind: kindOfJob,
  n: ({ nFrom, nTo, b, c }) =>
    `${nFrom}..${nTo}${b === undefined ? '' : ` in ${describeForm(formOfJson({ b, c }))}`}`,
  attempts: ({ attempts }) => attempts,
  workers: ({ leases, reservationId }) =>
    reservationId !== undefined
      ? `reserved in block ${reservationId}`
      : leases
          .map(({ workerId, state, progress }) => `${workerId} (${state}, ${formatShare(progress)})`)
          .join(', '),
  note: remarkOnJob,
  error: ({ lastError }) => lastError,
};

const RECHECK_COLUMNS: Columns<Recheck> = {
  id: ({ id }) => id,
  ordered: ({ createdAt }) => formatTime(createdAt),
  results: ({ total }) => total,
  left: ({ remaining }) => remaining,
  differ: ({ disagreements }) => disagreements,
  reason: ({ reason }) => reason,
};

const DISAGREEMENT_COLUMNS: Columns<Disagreement> = {
  number: plainNumber,
  before: ({ before }) => before,
  after: ({ after }) => after,
  worker: ({ workerId }) => workerId ?? 'imported',
};

const AUDIT_COLUMNS: Columns<AuditEntry> = {
  time: ({ at }) => formatTime(at),
  actor: ({ actor }) => actor,
  action: ({ action }) => action,
  detail: ({ detail }) => detail,
};

const JOB_DEEDS = [
  ['retry', 'retryJob', 'Queue a job that was set aside.'],
  ['take-back', 'takeBackJob', 'Take a job from its workers, and queue it again.'],
] as const;

async function rechecks(id: number | undefined, flags: ServerFlags & FormFlag): Promise<void> {
  const client = await Client.connect(flags);
  if (id === undefined) {
    return showAll(
      everyItem((query) => client.call('listRechecks', { query })),
      flags,
      RECHECK_COLUMNS,
      'No recheck has been ordered.',
    );
  }
  const recheck = await client.call('getRecheck', { params: { id } });
  const differing = everyItem((page) =>
    client.call('listDisagreements', { query: { ...page, recheck: id, form: formToList(flags) } }),
  );
  if (flags.json === true) {
    const items: Disagreement[] = [];
    for await (const item of differing) items.push(item);
    return printJson({ ...recheck, differing: items });
  }
  tell(
    `Recheck ${id} (${printable(recheck.reason)}): ${formatCount(recheck.remaining)} of ${formatCount(recheck.total)} results are left.`,
  );
  return showAll(differing, flags, DISAGREEMENT_COLUMNS, 'None differs.');
}

export function registerRecords(parent: Command): void {
  serverCommand(parent, 'jobs', 'List the unfinished jobs.', 'admin jobs --state failed')
    .addOption(
      new Option('--state <state>', 'only these; "failed" are set aside').choices(job.shape.state.options),
    )
    .option('--search <id>', 'only those of this search', parseId)
    .addOption(formOption())
    .action(
      async ({
        state,
        search,
        ...flags
      }: ServerFlags & FormFlag & { state?: Job['state']; search?: number }) => {
        const client = await Client.connect(flags);
        const jobs = everyItem((page) =>
          client.call('listJobs', { query: { ...page, state, search, form: formToList(flags) } }),
        );
        return showAll(jobs, flags, JOB_COLUMNS, 'There is no such job.');
      },
    );
  for (const [name, route, description] of JOB_DEEDS) {
    serverCommand(parent, name, description, `admin ${name} 0b6f6f0e-5f0c-4d0b-9d55-3f0d1c2a7e11`)
      .argument('<job>', 'as "prothgrid admin jobs" shows it')
      .action(async (id: string, flags: ServerFlags) => {
        const answer = await (await Client.connect(flags)).call(route, { params: { id } });
        return show({ id, ...answer }, flags, `Job ${id} is queued again.`);
      });
  }
  serverCommand(
    parent,
    'rechecks',
    'List the rechecks, or the results that differed in one.',
    'admin rechecks 1',
  )
    .argument('[id]', 'the number of a recheck', parseId)
    .addOption(formOption())
    .action(rechecks);
  serverCommand(parent, 'audit', 'Print the audit log, newest first.', 'admin audit --volunteer 7')
    .option('--volunteer <id>', 'only entries on this volunteer', parseId)
    .option('--search <id>', 'only entries on this search', parseId)
    .option('--limit <count>', 'the most entries to print', parseId, 100)
    .action(
      async ({
        volunteer,
        search,
        limit,
        ...flags
      }: ServerFlags & { volunteer?: number; search?: number; limit: number }) => {
        const client = await Client.connect(flags);
        const entries = everyItem(
          (page) => client.call('audit', { query: { ...page, volunteer, search } }),
          limit,
        );
        return showAll(entries, flags, AUDIT_COLUMNS, 'The audit log has no such entry.');
      },
    );
}
