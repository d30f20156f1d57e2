import fc from 'fast-check';
import { afterEach, describe, expect, it, vi } from 'vitest';
import {
  candidateOf,
  type Form,
  formatCandidate,
  formatForm,
  MAX_BASE,
  MAX_K,
  MAX_N,
  valueOf,
} from '../numbers/index.js';
import { formatKs, formatRange, kSetOf } from '../regions/index.js';
import {
  formatCount,
  formatDate,
  formatDivisibility,
  formatDuration,
  formatKList,
  formatShare,
  formatShort,
  formatSpan,
} from '../units/index.js';
import {
  explainInterval,
  formatSequence,
  lookUpCandidate,
  parseAnyCandidate,
  parseForm,
  parseCandidate,
  parseDuration,
  parseInterval,
  parseKs,
  parseNumber,
  parsePeriod,
  parseQuantity,
  parseRange,
  parseShare,
  parseSpan,
  parseWhole,
} from './index.js';

function always<T>(values: fc.Arbitrary<T>, check: (value: T) => unknown): void {
  fc.assert(
    fc.property(values, (value) => void check(value)),
    { seed: 15, numRuns: 500 },
  );
}

/** Of every size up to `most`, small ones as often as large. */
function upTo(most: bigint): fc.Arbitrary<bigint> {
  return fc
    .tuple(fc.bigInt(1n, most), fc.nat(most.toString(2).length))
    .map(([x, cut]) => x >> BigInt(cut) || 1n);
}

const odd = upTo(MAX_K).map((k) => k | 1n);
const exponent = upTo(BigInt(MAX_N)).map(Number);
const interval = fc.tuple(exponent, exponent).map(([a, b]) => ({ from: Math.min(a, b), to: Math.max(a, b) }));
const kRun = fc.oneof(
  odd.map((k) => ({ from: k, to: k })),
  fc.tuple(odd, odd).map(([a, b]) => (a < b ? { from: a, to: b } : { from: b, to: a })),
);
const kSet = fc.array(kRun, { minLength: 1, maxLength: 6 }).map((runs) => kSetOf(runs));
const formUpTo = (most: number): fc.Arbitrary<Form> =>
  fc.record({ b: upTo(BigInt(most - 1)).map((b) => Number(b) + 1), c: fc.constantFrom(1, -1) });

afterEach(() => vi.unstubAllEnvs());

