import { codeOf, InputError, messageOf } from '@prothgrid/shared/errors';
import { VERSION } from '@prothgrid/shared/protocol';
import { Command, CommanderError } from 'commander';
import { tellHowRangeIsRead } from './options/range.js';
import { warnOfMissingKernel } from './terminal/kernel-notice.js';

/** Each is loaded on demand, so that a command pays for no other's imports. */
export type Commands = Readonly<Record<string, () => Promise<{ register: (program: Command) => void }>>>;

async function programFor(commands: Commands, help: string, name: string): Promise<Command> {
  const program = new Command('prothgrid')
    .description('Search for primes k*b^n+1 and k*b^n-1: Proth, Riesel, Cullen and Woodall, in any base.')
    .version(VERSION)
    .enablePositionalOptions()
    .configureOutput({
      outputError: (text, write) => {
        write(
          `prothgrid: ${text
            .replace(/^error: /, '')
            .trim()
            .replaceAll('\n', ' ')} (see --help)\n`,
        );
      },
    })
    .addHelpText('after', `\n${help}`)
    .hook('preSubcommand', (_, command) => warnOfMissingKernel(command.name()))
    .hook('preAction', (_, command) => tellHowRangeIsRead(command.opts()))
    .exitOverride();
  const named = Object.entries(commands).filter(([command]) => command === name);
  for (const [, load] of named.length > 0 ? named : Object.entries(commands))
    (await load()).register(program);
  return program;
}

function report(error: unknown): number {
  if (error instanceof CommanderError) return error.exitCode === 0 ? 0 : 2;
  process.stderr.write(`prothgrid: ${messageOf(error)}\n`);
  if (process.env['PROTHGRID_DEBUG'] !== undefined) console.error(error);
  return error instanceof InputError ? 2 : 1;
}

/** Runs the command that `args` name, and sets the exit status. `help` ends the list of commands. */
export async function runProgram(commands: Commands, help: string, args: readonly string[]): Promise<void> {
  // A reader that has seen enough, as `head` has, is no fault.
  process.stdout.on('error', (error) => process.exit(codeOf(error) === 'EPIPE' ? 0 : report(error)));
  try {
    await (await programFor(commands, help, args[0] ?? '')).parseAsync(args, { from: 'user' });
  } catch (error) {
    process.exitCode = report(error);
  }
}
