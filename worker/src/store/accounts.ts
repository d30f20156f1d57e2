import { z } from 'zod';
import type { Files } from '../ports/index.js';
import { jsonLine, parseJson } from './bytes.js';
import { type Identity, readIdentity } from './identity.js';

const FOLDER = 'grids';
const CURRENT = `${FOLDER}/current.json`;
const currentSchema = z.object({ version: z.literal(1), account: z.int().min(1) });

/**
 * An identity, and the jobs that it holds. The first is the worker's folder itself. When another grid answers at
 * the same address it gets the next, in `grids/2` and so on, and the first is left as it is.
 */
export interface Account {
  readonly number: number;
  readonly files: Files;
  /** Undefined if it has never been saved. */
  readonly identity: Identity | undefined;
}

async function openAccount(root: Files, number: number): Promise<Account> {
  const files = number === 1 ? root : root.within(`${FOLDER}/${number}`);
  return { number, files, identity: await readIdentity(files) };
}

/** The account that a grid last welcomed. */
export async function currentAccount(root: Files): Promise<Account> {
  return openAccount(root, currentSchema.safeParse(parseJson(await root.read(CURRENT))).data?.account ?? 1);
}

/** The token with which a grid last welcomed this worker, if one ever has. */
export async function savedToken(root: Files): Promise<string | undefined> {
  return (await currentAccount(root)).identity?.token;
}

export async function makeCurrent(root: Files, account: number): Promise<void> {
  await root.write(CURRENT, [jsonLine({ version: 1, account })]);
}

/**
 * The account to try with a grid that has turned down those in `tried`: one of its own, else one whose grid is not
 * known, else a new one.
 */
export async function accountFor(
  root: Files,
  grid: string | undefined,
  tried: ReadonlySet<number>,
): Promise<Account> {
  const numbers = [1, ...(await root.list(FOLDER)).filter((name) => /^\d+$/.test(name)).map(Number)];
  const untried = await Promise.all(
    numbers.filter((number) => !tried.has(number)).map((number) => openAccount(root, number)),
  );
  const joined = untried.filter(({ identity }) => identity?.token !== undefined);
  return (
    joined.find(({ identity }) => identity?.grid === grid) ??
    joined.find(({ identity }) => identity?.grid === undefined) ??
    openAccount(root, Math.max(...numbers, ...tried) + 1)
  );
}
