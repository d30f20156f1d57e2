import { cpus, totalmem } from 'node:os';
import type { SelfTest } from '@prothgrid/engine/pool';
import { type Hello, type Machine, PROTOCOL_VERSION, VERSION } from '@prothgrid/shared/protocol';
import { dutyOf } from '../schedule/schedule.js';
import { type Identity, saveIdentity } from '../store/identity.js';
import type { WorkerOptions } from './options.js';

/** Text as a one-line field of the protocol takes it. */
export function oneLine(text: string, most: number): string {
  return (
    text
      .slice(0, most)
      .replace(/[\p{Cc}\p{Cs}\s]+/gu, ' ')
      .trim() || 'unknown'
  );
}

/** Who this worker is, and what it can do. */
export class Introduction {
  readonly machine: Machine;
  readonly #options: WorkerOptions;
  #identity: Identity;

  constructor(options: WorkerOptions, identity: Identity, { kernel, speed }: SelfTest) {
    this.#options = options;
    this.#identity = identity;
    this.machine = {
      id: identity.machine,
      processor: oneLine(cpus()[0]?.model ?? '', 128),
      kernel,
      threads: options.threads,
      memory: options.memory ?? totalmem() / 2,
      speed,
      duty: dutyOf(options),
    };
  }

  hello(holding: string[]): Hello {
    const { name, team, token = this.#identity.token } = this.#options;
    return {
      type: 'hello',
      protocol: PROTOCOL_VERSION,
      version: VERSION,
      token,
      name,
      team,
      machine: this.machine,
      holding,
    };
  }

  /** Keeps the token that the grid has accepted, so that the next start needs none. */
  async remember(token = this.#options.token): Promise<void> {
    if (token === undefined || token === this.#identity.token) return;
    this.#identity = { ...this.#identity, token };
    await saveIdentity(this.#options.folder, this.#identity);
  }

  /** Gives up a saved token, so as to join anew. One that the user has given is never given up. */
  forgetToken(): boolean {
    if (this.#options.token !== undefined) return false;
    this.#identity = { ...this.#identity, token: undefined };
    return true;
  }
}
