import { InputError } from '@prothgrid/shared/errors';
import { askToFinish, readIdentity, readStatus, type WorkerStatus } from '@prothgrid/worker/daemon';
import type { Command } from 'commander';
import { jsonOption } from '../options/common.js';
import { print, printJson } from '../terminal/output.js';
import { statusLines } from './worker/display.js';
import { foldersOf, type WorkerFlags } from './worker/folders.js';
import { work } from './worker/work.js';

async function runningWorkers(flags: WorkerFlags): Promise<{ folder: string; status: WorkerStatus }[]> {
  const found = await Promise.all(
    (await foldersOf(flags)).map(async (folder) => ({ folder, status: await readStatus(folder) })),
  );
  const running = found.flatMap(({ folder, status }) => (status === undefined ? [] : [{ folder, status }]));
  if (running.length === 0)
    throw new Error('No worker is running. If yours has a folder of its own, name it with --data.');
  return running;
}

async function status(flags: WorkerFlags): Promise<void> {
  for (const running of await runningWorkers(flags)) {
    await (flags.json === true ? printJson(running.status) : print(statusLines(running.status).join('\n')));
  }
}

async function finish(flags: WorkerFlags): Promise<void> {
  for (const {
    folder,
    status: { url, pid },
  } of await runningWorkers(flags)) {
    await askToFinish(folder);
    await (flags.json === true
      ? printJson({ url, pid })
      : print(`The worker for ${url} will finish its jobs, then stop.`));
  }
}

async function token(flags: WorkerFlags): Promise<void> {
  const folders = await foldersOf(flags);
  const saved = await Promise.all(
    folders.map(async (folder) => ({ folder, token: (await readIdentity(folder))?.token })),
  );
  const tokens = saved.filter((entry) => entry.token !== undefined);
  if (tokens.length === 0)
    throw new InputError(
      'No worker has joined a grid from here. Run `prothgrid worker URL` first, or give --data.',
    );
  for (const entry of tokens) {
    await (flags.json === true
      ? printJson(entry)
      : print(tokens.length > 1 ? `${entry.token}  ${entry.folder}` : `${entry.token}`));
  }
}

function withFolder(command: Command): Command {
  return command
    .option('--data <folder>', "the worker's folder (default: one for each grid, among your user data)")
    .option('--config <file>', 'a JSON file of settings, named as the flags are: {"pauseOnBattery": true}')
    .addOption(jsonOption());
}

export function register(program: Command): void {
  const worker = withFolder(program.command('worker'))
    .description("Lend this machine to a grid: the volunteer's daemon.")
    .enablePositionalOptions()
    .argument('[url]', "the address of the grid's dashboard")
    .option('--name <name>', 'your name on the leaderboard')
    .option('--team <name>', 'your team')
    .option('--token <token>', 'work as the volunteer that this token stands for')
    .option('--threads <count>', 'threads to compute on (default: all)')
    .option('--share <percent>', 'compute for this share of the time')
    .option('--memory <size>', 'memory for jobs, such as 2G (default: half)')
    .option('--hours <spans>', 'compute only in these hours of the day, such as 22-7')
    .option('--pause-on-battery', 'rest while the machine runs on its battery')
    .option('--checkpoint-seconds <seconds>', 'the time between checkpoints (default: 60)')
    .option('--once', 'finish the jobs in hand, or one job, then stop')
    .addHelpText(
      'after',
      '\nEach setting may also come from a variable, such as PROTHGRID_WORKER_THREADS, or from the config file.' +
        '\n\nExample:\n  prothgrid worker http://127.0.0.1:8420 --name Ada --threads 2',
    )
    .action((url: string | undefined, flags: WorkerFlags) => work({ ...flags, url }));
  for (const [name, description, action] of [
    ['status', 'Report on the running daemon.', status],
    ['finish', 'Have the running daemon finish its jobs, then stop.', finish],
    ['token', 'Print your token, with which other machines can work as you.', token],
  ] as const) {
    withFolder(worker.command(name))
      .description(description)
      .addHelpText('after', `\nExample:\n  prothgrid worker ${name}`)
      .action((_: unknown, command: Command) => action(command.optsWithGlobals<WorkerFlags>()));
  }
}
