import { writeAtomically } from '@prothgrid/engine/files';
import {
  BLOCK_FORMATS,
  blockFileName,
  type BlockFormat,
  describeBlock,
  describeClaim,
  formatEstimate,
  MAX_BLOCK_TESTS,
  type Reservation,
} from '@prothgrid/shared/api';
import { InputError } from '@prothgrid/shared/errors';
import { mailAddress } from '@prothgrid/shared/protocol';
import { formatDate, plural } from '@prothgrid/shared/units';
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
import { bounded, wholeNumber } from '../../options/common.js';
import { checkOutput } from '../../options/output.js';
import { formatTable, printable, tell } from '../../terminal/output.js';
import { parseTerm } from '../search/options.js';
import { blockArgument, connectAsVolunteer, volunteerCommand, type VolunteerFlags } from './identity.js';

interface FileFlags extends VolunteerFlags {
  readonly format: BlockFormat;
  readonly output?: string;
}

interface TakeFlags extends FileFlags {
  readonly tests: number;
  readonly due?: number;
  readonly name?: string;
  readonly email?: string;
}

const COLUMNS: Columns<Reservation> = {
  block: ({ id }) => id,
  search: ({ searchId }) => searchId,
  state: ({ state }) => state.replace('-', ' '),
  tests: ({ tests }) => tests,
  left: ({ left }) => left,
  due: ({ dueAt }) => dueAt && formatTime(dueAt),
  range: describeBlock,
  holder: ({ name, volunteerId }) => `${name} (#${volunteerId})`,
};

const parseEmail = bounded(
  (text) => text.trim(),
  (text) => mailAddress.safeParse(text).success,
  'Give an address such as ada@example.org, or none.',
);

async function save(client: Client, block: Reservation, flags: FileFlags): Promise<void> {
  const { id, left, tests, seconds, dueAt = '' } = block;
  const { format, output: file = blockFileName(block, format) } = flags;
  await writeAtomically(file, await client.download('blockFile', { params: { id }, query: { format } }));
  const lines = formatTable([
    [`Block ${id}`, describeBlock(block)],
    ['Tests', `${left}, for ${formatEstimate((seconds * left) / tests)} on one thread`],
    ['Due', formatDate(dueAt, 'minute')],
    ['File', file],
  ]);
  await show({ ...block, file }, flags, lines);
  tell(
    `Test it with "prothgrid reserve run ${printable(file)}", and hand that in with "prothgrid reserve send ${id} RESULTS".`,
  );
}

async function take(search: number, flags: TakeFlags): Promise<void> {
  const { tests, due, name, email, output } = flags;
  await checkOutput(output);
  const client = await connectAsVolunteer(flags, name);
  if (email !== undefined) await client.call('changeOwnEmail', { body: { email } });
  const block = await client.call('reserve', { body: { search, tests, dueSeconds: due } });
  if (block.tests < tests)
    tell(`The grid lends you ${plural(block.tests, 'test')} just now, of the ${tests} that you asked for.`);
  await save(client, block, flags);
}

async function fetchAgain(id: number, flags: FileFlags): Promise<void> {
  await checkOutput(flags.output);
  const client = await connectAsVolunteer(flags);
  const block = (await client.call('getOwnStanding')).blocks.find((each) => each.id === id);
  if (block === undefined)
    throw new InputError(`You hold no block ${id}. "prothgrid reserve status" shows yours.`);
  await save(client, block, flags);
}

async function status({ email, ...flags }: VolunteerFlags & { email?: string }): Promise<void> {
  const client = await connectAsVolunteer(flags);
  const own = await (email === undefined
    ? client.call('getOwnStanding')
    : client.call('changeOwnEmail', { body: { email } }));
  const blocks = own.blocks.map((block) => [
    `Block ${block.id}`,
    `${describeBlock(block)}: ${plural(block.left, 'test')} left, due ${formatDate(block.dueAt ?? '', 'minute')}`,
  ]);
  const lines = formatTable([
    ['Volunteer', `${own.name} (#${own.id}), with ${own.hasEmail ? 'an' : 'no'} e-mail address`],
    ...(blocks.length > 0 ? blocks : [['Blocks', 'None']]),
    ...own.claims.map((claim) => ['Claim', describeClaim(claim)]),
  ]);
  return show(own, flags, lines);
}

function withFileOptions(command: Command): Command {
  return command
    .addOption(
      new Option('--format <format>', 'llr is an ABC file; PRST reads list')
        .choices(BLOCK_FORMATS)
        .default('llr'),
    )
    .option('-o, --output <file>', 'the file to write (default: named for the block and its deadline)');
}

const emailOption = (): Option =>
  new Option(
    '--email <address>',
    'be told of your finds there; it is never shown, and none removes it',
  ).argParser(parseEmail);

const returned = (block: Reservation, flags: { json?: boolean }): Promise<void> =>
  show(block, flags, `The grid has ${plural(block.left, 'test')} of block ${block.id} again.`);

export function registerBlocks(parent: Command): void {
  withFileOptions(
    volunteerCommand(
      parent,
      'take',
      'Reserve the next tests of a search, as a sieve file.',
      'take 1 --tests 20 --name Ada',
    ),
  )
    .argument('<search>', 'the number of the search', parseId)
    .requiredOption('--tests <count>', 'how many tests', wholeNumber(1, MAX_BLOCK_TESTS))
    .option('--due <days>', 'when it returns to the grid (default: as late as the search allows)', parseTerm)
    .option('--name <name>', 'join the grid under this name, if you have no token')
    .addOption(emailOption())
    .action(take);
  withFileOptions(
    volunteerCommand(
      parent,
      'fetch',
      'Write what is left of a block of yours again.',
      'fetch 7 --format list',
    ),
  )
    .addArgument(blockArgument())
    .action(fetchAgain);
  volunteerCommand(parent, 'status', 'Show your blocks, and your primes that are being verified.', 'status')
    .addOption(emailOption())
    .action(status);
  volunteerCommand(parent, 'give-back', 'Return what is left of a block to the grid.', 'give-back 7')
    .addArgument(blockArgument())
    .action(async (id: number, flags: VolunteerFlags) =>
      returned(await (await connectAsVolunteer(flags)).call('giveBack', { params: { id } }), flags),
    );
  serverCommand(parent, 'list', 'List who holds what.', 'reserve list --search 1')
    .option('--search <id>', 'only the blocks of this search', parseId)
    .option('--all', 'also those that have ended')
    .action(async ({ search, all, ...flags }: ServerFlags & { search?: number; all?: boolean }) => {
      const client = await Client.connect(flags);
      const open = all === true ? undefined : true;
      const blocks = everyItem((page) =>
        client.call('listReservations', { query: { ...page, search, open } }),
      );
      return showAll(
        blocks,
        flags,
        COLUMNS,
        all === true ? 'No block has been reserved.' : 'No block is held.',
      );
    });
  serverCommand(parent, 'take-back', 'As the operator, take a block from its holder.', 'reserve take-back 7')
    .addArgument(blockArgument())
    .action(async (id: number, flags: ServerFlags) =>
      returned(await (await Client.connect(flags)).call('takeBackBlock', { params: { id } }), flags),
    );
}
