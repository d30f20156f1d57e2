import { InputError } from '@prothgrid/shared/errors';
import { readForm } from '@prothgrid/shared/numbers';

export type Environment = Readonly<Record<string, string | undefined>>;

/** The numbers that an operator may set, each as PROTHGRID_ and its name in capitals with underscores. */
const DEFAULTS = {
  /** For each address. */
  requestsPerMinute: 6000,
  enrolmentsPerHour: 120,
  connectionsPerMinute: 600,
  /** For each worker's connection. */
  messagesPerMinute: 6000,
  /** Scales the shares of the coordinator's time that anonymous readers get. */
  publicTime: 1,
  maxConnections: 20_000,
  maxUploadBytes: 2 ** 30,
  /** For each volunteer who is not trusted. A newcomer gets fewer. */
  maxLeases: 256,
  /** The tests that one volunteer may hold in reserved blocks. A newcomer gets fewer. */
  maxReserved: 500,
  /** No job is handed out while this many results wait for a verifier. */
  backlogLimit: 1000,
  heartbeatSeconds: 20,
  /** The least work in a job. */
  jobSeconds: 2,
  /** A test that is estimated at more than this uploads milestones, and can be handed over. */
  handoverSeconds: 3600,
  /** The share of a stranger's blocks of divisors that a verifier does again. */
  sampleRate: 0.04,
  /** Days of running for which kept proofs stay. */
  proofDays: Infinity,
  /** The least time between two letters to one volunteer, unless a find is large. */
  mailSeconds: 3600,
  /** The room that the database has, for the estimate of a search. An embedded one knows its own. */
  diskBytes: Infinity,
};

export type Settings = Readonly<typeof DEFAULTS> & {
  readonly adminToken: string;
  /** Makes the sample of blocks the same in every run, for tests. Whoever knows it can escape the sample. */
  readonly sampleSeed: string | undefined;
  readonly webhookUrl: string | undefined;
  readonly webhookSecret: string | undefined;
  /** As the API's `form`. */
  readonly webhookForm: string | undefined;
  /** The SMTP server through which finders are told, and the sender. */
  readonly mail: { readonly url: string; readonly from: string } | undefined;
  /** The address under which others reach the grid, where a proxy stands before it. */
  readonly publicUrl: string | undefined;
  /** Where the operator keeps the builds that volunteers download. */
  readonly downloads: string | undefined;
  /** Whether one proxy stands before the grid, so that the last X-Forwarded-For entry names the client. */
  readonly trustProxy: boolean;
};

function textOf(env: Environment, variable: string): string | undefined {
  return env[variable] === '' ? undefined : env[variable];
}

function addressOf(env: Environment, variable: string): string | undefined {
  const text = textOf(env, variable);
  if (text === undefined || (/^https?:\/\//.test(text) && URL.canParse(text))) return text;
  throw new InputError(`${variable} is not an address. Give one that begins with http:// or https://.`);
}

function mailOf(env: Environment): Settings['mail'] {
  const [url, from] = [textOf(env, 'PROTHGRID_SMTP_URL'), textOf(env, 'PROTHGRID_MAIL_FROM')];
  if (url === undefined) return undefined;
  if (!/^smtps?:\/\/[^/]/.test(url) || !URL.canParse(url))
    throw new InputError(
      'PROTHGRID_SMTP_URL is not the address of a mail server. Give one like smtps://user:password@mail.example.org.',
    );
  if (from === undefined || !/^[^\p{Cc}]+@[^\p{Cc}]+$/u.test(from))
    throw new InputError(
      'A letter needs a sender. Set PROTHGRID_MAIL_FROM beside PROTHGRID_SMTP_URL, to an address like grid@example.org.',
    );
  return { url, from };
}

function numbersOf(env: Environment): typeof DEFAULTS {
  const numbers = { ...DEFAULTS };
  for (const name of Object.keys(DEFAULTS) as (keyof typeof DEFAULTS)[]) {
    const variable = `PROTHGRID_${name.replace(/[A-Z]/g, '_$&').toUpperCase()}`;
    const value = Number(textOf(env, variable) ?? DEFAULTS[name]);
    if (!(value > 0)) throw new InputError(`${variable} is not a number above 0. Correct it, or unset it.`);
    numbers[name] = value;
  }
  return numbers;
}

export function readSettings(env: Environment, adminToken: string): Settings {
  const webhookUrl = addressOf(env, 'PROTHGRID_WEBHOOK_URL');
  const webhookSecret = textOf(env, 'PROTHGRID_WEBHOOK_SECRET');
  const webhookForm = textOf(env, 'PROTHGRID_WEBHOOK_FORM');
  if (webhookForm !== undefined && webhookForm !== 'all' && readForm(webhookForm) === undefined)
    throw new InputError('PROTHGRID_WEBHOOK_FORM names no form. Give all, or b,c such as 5,-1.');
  if (webhookUrl !== undefined && webhookSecret === undefined) {
    throw new InputError(
      'A webhook is always signed. Set PROTHGRID_WEBHOOK_SECRET beside PROTHGRID_WEBHOOK_URL.',
    );
  }
  return {
    ...numbersOf(env),
    adminToken,
    sampleSeed: textOf(env, 'PROTHGRID_SAMPLE_SEED'),
    webhookUrl,
    webhookSecret,
    webhookForm,
    mail: mailOf(env),
    publicUrl: addressOf(env, 'PROTHGRID_PUBLIC_URL')?.replace(/\/+$/, ''),
    downloads: textOf(env, 'PROTHGRID_DOWNLOADS'),
    trustProxy: ['1', 'true'].includes(env['PROTHGRID_TRUST_PROXY'] ?? ''),
  };
}
