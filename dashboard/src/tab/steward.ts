/**
 * Runs the worker's logic for one start, in a Web Worker: a browser slows the timers of a page that is out of
 * sight, and not those of its workers.
 */
import '../api/no-eval.js';
import { loadKernel } from '@prothgrid/kernel/browser';
import { messageOf } from '@prothgrid/shared/errors';
import { SECONDS_IN } from '@prothgrid/shared/units';
import { Worker } from '@prothgrid/worker/core';
import type { Host, Log } from '@prothgrid/worker/ports';
import { engineOf, hostOf } from './host.js';
import {
  type Broadcast,
  CHANNEL,
  type Choices,
  type Ending,
  type FromSteward,
  type Line,
  type ToSteward,
} from './messages.js';
import { refusalOfStorage, SiteData } from './site-data.js';
import { takeTurn } from './turn.js';

/** A tab is closed without warning, and loses what it has done since. */
const CHECKPOINT_SECONDS = 5;
const REPORT_EVERY_MS = 400;
const LINES_KEPT = 50;

const channel = new BroadcastChannel(CHANNEL);
const stopping = new AbortController();
let stop: { readonly ending: Ending; readonly leaving: boolean } | undefined;
let worker: Worker | undefined;
let lines: readonly Line[] = [];

function askToStop(cause: 'stopped' | 'other-tab', leaving: boolean): void {
  stop ??= { ending: { cause }, leaving };
  stopping.abort();
}

function tell(message: FromSteward): void {
  postMessage(message);
  if (message.type !== 'blocked' && worker !== undefined) channel.postMessage(message satisfies Broadcast);
}

function keep(isWarning: boolean): (text: string) => void {
  return (text) => {
    lines = [{ serial: (lines[0]?.serial ?? 0) + 1, isWarning, text }, ...lines].slice(0, LINES_KEPT);
  };
}

const log: Log = { debug: () => {}, info: keep(false), warn: keep(true), error: keep(true) };

/** Rejects once it is asked to stop. */
const stopped = new Promise<never>((_, reject) => stopping.signal.addEventListener('abort', reject));
stopped.catch(() => {});

async function work({ minutes, name, team, email, token }: Choices, host: Host): Promise<void> {
  const settings = {
    url: location.origin,
    name,
    team,
    email,
    token,
    maxJob: minutes * SECONDS_IN.minute,
    threadsPerTest: 1,
    checkpointSeconds: CHECKPOINT_SECONDS,
  };
  const started = (worker = await Worker.start(settings, host));
  const report = (): void => tell({ type: 'report', report: { status: started.status(), lines } });
  const timer = setInterval(report, REPORT_EVERY_MS);
  report();
  try {
    await Promise.race([started.done, stopped]);
  } finally {
    clearInterval(timer);
    await started.stop({ leaving: stop?.leaving });
  }
}

async function openSiteData(): Promise<SiteData> {
  try {
    // The turn is given up as this steward ends.
    await takeTurn({
      onBlocked: () => tell({ type: 'blocked' }),
      onWanted: () => askToStop('other-tab', false),
    });
    return await SiteData.open();
  } catch (error) {
    throw refusalOfStorage(error);
  }
}

async function run(choices: Choices): Promise<Ending> {
  try {
    const [data, kernel] = await Promise.race([Promise.all([openSiteData(), loadKernel()]), stopped]);
    const engine = engineOf(choices.threads, kernel, data);
    await hostOf(engine, data, log, stopping.signal)
      .then((host) => work(choices, host))
      .finally(() => engine.close());
  } catch (error) {
    if (stop === undefined) return { cause: 'failure', message: messageOf(error) };
  }
  return stop?.ending ?? { cause: 'stopped' };
}

channel.addEventListener('message', ({ data }: MessageEvent<Broadcast>) => {
  if (data.type === 'stop') askToStop('stopped', true);
});

addEventListener('message', ({ data }: MessageEvent<ToSteward>) => {
  if (data.type === 'online') worker?.hurry();
  else if (data.type === 'stop') askToStop('stopped', data.leaving);
  else if (data.type === 'start')
    void run(data.choices).then((ending) => {
      tell({ type: 'ended', ending });
      close();
    });
});
