import { InputError, messageOf } from '@prothgrid/shared/errors';
import {
  type Hello,
  type Knock,
  type MessageOf,
  ALL_FORMS,
  ALL_KINDS,
  PROTOCOL_VERSION,
  VERSION,
} from '@prothgrid/shared/protocol';
import { acquaintanceOf, type Approach, approachTo, knockOf } from '../link/recognition.js';
import type { Files, Host } from '../ports/index.js';
import { dutyOf } from '../schedule/schedule.js';
import { type Identity, saveIdentity } from '../store/identity.js';
import type { Settings } from './settings.js';

const SAVE_AGAIN_MS = 10_000;

/** Text as a one-line field of the protocol takes it. */
export function oneLine(text: string, most: number): string {
  return (
    text
      .slice(0, most)
      .replace(/[\p{Cc}\p{Cs}\s]+/gu, ' ')
      .trim() || 'unknown'
  );
}

/** Who this worker is to one grid, and what it can do. */
export class Introduction {
  readonly #settings: Settings;
  readonly #host: Host;
  readonly #files: Files;
  #identity: Identity;
  #nonce = '';
  /** The id of the grid that it last said hello to. */
  #met: string | undefined;
  /** While the identity on disk is out of date: when it was last tried. */
  #failedAt: number | undefined;

  constructor(settings: Settings, host: Host, files: Files, identity: Identity) {
    this.#settings = settings;
    this.#host = host;
    this.#files = files;
    this.#identity = identity;
  }

  get hasJoined(): boolean {
    return this.#identity.token !== undefined;
  }

  get #token(): string | undefined {
    return this.#settings.token ?? this.#identity.token;
  }

  knock(): Knock {
    this.#nonce = this.#host.randomUuid();
    return knockOf(this.#token, this.#identity.machine, this.#nonce);
  }

  /** What to do with the grid that has answered the last knock, or with one that takes none. */
  async meet(grid: MessageOf<'grid'> | undefined): Promise<Exclude<Approach, 'unknown-token'>> {
    const met = grid && acquaintanceOf(grid, this.#token, this.#nonce);
    const approach = approachTo(met, this.#identity, this.#settings.token);
    if (approach === 'unknown-token')
      throw new InputError(
        'This grid does not know the token. Check it, or join as a new volunteer without one.',
      );
    this.#met = met?.id;
    if (approach === 'enter' && met?.knowsToken === true && grid?.machineInUse === true) {
      this.#host.log.warn(
        'Another copy of this worker folder is at work for the grid, and keeps the jobs. This one goes on as a second machine of the same volunteer.',
      );
      await this.#become({ ...this.#identity, machine: this.#host.randomUuid() });
    }
    return approach;
  }

  hello(holding: string[]): Hello {
    const { name, team, email, search, maxJob, keep } = this.#settings;
    const { machine, engine, largestN } = this.#host;
    return {
      type: 'hello',
      protocol: PROTOCOL_VERSION,
      version: VERSION,
      token: this.#token,
      name,
      team,
      email,
      machine: {
        ...machine,
        id: this.#identity.machine,
        processor: oneLine(machine.processor, 128),
        threads: engine.threads,
        duty: dutyOf(this.#settings),
      },
      can: {
        forms: ALL_FORMS,
        kinds: ALL_KINDS,
        searches: search && [...search],
        longestJobSeconds: maxJob,
        largestN,
        handOver: this.#host.handsOver,
        awaySeconds: keep,
      },
      holding,
    };
  }

  /** Keeps the token that the grid has issued or accepted, and whose it is. */
  async remember(issued: string | undefined): Promise<void> {
    const [token, grid] = [issued ?? this.#token, this.#met];
    if (token !== this.#identity.token || grid !== this.#identity.grid)
      await this.#become({ ...this.#identity, token, grid });
  }

  /** Whether a save has failed, and it is time to try again. */
  get wantsSaving(): boolean {
    return performance.now() - (this.#failedAt ?? Infinity) >= SAVE_AGAIN_MS;
  }

  /** Saves the identity if an earlier save failed. */
  async catchUp(): Promise<void> {
    if (this.#failedAt !== undefined) await this.#become(this.#identity);
  }

  async #become(identity: Identity): Promise<void> {
    this.#identity = identity;
    try {
      await saveIdentity(this.#files, identity);
      this.#failedAt = undefined;
    } catch (error) {
      if (this.#failedAt === undefined) {
        this.#host.log.warn(
          `Cannot save this worker's identity in ${this.#files.pathOf('')} (${messageOf(error)}). Work goes on, and the save is tried again. Free some space.`,
        );
      }
      this.#failedAt = performance.now();
    }
  }
}
