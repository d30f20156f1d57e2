import type { Logger } from 'pino';
import type { Limits } from '../schedule/schedule.js';

export interface WorkerOptions extends Limits {
  /** The dashboard's address. */
  readonly url: string;
  readonly folder: string;
  readonly threads: number;
  readonly log: Logger;
  /** Default: the token saved in the folder, or else a new volunteer's. */
  readonly token?: string | undefined;
  readonly name?: string | undefined;
  readonly team?: string | undefined;
  /** Bytes. Default: half of the machine's. */
  readonly memory?: number | undefined;
  readonly checkpointSeconds?: number | undefined;
  /** Finish the jobs in hand, or one job if there are none, then stop. */
  readonly once?: boolean | undefined;
}
