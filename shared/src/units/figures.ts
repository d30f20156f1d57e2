const SIGNIFICANT_DIGITS = 3;
const SUFFIXES = ['', 'k', 'M', 'G', 'T', 'P', 'E'];

/** Made once, and not before it is needed: making one takes a hundred times as long as using it. */
let wholeFormat: Intl.NumberFormat | undefined;

/** A whole number with its thousands marked. Never for a k, in which a comma separates values. */
export function formatCount(count: number | bigint): string {
  return (wholeFormat ??= new Intl.NumberFormat('en-US', { maximumFractionDigits: 0 })).format(count);
}

/** `1 prime`, `1,134 primes`. */
export function plural(count: number, noun: string): string {
  return `${formatCount(count)} ${noun}${count === 1 ? '' : 's'}`;
}

export function formatBytes(bytes: number): string {
  const units = ['B', 'kB', 'MB', 'GB', 'TB', 'PB'];
  const power = Math.min(units.length - 1, Math.floor(Math.log10(Math.max(1, bytes)) / 3));
  const value = bytes / 1000 ** power;
  return `${value < 10 && power > 0 ? value.toFixed(1) : formatCount(value)} ${units[power] ?? ''}`;
}

/** To three digits, with a suffix: `37G`. */
export function formatShort(value: number): string {
  const rounded = Number(value.toPrecision(SIGNIFICANT_DIGITS));
  const power = Math.min(SUFFIXES.length - 1, Math.floor(Math.log10(Math.max(1, rounded)) / 3));
  const digits = (rounded / 1000 ** power).toLocaleString('en-US', {
    maximumSignificantDigits: SIGNIFICANT_DIGITS,
  });
  return `${digits}${SUFFIXES[power] ?? ''}`;
}

/** Three significant digits, and every digit before the point. */
export function formatCredit(credit: number): string {
  if (credit > 0 && credit < 0.01) return '<0.01';
  return credit < 100 ? formatShort(credit) : formatCount(credit);
}

/** Rounds down, so that 100% means all. */
export function formatShare(share: number): string {
  return share > 0 && share < 0.001 ? '<0.1%' : `${Math.floor(share * 1000 + 1e-9) / 10}%`;
}

interface Span {
  readonly from: number | bigint;
  readonly to: number | bigint;
}

/** A stretch of n or of digits: `1–5,937`. */
export function formatSpan({ from, to }: Span): string {
  return from === to ? formatCount(from) : `${formatCount(from)}–${formatCount(to)}`;
}

/** A set of k as `--k` takes it, for reading: `3, 5, 27–99`. A list of over `most` items is cut short. */
export function formatKList(ks: string, most = 6): string {
  const runs = ks.replaceAll('..', '–').split(',');
  return runs.length > most
    ? `${runs.slice(0, most - 2).join(', ')}, …, ${runs.at(-1) ?? ''}`
    : runs.join(', ');
}

/** Stands for a^(2^m) + b^(2^m), which a prime divides. */
export interface Divisibility {
  readonly a: number;
  readonly b: number;
  readonly m: number;
}

/** As PFGW and PRST name what a prime divides: `F(7)`, `GF(7,3)` or `xGF(7,3,2)`. */
export function formatDivisibility({ a, b, m }: Divisibility): string {
  if (b !== 1) return `xGF(${m},${a},${b})`;
  return a === 2 ? `F(${m})` : `GF(${m},${a})`;
}

/** Where the claim of a prime stands: with no fraction, it waits for a verifier. */
export function formatClaim(fraction: number | undefined): string {
  return `prime claimed, being verified (${fraction === undefined ? 'waiting for a verifier' : formatShare(fraction)})`;
}
