import { type Volunteer, type Worker } from '@prothgrid/shared/api';
import { formatCount, formatCredit, formatShare, plural } from '@prothgrid/shared/units';
import type { Command } from 'commander';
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
import { printable, tell } from '../../terminal/output.js';
import { kindOfJob } from './jobs.js';

const SANCTIONS = [
  ['revoke', "Close a volunteer's token, and do again all that rests on its word."],
  ['ban', 'Shut a volunteer out, until reinstated.'],
] as const;

function nameOf({ id, name }: Pick<Volunteer, 'id' | 'name'>): string {
  return `${printable(name)} (#${id})`;
}

const WORKER_COLUMNS: Columns<Worker> = {
  id: ({ id }) => id,
  volunteer: ({ volunteer }) => nameOf(volunteer),
  seen: ({ online, seenAt }) => (online ? 'online' : formatTime(seenAt)),
  version: ({ version }) => version,
  kernel: ({ kernel }) => kernel,
  threads: ({ threads }) => threads,
  speed: ({ speed }) => speed.toFixed(2),
  jobs: ({ jobs }) => jobs,
  errors: ({ errorRate }) => formatShare(errorRate),
  doing: ({ current }) => current && `${kindOfJob(current)} n = ${current.nFrom}..${current.nTo}`,
  processor: ({ processor }) => processor,
};

const VOLUNTEER_COLUMNS: Columns<Volunteer> = {
  id: ({ id }) => id,
  state: ({ state, trusted }) => (trusted ? `${state}, trusted` : state),
  rank: ({ rank }) => rank,
  credit: ({ credit }) => formatCredit(credit),
  tests: ({ tests }) => formatCount(tests),
  primes: ({ primes }) => primes,
  name: ({ name }) => name,
  team: ({ team }) => team,
};

async function enrol(name: string, flags: ServerFlags): Promise<void> {
  const client = await Client.connect(flags);
  const enrolled = await client.call('enrol', { body: { name } });
  tell(
    `${nameOf(enrolled)} is trusted. Its token is shown only now; give it to "prothgrid worker ${client.server}" in PROTHGRID_WORKER_TOKEN.`,
  );
  return show(enrolled, flags, enrolled.token);
}

async function refuseVersion(version: string, flags: ServerFlags & { allow?: boolean }): Promise<void> {
  const body = { version, refused: flags.allow !== true };
  await (await Client.connect(flags)).call('refuseVersion', { body });
  const next = body.refused
    ? 'refused. "prothgrid search recheck --version" does its results again'
    : 'allowed';
  return show(body, flags, `Version ${printable(version)} is ${next}.`);
}

export function registerVolunteers(parent: Command): void {
  const ofVolunteer = (name: string, description: string): Command =>
    serverCommand(parent, name, description, `admin ${name} 7`).argument(
      '<volunteer>',
      'the number of the volunteer',
      parseId,
    );

  serverCommand(parent, 'enrol', 'Make a trusted volunteer, and print its token.', 'admin enrol lab-1')
    .alias('enroll')
    .argument('<name>', 'a name to show')
    .action(enrol);
  for (const [name, description] of SANCTIONS) {
    ofVolunteer(name, description).action(async (id: number, flags: ServerFlags) => {
      const volunteer = await (await Client.connect(flags)).call(name, { params: { id } });
      const again = `${plural(volunteer.rechecking, 'result')} will be done again, and so will its unproved work in hunts.`;
      return show(volunteer, flags, `${nameOf(volunteer)} is ${volunteer.state}. ${again}`);
    });
  }
  ofVolunteer('reinstate', 'Lift a ban.').action(async (id: number, flags: ServerFlags) => {
    const volunteer = await (await Client.connect(flags)).call('reinstate', { params: { id } });
    return show(volunteer, flags, `${nameOf(volunteer)} may work again.`);
  });
  serverCommand(parent, 'volunteers', 'List the volunteers, by credit.', 'admin volunteers').action(
    async (flags: ServerFlags) => {
      const client = await Client.connect(flags);
      const volunteers = everyItem((query) => client.call('listVolunteers', { query }));
      return showAll(volunteers, flags, VOLUNTEER_COLUMNS, 'No volunteer has joined yet.');
    },
  );
  serverCommand(parent, 'workers', 'List the workers, newest first.', 'admin workers --online')
    .option('--online', 'only those that are connected')
    .option('--volunteer <id>', 'only those of this volunteer', parseId)
    .action(
      async ({ online, volunteer, ...flags }: ServerFlags & { online?: boolean; volunteer?: number }) => {
        const client = await Client.connect(flags);
        const workers = everyItem((page) =>
          client.call('listWorkers', { query: { ...page, online, volunteer } }),
        );
        return showAll(workers, flags, WORKER_COLUMNS, 'There is no such worker.');
      },
    );
  serverCommand(parent, 'refuse-version', 'Turn away the workers of a version.', 'admin refuse-version 0.1.0')
    .argument('<version>', 'as "prothgrid admin workers" shows it')
    .option('--allow', 'take that version again')
    .action(refuseVersion);
}
