import { messageOf } from '@prothgrid/shared/errors';
import { Teams } from '../jobs/teams.js';
import { gridAddress } from '../link/address.js';
import { retryDelay } from '../link/link.js';
import type { Host } from '../ports/index.js';
import { type Rest, restAt, RESTS } from '../schedule/schedule.js';
import { type Account, accountFor, currentAccount, makeCurrent } from '../store/accounts.js';
import { Membership } from './membership.js';
import type { Settings } from './settings.js';
import type { Status } from './status.js';
import { Tally } from './tally.js';

const TICK_MS = 250;

/** A volunteer's worker, wherever it runs. It works for whichever grid answers at its address. */
export class Worker {
  /** Resolves when it has finished as asked. Rejects if the grid turns it away or its hardware fails. */
  readonly done: Promise<void>;
  readonly #settings: Settings;
  readonly #host: Host;
  readonly #teams: Teams;
  readonly #tally: Tally;
  readonly #start = performance.now();
  /** The accounts that the grid at the address has turned down. */
  readonly #tried = new Set<number>();
  #end: (error?: unknown) => void = () => {};
  #membership: Membership;
  /** The account that the folder names as current. */
  #current: number;
  /** While one membership gives way to another. */
  #changing: Promise<void> | undefined;
  #ticker: ReturnType<typeof setInterval> | undefined;
  #rest: Rest | undefined;
  #paused: boolean;
  #finishing = false;

  private constructor(settings: Settings, host: Host, teams: Teams, account: Account, paused: boolean) {
    this.#settings = settings;
    this.#host = host;
    this.#teams = teams;
    this.#paused = paused;
    this.#tally = new Tally(host.log);
    this.#current = account.number;
    this.#membership = this.#membershipOf(account, undefined);
    this.done = new Promise(
      (resolve, reject) => (this.#end = (error) => (error === undefined ? resolve() : reject(error))),
    );
    // The caller need not wait for it.
    this.done.catch(() => {});
  }

  /** It connects, and keeps connecting, by itself. */
  static async start(settings: Settings, host: Host, { paused = false } = {}): Promise<Worker> {
    const teams = await Teams.open(host, settings.threadsPerTest);
    const worker = new Worker(settings, host, teams, await currentAccount(host.files), paused);
    await worker.#membership.open();
    worker.#ticker = setInterval(() => worker.#tick(), TICK_MS);
    worker.#tick();
    return worker;
  }

  /** A paused worker keeps its jobs and its connection, and computes nothing. */
  setPaused(paused: boolean): void {
    if (paused === this.#paused) return;
    this.#paused = paused;
    this.#tick();
  }

  /** Gives back the jobs that it has not begun, takes no more, and is done when the rest are. */
  finish(): void {
    this.#finishing = true;
    this.#tick();
  }

  /** Call it when the network is back, so that it does not wait out its pause between tries. */
  hurry(): void {
    this.#membership.hurry();
  }

  /** Saves its work. Call it however the worker ended. If it is `leaving`, it gives back the jobs not begun. */
  async stop({ leaving = false } = {}): Promise<void> {
    clearInterval(this.#ticker);
    this.#ticker = undefined;
    await this.#changing;
    if (leaving) await this.#membership.lighten();
    await this.#membership.close();
  }

  status(): Status {
    const { machine, engine } = this.#host;
    const { done, testsPerHour, standing, claims, finds } = this.#tally;
    return {
      url: gridAddress(this.#settings.url).origin,
      ...this.#membership.status(),
      kernel: machine.kernel,
      threads: engine.threads,
      speed: machine.speed,
      done: { ...done },
      testsPerHour,
      standing,
      claims,
      finds,
    };
  }

  #tick(): void {
    if (this.#changing !== undefined || this.#ticker === undefined) return;
    const moment = { date: new Date(), monotonicMs: performance.now() - this.#start, paused: this.#paused };
    const rest = restAt(this.#settings, { ...moment, ...this.#host.conditions() });
    const longRest = rest === 'share' ? undefined : rest;
    if (longRest !== this.#rest)
      this.#host.log.info(longRest === undefined ? 'Working again.' : `Resting ${RESTS[longRest]}.`);
    this.#rest = longRest;
    if (this.#finishing) this.#membership.finish();
    this.#membership.tick(rest);
  }

  /** `grid` is the one that a new account is meant for. */
  #membershipOf(account: Account, grid: string | undefined): Membership {
    const around = {
      settings: this.#settings,
      host: this.#host,
      tally: this.#tally,
      teams: this.#teams,
      welcomed: () => this.#settleOn(account.number),
      metStranger: (stranger: string | undefined) => {
        if (this.#ticker === undefined) return;
        this.#changing ??= this.#change(account, stranger)
          .catch((error: unknown) => this.#end(error))
          .finally(() => (this.#changing = undefined));
      },
      end: (error?: unknown) => this.#end(error),
    };
    return new Membership(
      around,
      account.files,
      account.identity ?? { machine: this.#host.randomUuid(), grid },
    );
  }

  async #settleOn(account: number): Promise<void> {
    this.#tried.clear();
    if (account === this.#current) return;
    this.#current = account;
    // Without it the next start tries the wrong account first, and no more.
    await makeCurrent(this.#host.files, account).catch((error: unknown) =>
      this.#host.log.debug(messageOf(error)),
    );
  }

  async #change(from: Account, grid: string | undefined): Promise<void> {
    const { files, log } = this.#host;
    await this.#membership.close();
    await new Promise((resolve) =>
      setTimeout(resolve, retryDelay(Math.min(this.#tried.size, 2), Math.random())),
    );
    this.#tried.add(from.number);
    const account = await accountFor(files, grid, this.#tried);
    const next =
      account.identity === undefined ? 'It joins this grid with a new identity' : 'It tries the identity';
    log.warn(
      `The grid at ${gridAddress(this.#settings.url).origin} does not know this worker's identity. That identity and its jobs stay in ${from.files.pathOf('')} until their own grid answers. ${next} in ${account.files.pathOf('')}.`,
    );
    this.#tally.standing = undefined;
    this.#membership = this.#membershipOf(account, grid);
    await this.#membership.open();
  }
}
