import { type Hours, MINUTES_IN_DAY } from '@prothgrid/shared/notation';

export function isWithin(hours: readonly Hours[], minute: number): boolean {
  return hours.some(({ from, to }) =>
    from < to ? minute >= from && minute < to : minute >= from || minute < to,
  );
}

export function shareOfDay(hours: readonly Hours[]): number {
  const minutes = Array.from({ length: MINUTES_IN_DAY }, (_, minute) => minute);
  return minutes.filter((minute) => isWithin(hours, minute)).length / MINUTES_IN_DAY;
}
