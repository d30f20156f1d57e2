import type { Hours } from '@prothgrid/shared/notation';
import type { Conditions } from '../ports/index.js';
import { isWithin, shareOfDay } from './hours.js';

/** A share of the processor is kept by working for that part of each cycle. A rest costs one checkpoint. */
const CYCLE_MS = 20_000;

export interface Limits {
  /** From 0 to 1. */
  readonly share?: number | undefined;
  readonly hours?: readonly Hours[] | undefined;
}

export type Rest = 'share' | 'hours' | 'battery' | 'busy' | 'paused';

export interface Moment extends Partial<Conditions> {
  readonly date: Date;
  readonly monotonicMs: number;
  /** By the volunteer. */
  readonly paused?: boolean;
}

/** Why the worker should not compute at this moment, if there is a reason. */
export function restAt(
  { share = 1, hours }: Limits,
  { date, monotonicMs, onBattery, busy, paused }: Moment,
): Rest | undefined {
  if (paused) return 'paused';
  if (onBattery) return 'battery';
  if (hours !== undefined && !isWithin(hours, 60 * date.getHours() + date.getMinutes())) return 'hours';
  if (busy) return 'busy';
  return monotonicMs % CYCLE_MS >= share * CYCLE_MS ? 'share' : undefined;
}

/** The share of a day in which the worker computes, as far as it can be known. */
export function dutyOf({ share = 1, hours }: Limits): number {
  return share * (hours === undefined ? 1 : shareOfDay(hours));
}

/** Completes "resting …". */
export const RESTS: Readonly<Record<Rest, string>> = {
  share: 'to keep to its share of the processor',
  hours: 'outside its hours',
  battery: 'on battery',
  busy: 'while other programs want the processor',
  paused: 'until `prothgrid worker resume`',
};
