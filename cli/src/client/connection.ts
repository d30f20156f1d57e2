import { readFile } from 'node:fs/promises';
import { join } from 'node:path';
import { InputError } from '@prothgrid/shared/errors';
import { quote } from '@prothgrid/shared/notation';
import { type Command, Option } from 'commander';
import { dataOption, jsonOption } from '../options/common.js';
import { DEFAULT_PORT } from '../options/serving.js';

const DEFAULT_SERVER = `http://127.0.0.1:${DEFAULT_PORT}`;

export interface ServerFlags {
  readonly server: string;
  readonly token?: string;
  readonly data: string;
  readonly json?: boolean;
}

export function serverOption(): Option {
  return new Option('--server <url>', "the dashboard's address")
    .env('PROTHGRID_SERVER')
    .default(DEFAULT_SERVER);
}

/** Adds the options of every command that speaks to a coordinator. */
export function withServerOptions(command: Command): Command {
  return command
    .addOption(serverOption())
    .addOption(new Option('--token <token>', 'the admin token').env('PROTHGRID_ADMIN_TOKEN'))
    .addOption(
      Object.assign(dataOption('grid'), { description: "the grid's data folder, for its admin token" }),
    )
    .addOption(jsonOption());
}

/** The address with no slash at its end. `grid.example:8420` means plain HTTP. */
export function serverAddress(text: string): string {
  const full = text.includes('://') ? text : `http://${text}`;
  const url = URL.canParse(full) ? new URL(full) : undefined;
  if (url === undefined || !['http:', 'https:'].includes(url.protocol)) {
    throw new InputError(`${quote(text)} is no address of a grid. Give one like ${DEFAULT_SERVER}.`);
  }
  return url.origin + url.pathname.replace(/\/+$/, '');
}

function isLoopback(server: string): boolean {
  return /^(localhost|127(\.\d+){3}|\[::1\])$/.test(new URL(server).hostname);
}

/** The token in the data folder is the secret of the grid on this machine, so it goes to no other. */
export async function findToken({ server, token = '', data }: ServerFlags): Promise<string | undefined> {
  const saved = (): Promise<string> => readFile(join(data, 'admin-token'), 'utf8').catch(() => '');
  const found = (token === '' && isLoopback(serverAddress(server)) ? await saved() : token).trim();
  if (/[^ -~]/.test(found)) throw new InputError('The admin token holds odd characters. Copy it again.');
  return found === '' ? undefined : found;
}
