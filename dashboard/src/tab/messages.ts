/** What the page and its steward tell each other. The steward is the Web Worker in which the worker's logic runs. */
import type { Status } from '@prothgrid/worker/core';

export interface Choices {
  readonly name?: string | undefined;
  readonly team?: string | undefined;
  readonly email?: string | undefined;
  readonly token?: string | undefined;
  readonly threads: number;
  /** The longest job to take, on this device's clock. */
  readonly minutes: number;
}

export interface Line {
  readonly serial: number;
  readonly isWarning: boolean;
  readonly text: string;
}

export interface Report {
  readonly status: Status;
  /** The latest of the log, newest first. */
  readonly lines: readonly Line[];
}

export type ToSteward =
  | { readonly type: 'start'; readonly choices: Choices }
  /** With `leaving` the volunteer is not about to start again. */
  | { readonly type: 'stop'; readonly leaving: boolean }
  | { readonly type: 'online' }
  | { readonly type: 'thread-failed'; readonly id: number; readonly message: string };

export type Ending =
  { readonly cause: 'stopped' | 'other-tab' } | { readonly cause: 'failure'; readonly message: string };

export type FromSteward =
  | { readonly type: 'blocked' }
  | { readonly type: 'report'; readonly report: Report }
  | { readonly type: 'ended'; readonly ending: Ending };

export interface ThreadStart {
  readonly kernel: WebAssembly.Module;
  /** Its other end is the steward's. */
  readonly port: MessagePort;
}

/** What the steward asks of the page, which keeps its threads. */
export type ToCrew =
  | ({ readonly type: 'start-thread'; readonly id: number } & ThreadStart)
  | { readonly type: 'end-thread'; readonly id: number };

/** On this channel every tab hears of the one that works, and can stop it. */
export const CHANNEL = 'prothgrid-worker-1';
export type Broadcast = Extract<FromSteward, { type: 'report' | 'ended' }> | { readonly type: 'stop' };
