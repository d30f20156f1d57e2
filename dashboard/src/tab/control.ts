/** Starts and stops this tab's work, which goes on from one page of the dashboard to the next. */
import { recall, remember, Store } from '../store.js';
import { Crew } from './crew.js';
import { memo, note, noteStatus } from './memo.js';
import {
  type Broadcast,
  CHANNEL,
  type Choices,
  type Ending,
  type FromSteward,
  type Report,
  type ToCrew,
  type ToSteward,
} from './messages.js';

const LEFT_AT = 'prothgrid-left-working';
/** A browser may also call it a reload when it brings back yesterday's tabs. */
const LONGEST_RELOAD_MS = 60_000;
/** A tab that is closed says nothing more. */
const SILENCE_MS = 3000;
const NOT_LOADED = 'The worker could not be loaded. Check the connection, and reload the page.';

export const CORES = navigator.hardwareConcurrency || 1;
/** A page cannot lower its priority, so it leaves half of the device to its owner. */
const USUAL_THREADS = Math.ceil(CORES / 2);
const USUAL_MINUTES = 15;

export interface TabState {
  readonly phase: 'idle' | 'starting' | 'blocked' | 'running' | 'stopping';
  readonly report?: Report | undefined;
  /** How the last run ended. */
  readonly ending?: Ending;
}

export const tab = new Store<TabState>({ phase: 'idle' });
/** From another tab of this browser, while that works. */
export const elsewhere = new Store<Report | undefined>(undefined);

const channel = new BroadcastChannel(CHANNEL);
const crew = new Crew((id, message) => send({ type: 'thread-failed', id, message }));
let steward: Worker | undefined;
/** What to start with once the steward has ended. */
let next: Choices | undefined;
let isTokenOwed = false;
let silence: ReturnType<typeof setTimeout> | undefined;

export function savedChoices(): Choices {
  const { name, team, threads = USUAL_THREADS, minutes = USUAL_MINUTES } = memo.get();
  return { name, team, threads: Math.min(threads, CORES), minutes };
}

function send(message: ToSteward): void {
  steward?.postMessage(message);
}

function end(ending: Ending): void {
  const choices = ending.cause === 'stopped' ? next : undefined;
  steward?.terminate();
  crew.dismiss();
  steward = next = undefined;
  if (choices === undefined) tab.set({ phase: 'idle', ending });
  else start(choices);
}

/** A new volunteer's token is saved a moment after the welcome, so it is looked for at each report until it is there. */
function keep({ status }: Report): void {
  isTokenOwed ||= status.volunteer !== undefined && status.volunteer.id !== memo.get().volunteer;
  noteStatus(status);
  if (!isTokenOwed) return;
  isTokenOwed = false;
  import('./identity.js')
    .then(async ({ shareToken }) => (isTokenOwed = !(await shareToken())))
    .catch(() => {});
}

function hear(message: FromSteward | ToCrew): void {
  if (message.type === 'start-thread' || message.type === 'end-thread') return crew.obey(message);
  if (message.type === 'ended') return end(message.ending);
  const report = message.type === 'report' ? message.report : undefined;
  const phase = tab.get().phase === 'stopping' ? 'stopping' : report === undefined ? 'blocked' : 'running';
  if (report !== undefined) keep(report);
  tab.set({ phase, report });
}

export function start(choices: Choices): void {
  if (steward !== undefined) return;
  const { name, team, threads, minutes } = choices;
  note({ name, team, threads, minutes });
  elsewhere.set(undefined);
  tab.set({ phase: 'starting' });
  steward = new Worker(new URL('./steward.ts', import.meta.url), { type: 'module', name: 'steward' });
  steward.addEventListener('message', ({ data }: MessageEvent<FromSteward | ToCrew>) => hear(data));
  steward.addEventListener('error', ({ message }) =>
    end({ cause: 'failure', message: message || NOT_LOADED }),
  );
  send({ type: 'start', choices });
}

/** Whichever tab works saves its work, and stops. */
export function stop(): void {
  if (steward === undefined) return channel.postMessage({ type: 'stop' } satisfies Broadcast);
  next = undefined;
  tab.set({ ...tab.get(), phase: 'stopping' });
  send({ type: 'stop', leaving: true });
}

/** The work in hand is saved, and goes on under the new choices. */
export function change(changes: Partial<Pick<Choices, 'threads' | 'minutes'>>): void {
  note(changes);
  if (steward === undefined || tab.get().phase === 'stopping') return;
  next = savedChoices();
  send({ type: 'stop', leaving: false });
}

function wasReloadedAtWork(): boolean {
  const leftAt = Number(recall('sessionStorage', LEFT_AT));
  const [navigation] = performance.getEntriesByType('navigation') as PerformanceNavigationTiming[];
  remember('sessionStorage', LEFT_AT, undefined);
  return navigation?.type === 'reload' && Date.now() - leftAt < LONGEST_RELOAD_MS;
}

channel.addEventListener('message', ({ data }: MessageEvent<Broadcast>) => {
  if (data.type === 'stop' || steward !== undefined) return;
  clearTimeout(silence);
  elsewhere.set(data.type === 'report' ? data.report : undefined);
  silence = setTimeout(() => elsewhere.set(undefined), SILENCE_MS);
});

addEventListener('online', () => send({ type: 'online' }));

// A page that the browser keeps for its Back button must not keep the turn.
addEventListener('pagehide', () => {
  if (steward === undefined) return;
  if (tab.get().phase !== 'stopping') remember('sessionStorage', LEFT_AT, `${Date.now()}`);
  next = undefined;
  end({ cause: 'stopped' });
});

if (wasReloadedAtWork()) start(savedChoices());
