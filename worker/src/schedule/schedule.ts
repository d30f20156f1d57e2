import { isWithin, shareOfDay, type Window } from './hours.js';

/** A share of the processor is kept by working for that part of each cycle. A rest costs one checkpoint. */
const CYCLE_MS = 20_000;
const BATTERY_EVERY_MS = 30_000;

export interface Limits {
  /** From 0 to 1. */
  readonly share?: number | undefined;
  readonly hours?: readonly Window[] | undefined;
  readonly pauseOnBattery?: boolean | undefined;
}

export type Rest = 'share' | 'hours' | 'battery';

export interface Moment {
  readonly date: Date;
  readonly monotonicMs: number;
  readonly onBattery: boolean;
}

/** Why the worker should not compute at this moment, if there is a reason. */
export function restAt(
  { share = 1, hours }: Limits,
  { date, monotonicMs, onBattery }: Moment,
): Rest | undefined {
  if (onBattery) return 'battery';
  if (hours !== undefined && !isWithin(hours, 60 * date.getHours() + date.getMinutes())) return 'hours';
  return monotonicMs % CYCLE_MS >= share * CYCLE_MS ? 'share' : undefined;
}

/** The share of a day in which the worker computes, as far as it can be known. */
export function dutyOf({ share = 1, hours }: Limits): number {
  return share * (hours === undefined ? 1 : shareOfDay(hours));
}

async function isOnBattery(): Promise<boolean> {
  const batteries = await (await import('systeminformation')).battery();
  return batteries.some(({ acConnected }) => !acConnected);
}

/** Returns a function that says whether to rest now. It is cheap to call often. */
export function scheduleOf(limits: Limits): () => Rest | undefined {
  const start = performance.now();
  let onBattery = false;
  let askedAt = -Infinity;
  return () => {
    const now = performance.now();
    if (limits.pauseOnBattery === true && now - askedAt > BATTERY_EVERY_MS) {
      askedAt = now;
      isOnBattery().then(
        (answer) => (onBattery = answer),
        () => {},
      );
    }
    return restAt(limits, { date: new Date(), monotonicMs: now - start, onBattery });
  };
}