describe('what is printed is read back as the same value', () => {
  it('counts and depths', () => {
    always(upTo(2n ** 62n), (count) => {
      expect(parseQuantity(formatCount(count))).toBe(count);
      expect(parseNumber(formatCount(count)).value).toBe(count);
      expect(Number(parseQuantity(formatShort(Number(count))))).toBe(Number(Number(count).toPrecision(3)));
    });
    always(exponent, (count) => expect(parseWhole(formatCount(count), 1, MAX_N)).toBe(count));
  });

  it('n, and stretches of n and of digits', () => {
    always(exponent, (n) => expect(parseInterval(formatCount(n))).toEqual({ from: n, to: n }));
    always(interval, (span) => {
      const text = formatSpan(span);
      expect([parseInterval(text), parseSpan(text, 'n'), parseSpan(text, 'digits')]).toEqual([
        span,
        span,
        span,
      ]);
      expect(parseInterval(explainInterval(text).replace(/^n (=|from) /, ''))).toEqual(span);
    });
  });

  it('sets of k', () => {
    always(kSet, (ks) => expect(parseKs(formatKList(formatKs(ks)))).toEqual(ks));
  });

  it('ranges as flags', () => {
    always(fc.tuple(kSet, interval), ([ks, { from, to }]) => {
      const range = { family: 'proth', ks, nFrom: from, nTo: to } as const;
      const [, k, , n] = formatRange(range).split(' ');
      expect(parseRange({ k, n })).toEqual(range);
    });
  });

  it('numbers, as commands, pages, file names and addresses have them', () => {
    always(fc.record({ k: odd, n: exponent }), ({ k, n }) => {
      const plain = formatCandidate({ k, n });
      for (const text of [plain, `${k}·2^${formatCount(n)}+1`, `${k}x2^${n}+1`])
        expect(parseCandidate(text)).toEqual({ k, n });
      expect(lookUpCandidate(new URLSearchParams(`q=${plain}`).get('q')!).candidate).toEqual({ k, n });
    });
  });

  it('forms, and numbers of every form', () => {
    always(fc.tuple(upTo(MAX_K), upTo(10n ** 6n), formUpTo(MAX_BASE)), ([k, n, form]) => {
      expect([parseForm(formatForm(form)), parseForm(formatSequence(form))]).toEqual([form, form]);
      const candidate = candidateOf(k, Number(n), form);
      const plain = formatCandidate(candidate);
      for (const text of [plain, `${k}·${form.b}^${formatCount(n)}${form.c === 1 ? '+' : '−'}1`])
        expect(parseAnyCandidate(text)).toEqual(candidate);
      const typed = new URLSearchParams(`q=${plain}`).get('q')!;
      expect(lookUpCandidate(typed, { everyForm: true }).candidate).toEqual(candidate);
    });
  });

  it('the digits of a number in a small base', () => {
    for (const text of ['3*2^827-1', '4*5^600+1', '27*12^99-1', '7*10^2000+1', '8*1030^30-1']) {
      const candidate = parseAnyCandidate(text);
      expect(lookUpCandidate(`${valueOf(candidate)}`, { everyForm: true }).candidate).toEqual(candidate);
    }
  });

  it('the digits of a Proth number', () => {
    always(fc.record({ k: odd, n: fc.integer({ min: 64, max: 9000 }) }), (candidate) => {
      const digits = `${valueOf(candidate)}`;
      expect(parseCandidate(digits)).toEqual(candidate);
      if (candidate.n > 200)
        expect(lookUpCandidate(digits.replace(/.{50}/g, '$&\n')).candidate).toEqual(candidate);
    });
  });

  it('what a prime divides', () => {
    const base = fc.integer({ min: 2, max: 12 });
    always(fc.record({ a: base, b: fc.oneof(base, fc.constant(1)), m: fc.nat(8) }), ({ a, b, m }) => {
      const power = 2n ** BigInt(m);
      expect(parseNumber(formatDivisibility({ a, b, m })).value).toBe(
        BigInt(a) ** power + BigInt(b) ** power,
      );
    });
  });

  it('shares', () => {
    always(fc.nat(1000), (thousandths) =>
      expect(parseShare(formatShare(thousandths / 1000))).toBe(thousandths / 1000),
    );
  });

  it('durations, to the last unit that is shown', () => {
    always(upTo(10n ** 13n).map(Number), (seconds) => {
      const text = formatDuration(seconds);
      const unit = { s: 1, min: 60, h: 3600, years: 366 * 86_400 }[text.split(' ').at(-1)!]!;
      expect(Math.abs(parseDuration(text) - seconds)).toBeLessThan(unit);
      expect(formatDuration(parseDuration(text))).toBe(text);
    });
  });

  it.each(['UTC', 'America/Los_Angeles', 'Pacific/Kiritimati'])(
    'dates and times, on a machine in %s',
    (zone) => {
      vi.stubEnv('TZ', zone);
      const moment = fc.date({
        min: new Date('1700-01-01'),
        max: new Date('2200-01-01'),
        noInvalidDate: true,
      });
      always(fc.tuple(moment, fc.constantFrom('words', 'iso')), ([at, style]) => {
        for (const [unit, ms] of [
          ['day', 86_400_000],
          ['minute', 60_000],
          ['second', 1000],
        ] as const) {
          expect(parsePeriod(formatDate(at, unit, style)).from).toBe(Math.floor(at.getTime() / ms) * ms);
        }
        expect(parsePeriod(at.toISOString()).from).toBe(at.getTime());
      });
      expect(formatDate(parsePeriod('1980').from)).toBe('1 Jan 1980');
    },
  );
});
