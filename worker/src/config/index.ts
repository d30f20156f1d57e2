import { InputError } from '@prothgrid/shared/errors';
import { bytesIn, parseDuration, parseHours, quote } from '@prothgrid/shared/notation';
import { mailAddress, MAX_ABILITIES, volunteerName } from '@prothgrid/shared/protocol';
import { SECONDS_IN } from '@prothgrid/shared/units';
import { z } from 'zod';
import { usableThreads } from './capacity.js';
import { BACKSLASH_REMEDY, type ConfigFile, readConfigFile } from './file.js';

const LEAST_MEMORY = 128 * 2 ** 20;
const LEAST_DISK = 16 * 2 ** 20;
const LONGEST_KEEP = 30 * SECONDS_IN.day;
/** What `--pause-when-busy` means with no figure. */
const USUAL_BUSY_SHARE = 0.25;

const onOrOff = z.union([z.boolean(), z.stringbool()]);
const share = z
  .union([z.number(), z.string().transform((text) => Number(text.replace(/%$/, '')))])
  .pipe(z.number().min(1).max(100))
  .transform((percent) => percent / 100);
const size = z.string().transform(bytesIn);
const seconds = z.union([z.number(), z.string().transform((text) => parseDuration(text))]);
const threads = z.coerce.number().int().min(1).max(1024);
const searches = z
  .union([
    z.array(z.unknown()),
    z.number().transform((id) => [id]),
    z.string().transform((text) => text.split(',')),
  ])
  .pipe(z.array(z.coerce.number().int().min(1)).min(1).max(MAX_ABILITIES));
const path = z.string().regex(/^\P{Cc}+$/u);
const proxy = z
  .string()
  .transform((text) => (text === 'none' || text.includes('://') ? text : `http://${text}`))
  .refine((text) => text === 'none' || (/^https?:/i.test(text) && URL.canParse(text)));

/** Each setting with what it takes, as an error says it. */
const SETTINGS = {
  url: z.string().describe("the address of the grid's dashboard"),
  data: path.describe(`a folder. ${BACKSLASH_REMEDY}`),
  name: volunteerName.describe('one line of 1 to 64 characters'),
  team: volunteerName.describe('one line of 1 to 64 characters'),
  email: z.string().trim().pipe(mailAddress).describe('an address such as ada@example.org, or none'),
  token: z.string().trim().min(1).max(256).describe('the token as it was given to you'),
  threads: threads.describe('a whole number from 1 to 1024'),
  threadsPerTest: z
    .union([z.literal('auto').transform(() => undefined), threads])
    .describe('auto, or a whole number from 1 to 1024'),
  share: share.describe('a percentage from 1 to 100'),
  memory: size.pipe(z.number().min(LEAST_MEMORY)).describe('a size of 128M or more, such as 2G'),
  disk: size.pipe(z.number().min(LEAST_DISK)).describe('a size of 16M or more, such as 2G'),
  hours: z.string().transform(parseHours).describe('spans of hours, such as 22-7'),
  pauseOnBattery: onOrOff.describe('true or false'),
  pauseWhenBusy: z
    .union([share, onOrOff.transform((on) => (on ? USUAL_BUSY_SHARE : undefined))])
    .describe('a percentage from 1 to 100'),
  search: searches.describe('the numbers of searches, such as 3,5'),
  maxJob: seconds.pipe(z.number().min(1)).describe('a time of a second or more, such as 6h'),
  keep: seconds
    .pipe(z.number().min(0).max(LONGEST_KEEP))
    .transform((time) => time || undefined)
    .describe('a time of up to 30 days, such as 2d'),
  proxy: proxy.describe('the address of an HTTP proxy, such as http://proxy:3128, or none'),
  log: path.describe(`a file. ${BACKSLASH_REMEDY}`),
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
  readonly file: ConfigFile;
}

interface Choice {
  /** The flag, the variable or the place in the file. */
  readonly source: string;
  readonly value: unknown;
}

async function choicesIn({ flags, env, file }: ConfigSources): Promise<Map<Name, Choice>> {
  const saved = await readConfigFile(file);
  const names = Object.keys(SETTINGS) as Name[];
  const unknown = Object.keys(saved).find((key) => !Object.hasOwn(SETTINGS, key));
  if (unknown !== undefined)
    throw new InputError(
      `${file.path} has no setting ${quote(unknown)}. The settings are ${names.join(', ')}.`,
    );
  const choices = new Map<Name, Choice>();
  for (const name of names) {
    const words = name.replace(/[A-Z]/g, '-$&').toLowerCase();
    const variable = `PROTHGRID_WORKER_${words.replaceAll('-', '_').toUpperCase()}`;
    const choice = [
      { source: `--${words}`, value: flags[name] },
      { source: variable, value: env[variable] === '' ? undefined : env[variable] },
      { source: `"${name}" in ${file.path}`, value: saved[name] },
    ].find(({ value }) => value !== undefined);
    if (choice !== undefined) choices.set(name, choice);
  }
  return choices;
}

function parseChoice(name: Name, { source, value }: Choice): unknown {
  const schema = SETTINGS[name];
  let remedy = `Give ${(schema.description ?? '').replace(/\.$/, '')}.`;
  try {
    return schema.parse(value);
  } catch (error) {
    if (error instanceof InputError) remedy = error.message;
    throw new InputError(`${source} is not valid. ${remedy}`);
  }
}

/** A worker's settings: from its flags, else from PROTHGRID_WORKER_… variables, else from its config file. */
export async function readConfig(sources: ConfigSources): Promise<WorkerConfig> {
  const chosen = [...(await choicesIn(sources))].map(([name, choice]) => [name, parseChoice(name, choice)]);
  return { threads: usableThreads(), ...Object.fromEntries(chosen) } as WorkerConfig;
}

/** The settings as they were written, wherever that was, in the form of a config file. */
export async function writtenSettings(sources: ConfigSources): Promise<Values> {
  return Object.fromEntries([...(await choicesIn(sources))].map(([name, { value }]) => [name, value]));
}
