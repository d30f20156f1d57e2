import { readFile } from 'node:fs/promises';
import { availableParallelism } from 'node:os';
import { codeOf, InputError, messageOf } from '@prothgrid/shared/errors';
import { quote } from '@prothgrid/shared/notation';
import { volunteerName } from '@prothgrid/shared/protocol';
import { z } from 'zod';
import { parseHours } from '../schedule/hours.js';

const LEAST_MEMORY = 128 * 2 ** 20;

const onOrOff = z.union([z.boolean(), z.stringbool()]);
const share = z
  .union([z.number(), z.string().transform((text) => Number(text.replace(/%$/, '')))])
  .pipe(z.number().min(1).max(100))
  .transform((percent) => percent / 100);
const memory = z
  .string()
  .regex(/^\d+(\.\d+)? ?[MGT](i?B)?$/i)
  .transform(
    (text) =>
      Number.parseFloat(text) * 1024 ** (2 + 'MGT'.indexOf(text.toUpperCase().replace(/[^MGT]/g, ''))),
  )
  .pipe(z.number().min(LEAST_MEMORY));

/** Each setting with what it takes, as an error says it. */
const SETTINGS = {
  url: z.string().describe("the address of the grid's dashboard"),
  data: z.string().min(1).describe('a folder'),
  name: volunteerName.describe('one line of 1 to 64 characters'),
  team: volunteerName.describe('one line of 1 to 64 characters'),
  token: z.string().trim().min(1).max(256).describe('the token as it was given to you'),
  threads: z.coerce.number().int().min(1).max(1024).describe('a whole number from 1 to 1024'),
  share: share.describe('a percentage from 1 to 100'),
  memory: memory.describe('a size of 128M or more, such as 2G'),
  hours: z.string().transform(parseHours).describe('spans of hours, such as 22-7'),
  pauseOnBattery: onOrOff.describe('true or false'),
  checkpointSeconds: z.coerce.number().min(0.1).max(86_400).describe('seconds, from 0.1 to 86400'),
  once: onOrOff.describe('true or false'),
};

type Name = keyof typeof SETTINGS;
type Values = Readonly<Record<string, unknown>>;
export type WorkerConfig = { readonly [Setting in Name]?: z.output<(typeof SETTINGS)[Setting]> } & {
  readonly threads: number;
};

export interface ConfigSources {
  readonly flags: Values;
  readonly env: Readonly<Record<string, string | undefined>>;
  /** A file that the user named must exist; the default one need not. */
  readonly file: { readonly path: string; readonly named: boolean };
}

async function readConfigFile({ path, named }: ConfigSources['file']): Promise<Values> {
  let values: Values;
  try {
    // TextDecoder drops the byte-order mark that some editors write.
    values = z
      .record(z.string(), z.unknown())
      .parse(JSON.parse(new TextDecoder().decode(await readFile(path))));
  } catch (error) {
    if (codeOf(error) === 'ENOENT' && !named) return {};
    // A parser's message would quote the file, and the file may hold a token.
    const cause = codeOf(error) === undefined ? 'it is not a JSON object' : messageOf(error);
    throw new InputError(`${path} cannot be read: ${cause}. Write it as {"name": "Ada", "threads": 2}.`);
  }
  const unknown = Object.keys(values).find((key) => !Object.hasOwn(SETTINGS, key));
  if (unknown === undefined) return values;
  throw new InputError(
    `${path} has no setting ${quote(unknown)}. The settings are ${Object.keys(SETTINGS).join(', ')}.`,
  );
}

/** A worker's settings: from its flags, else from PROTHGRID_WORKER_… variables, else from its config file. */
export async function readConfig({ flags, env, file }: ConfigSources): Promise<WorkerConfig> {
  const saved = await readConfigFile(file);
  const config: Record<string, unknown> = { threads: availableParallelism() };
  for (const [name, schema] of Object.entries(SETTINGS)) {
    const words = name.replace(/[A-Z]/g, '-$&').toLowerCase();
    const variable = `PROTHGRID_WORKER_${words.replaceAll('-', '_').toUpperCase()}`;
    const sources = [
      [`--${words}`, flags[name]],
      [variable, env[variable] === '' ? undefined : env[variable]],
      [`"${name}" in ${file.path}`, saved[name]],
    ] as const;
    const [source, value] = sources.find(([, given]) => given !== undefined) ?? [];
    if (source === undefined) continue;
    const parsed = schema.safeParse(value);
    if (!parsed.success) throw new InputError(`${source} is not valid. Give ${schema.description ?? ''}.`);
    config[name] = parsed.data;
  }
  return config as WorkerConfig;
}
