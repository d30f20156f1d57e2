import { formatCount, formatDuration } from '@prothgrid/shared/units';

const SIGNIFICANT = new Intl.NumberFormat('en-US', { maximumSignificantDigits: 3 });
const PREFIXES = ['', 'k', 'M', 'G', 'T', 'P', 'E'];

/** A measured value: three significant digits, and every digit before the point. */
export function formatMeasure(value: number): string {
  return value >= 1000 ? formatCount(value) : SIGNIFICANT.format(value);
}

/** With the prefixes that the forms read: 37G. */
export function formatShort(value: number): string {
  const rounded = Number(value.toPrecision(3));
  const power = Math.min(PREFIXES.length - 1, Math.floor(Math.log10(Math.max(1, rounded)) / 3));
  return `${SIGNIFICANT.format(rounded / 1000 ** power)}${PREFIXES[power] ?? ''}`;
}

export function formatCredit(credit: number): string {
  return credit > 0 && credit < 0.01 ? '<0.01' : formatMeasure(credit);
}

/** Rounds down, so that 100% means all. */
export function formatShare(share: number): string {
  return share > 0 && share < 0.001 ? '<0.1%' : `${Math.floor(share * 1000 + 1e-9) / 10}%`;
}

export function formatEstimate(seconds: number): string {
  return seconds < 1 ? 'under 1 s' : formatDuration(seconds);
}

export function formatSpan({ from, to }: { from: number | bigint; to: number | bigint }): string {
  return from === to ? formatCount(from) : `${formatCount(from)}–${formatCount(to)}`;
}

/** A set of k as `--k` takes it, for reading. A long list is cut short. */
export function formatKs(ks: string, most = 6): string {
  const runs = ks.replaceAll('..', '–').split(',');
  return runs.length > most
    ? `${runs.slice(0, most - 2).join(', ')}, …, ${runs.at(-1) ?? ''}`
    : runs.join(', ');
}

/** As the command line and other programs read it. */
export function plainNumber({ k, n }: { k: string; n: number }): string {
  return `${k}*2^${n}+1`;
}

export function formatAge(seconds: number): string | undefined {
  if (seconds < 0 || seconds >= 86_400) return undefined;
  if (seconds < 60) return 'just now';
  return seconds < 3600 ? `${Math.floor(seconds / 60)} min ago` : `${Math.floor(seconds / 3600)} h ago`;
}
