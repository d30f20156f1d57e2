import { formatCount } from './figures.js';

export const SECONDS_IN = { second: 1, minute: 60, hour: 3600, day: 86_400, year: 365.25 * 86_400 } as const;

const DAYS_SHOWN_AS_YEARS = 730;
const MONTHS = ['Jan', 'Feb', 'Mar', 'Apr', 'May', 'Jun', 'Jul', 'Aug', 'Sep', 'Oct', 'Nov', 'Dec'];

/** A span of time in its two largest units: `3 min 20 s`. */
export function formatDuration(seconds: number): string {
  const { minute, hour, day, year } = SECONDS_IN;
  const whole = Math.round(seconds);
  if (whole < minute) return `${whole} s`;
  if (whole < hour) return `${Math.floor(whole / minute)} min ${whole % minute} s`;
  if (whole < day) return `${Math.floor(whole / hour)} h ${Math.floor((whole % hour) / minute)} min`;
  const days = Math.floor(whole / day);
  if (days < DAYS_SHOWN_AS_YEARS) return `${days} d ${Math.floor((whole % day) / hour)} h`;
  return `${formatCount((days * day) / year)} years`;
}

/**
 * A date or a time, always in UTC: `31 Jan 2024` or `31 Jan 2024, 12:00 UTC` in words, and `2024-01-31` or
 * `2024-01-31 12:00Z` for a column of a table.
 */
export function formatDate(
  at: Date | string | number,
  unit: 'day' | 'minute' | 'second' = 'day',
  style: 'words' | 'iso' = 'words',
): string {
  const date = new Date(at);
  const [day = '', time = ''] = date.toISOString().split('T');
  const clock = time.slice(0, unit === 'minute' ? 5 : 8);
  if (style === 'iso') return unit === 'day' ? day : `${day} ${clock}Z`;
  const words = `${date.getUTCDate()} ${MONTHS[date.getUTCMonth()] ?? ''} ${day.slice(0, 4)}`;
  return unit === 'day' ? words : `${words}, ${clock} UTC`;
}
