import { InputError } from '@prothgrid/shared/errors';
import { quote } from '@prothgrid/shared/notation';

const DAY = 24 * 60;

/** Minutes of the local day, from `from` up to but not including `to`. It may pass midnight. */
export interface Window {
  readonly from: number;
  readonly to: number;
}

/** Reads `22-7` or `9:30-12,14-18`. */
export function parseHours(text: string): Window[] {
  return text.split(',').map((part) => {
    const [, fromHour, fromMinute = '0', toHour, toMinute = '0'] =
      /^\s*(\d\d?)(?::([0-5]\d))?\s*(?:-|\.\.)\s*(\d\d?)(?::([0-5]\d))?\s*$/.exec(part) ?? [];
    const from = 60 * Number(fromHour) + Number(fromMinute);
    const to = 60 * Number(toHour) + Number(toMinute);
    if (from < DAY && to <= DAY && from !== to) return { from, to };
    throw new InputError(`${quote(part)} is not a span of hours. Write it as 22-7, or 9:30-12,14-18.`);
  });
}

export function isWithin(windows: readonly Window[], minute: number): boolean {
  return windows.some(({ from, to }) =>
    from < to ? minute >= from && minute < to : minute >= from || minute < to,
  );
}

export function shareOfDay(windows: readonly Window[]): number {
  return (
    Array.from({ length: DAY }, (_, minute) => minute).filter((minute) => isWithin(windows, minute)).length /
    DAY
  );
}
