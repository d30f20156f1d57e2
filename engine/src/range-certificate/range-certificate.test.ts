import { readFileSync } from 'node:fs';
import { Readable } from 'node:stream';
import { loadArithmetic } from '@prothgrid/kernel/arithmetic';
import { seededRandom } from '@prothgrid/shared/math';
import { fullBitmap, type Range, readKs, removeCell } from '@prothgrid/shared/regions';
import { afterAll, describe, expect, it } from 'vitest';
// oxlint-disable-next-line no-restricted-imports -- helpers for tests are not built, so they have no entry
import { forgeByRootOfUnity } from '../../../shared/src/proofs/testing/forge.js';
import { ByteReader, ByteWriter } from './bytes.js';
import { type Entry, readEntry, writeEntry } from './entries.js';
import type { Frame } from './frames.js';
import { encodeHeader } from './header.js';
import { describeReport, type Evidence, verifyRangeCertificate } from './index.js';
import { encodeStrip } from './strips.js';
import { accepted, engine, framesOf, lying, primesOf, refusal, sealed, write } from './testing/files.js';

afterAll(() => engine.close());

function range(ks: string, nFrom: number, nTo: number): Range {
  return { family: 'proth', ks: readKs(ks), nFrom, nTo };
}

function headerFrame(ranges: Range[], firstPrimes: [bigint, number][] = []): Frame {
  return {
    kind: 'header',
    payload: encodeHeader({ ranges, firstPrimes: new Map(firstPrimes), sieveFile: undefined }),
  };
}

const RANGE = range('3..5', 5900, 5960);
const FILE = await write({ ranges: [RANGE] });
const FRAMES = await framesOf(FILE);

describe('an honest certificate', () => {
  it('shows the published primes of a range', async () => {
    const report = await accepted(await write({ ranges: [range('1..3,27', 1, 220)] }));
    expect(primesOf(report)).toBe(
      '1:1 1:2 1:4 1:8 1:16 3:1 3:2 3:5 3:6 3:8 3:12 3:18 3:30 3:36 3:41 3:66 3:189 3:201 3:209 ' +
        '27:2 27:4 27:7 27:16 27:19 27:20 27:22 27:26 27:40 27:44 27:46 27:47 27:50 27:56 27:59 27:64 27:92 27:175 27:215',
    );
    expect(report).toMatchObject({
      coverage: 'complete',
      ranges: ['--k 1..3,27 --n 1..220'],
      recomputedShare: 1,
    });
  });

  it('holds an algebraic factor where there is no small one', async () => {
    expect((await accepted(await write({ ranges: [range('625', 194, 194)] }))).evidence.algebraicFactor).toBe(
      1,
    );
  });

  it('is checked by its proofs, however the file is cut into chunks', async () => {
    const report = await accepted(FILE);
    expect([primesOf(report), report.evidence.recomputed, report.evidence.proof > 0]).toEqual([
      '5:5947',
      0,
      true,
    ]);
    expect(
      await verifyRangeCertificate(Readable.from([...FILE].map((byte) => Buffer.of(byte))), engine),
    ).toEqual(report);
  });

  it('covers Cullen numbers', async () => {
    const report = await accepted(await write({ ranges: [{ family: 'cullen', nFrom: 1, nTo: 300 }] }));
    expect(report.primes.map(({ cullen }) => cullen)).toEqual([1, 141]);
  });

  it('spans several strips of k', async () => {
    const report = await accepted(
      await write({
        ranges: [range('3..2101', 20, 1050)],
        sieveFile: 'deep.abcd',
        evidenceFor: async (asked) => asked.map(() => ({ kind: 'sieve-file' })),
      }),
    );
    expect(report).toMatchObject({ coverage: 'given-sieve-file', candidates: 1050 * 1031 });
  });

  it('may leave some of a list uncovered, and none of a range', async () => {
    const evidenceFor = lying({ '3*2^5+1': { kind: 'uncovered' } });
    const region = range('3', 1, 10);
    const report = await accepted(await write({ lists: [{ region, members: fullBitmap(10) }], evidenceFor }));
    expect([report.coverage, describeReport(report)[0]]).toEqual([
      'partial',
      expect.stringMatching(/NOT complete/),
    ]);
    expect(await refusal(write({ ranges: [region], evidenceFor }))).toBe(
      'the file does not account for 3*2^5+1',
    );
  });

  it('is not called complete where a first prime cuts it short, nor accepted with a later one for the first', async () => {
    const ranges = [range('3', 3, 10)];
    const cutAt = (n: number) => write({ ranges, firstPrimes: [{ k: 3n, n }] });
    expect(await accepted(await cutAt(1))).toMatchObject({ coverage: 'to-first-primes', primes: [] });
    expect(await refusal(cutAt(6))).toMatch(/3\*2\^5\+1 is false.*no prime before n = 6/);
  });

  it('takes one entry for a covering set, and none past a first prime', async () => {
    const firstPrimes = [
      { k: 47n, n: 583 },
      { k: 257n, n: 279 },
      { k: 3n, n: 1 },
    ];
    const file = await write({ ranges: [range('47,257,78557', 300, 100_000_000)], firstPrimes });
    const report = await accepted(file);
    expect([primesOf(report), file.length < 1000]).toEqual(['47:583', true]);
    expect(report.evidence).toMatchObject({ coveringSet: 1e8 - 299, skipped: 1e8 - 583 + 1e8 - 299 });
  });

  it('says what rests on a sieve file', async () => {
    const evidenceFor = lying({ '5*2^5947+1': { kind: 'sieve-file' } });
    const report = await accepted(await write({ ranges: [RANGE], sieveFile: 'deep.abcd', evidenceFor }));
    expect(report).toMatchObject({
      coverage: 'given-sieve-file',
      sieveFile: 'deep.abcd',
      evidence: { sieveFile: 1 },
    });
    expect(await refusal(write({ ranges: [RANGE], evidenceFor }))).toMatch(/names none/);
  });

  it('covers only the members of a list', async () => {
    const members = fullBitmap(10);
    removeCell(members, 4);
    const report = await accepted(await write({ lists: [{ region: range('3', 1, 10), members }] }));
    expect([primesOf(report), report.listed]).toEqual([
      '3:1 3:2 3:6 3:8',
      { count: 9, kFrom: '3', kTo: '3', nFrom: 1, nTo: 10 },
    ]);
  });

  it('can be sampled, and then says how sure that is', async () => {
    const report = await accepted(await write({ ranges: [range('3..41', 100, 300)] }), 0.1);
    expect(report.sample).toMatchObject({ share: 0.1, of: report.evidence.recomputed, wouldNotice: 44 });
    expect(report.sample!.checked).toBeLessThan(report.sample!.of / 2);
    expect(describeReport(report).join('\n')).toMatch(/One hidden prime would escape with chance 90%/);
  });

  it('of version 1 is still accepted', async () => {
    const report = await accepted(readFileSync(new URL('fixtures/v1.cert', import.meta.url)));
    expect(Object.entries(report.evidence).filter(([, count]) => count === 0)).toEqual([]);
    expect(primesOf(report)).toBe('3:1 3:5 5:5947 27:175 141:141');
  });
});

describe('a certificate is refused', () => {
  async function withEntries(edit: (entries: Entry[]) => Entry[]): Promise<Buffer> {
    const [reader, writer] = [new ByteReader(FRAMES[2]!.payload), new ByteWriter()];
    const entries: Entry[] = [];
    while (!reader.done) entries.push(readEntry(reader, { k: 5n, n: 5960 }));
    for (const entry of edit(entries)) writeEntry(writer, entry);
    return sealed(FRAMES.with(2, { kind: 'entries', payload: writer.take() }));
  }

  it.each<[string, () => Evidence, RegExp]>([
    [
      'to be tested again',
      () => ({ kind: 'recompute' }),
      /5\*2\^5947\+1 is prime, but the file calls it composite/,
    ],
    ['a factor', () => ({ kind: 'factor', factor: 2n ** 40n + 15n }), /not a proper factor/],
    ['the factor 1', () => ({ kind: 'factor', factor: 1n }), /not a proper factor/],
    [
      'a forged proof',
      () => ({ kind: 'proof', ...forgeByRootOfUnity({ k: 5n, n: 5947 }, loadArithmetic()) }),
      /is prime, but/,
    ],
  ])('where a prime is hidden behind %s', async (_, lie, reason) => {
    expect(await refusal(write({ ranges: [RANGE], evidenceFor: lying({ '5*2^5947+1': lie() }) }))).toMatch(
      reason,
    );
  });

  it('where a prime is its own factor, or a composite is called prime', async () => {
    const ranges = [range('3', 1, 170)];
    expect(
      await refusal(write({ ranges, evidenceFor: lying({ '3*2^5+1': { kind: 'factor', factor: 97n } }) })),
    ).toMatch(/97 is not/);
    expect(await refusal(write({ ranges, evidenceFor: lying({ '3*2^161+1': { kind: 'prime' } }) }))).toMatch(
      /calls it prime/,
    );
    expect(await refusal(sealed(FRAMES.with(0, headerFrame([RANGE], [[3n, 161]]))))).not.toBe('accepted');
  });

  it('with an entry dropped, repeated or moved, though its checksums match', async () => {
    expect(await refusal(withEntries((entries) => entries))).toBe('accepted');
    expect(await refusal(withEntries((entries) => entries.filter(({ kind }) => kind !== 'prime')))).toMatch(
      /is false/,
    );
    expect(await refusal(withEntries((entries) => entries.slice(0, -1)))).toBe(
      'the file does not account for 5*2^5960+1',
    );
    expect(await refusal(withEntries((entries) => [...entries, entries[0]!]))).toMatch(/more entries/);
    const swap = (entries: Entry[]): Entry[] => {
      const [prime, proof] = ['prime', 'proof'].map((kind) =>
        entries.findIndex((entry) => entry.kind === kind),
      );
      return entries.with(prime!, entries[proof!]!).with(proof!, entries[prime!]!);
    };
    expect(await refusal(withEntries(swap))).toMatch(/proof for 5\*2\^5947\+1 is false/);
  });

  it('with its range widened, though its checksums match', async () => {
    const widened = [
      range('3..5', 5900, 5961),
      range('3..5', 5899, 5960),
      range('3..7', 5900, 5960),
      range('1..5', 5900, 5960),
    ];
    for (const wider of widened)
      expect(await refusal(sealed(FRAMES.with(0, headerFrame([wider]))))).toMatch(/account for|is false/);
    expect(await refusal(sealed(FRAMES.with(0, headerFrame([RANGE, RANGE]))))).toMatch(/overlap/);
  });

  it('with a false covering set or algebraic factor', async () => {
    const coverings = new Map([[0, { period: 36, primes: [3, 5, 7, 13, 19, 37] }]]);
    const strip: Frame = { kind: 'strip', payload: encodeStrip({ width: 1, coverings }, 1) };
    expect(await refusal(sealed([headerFrame([range('78557', 1, 99)]), strip, FRAMES.at(-1)!]))).toMatch(
      /does not cover/,
    );
    const algebraic: Entry = { kind: 'algebraic', root: 1n, exponent: 19 };
    expect(
      await refusal(withEntries((all) => all.map((entry) => (entry.kind === 'prime' ? algebraic : entry)))),
    ).toMatch(/no such/);
  });

  it('with any byte changed, cut off or added', async () => {
    const small = await write({ ranges: [range('3', 1, 12)] });
    for (let at = 0; at < small.length; at++) {
      expect(await refusal(small.with(at, small[at]! ^ 1))).toMatch(/damaged|cut short|not a range|version/);
      expect(await refusal(small.subarray(0, at))).toMatch(/cut short/);
    }
    expect(await refusal(Buffer.concat([small, small]))).toMatch(/past its end/);
    expect(await refusal(sealed(FRAMES.slice(0, -1)))).toMatch(/cut short/);
  });

  it('or shows only what is true, with any byte changed and its checksums matched again', async () => {
    const random = seededRandom(1n);
    let refused = 0;
    for (let trial = 0; trial < 150; trial++) {
      const index = Number(random(3n));
      const { kind, payload } = FRAMES[index]!;
      const at = Number(random(BigInt(payload.length)));
      const file = await sealed(
        FRAMES.with(index, { kind, payload: payload.with(at, payload[at]! ^ (1 + Number(random(255n)))) }),
      );
      const result = await verifyRangeCertificate(Readable.from([file]), engine);
      if (!result.valid) refused++;
      else if (result.coverage === 'complete') expect(primesOf(result)).toBe('5:5947');
    }
    expect(refused).toBeGreaterThan(140);
  });

  it('at once, where a few bytes claim a vast range or a vast frame', async () => {
    const vast = headerFrame([range(`1..${2n ** 63n - 1n}`, 1, 100_000_000)]);
    const strip: Frame = { kind: 'strip', payload: encodeStrip({ width: 2 ** 18, coverings: new Map() }, 1) };
    expect(await refusal(sealed([vast, strip, strip]))).toBe('the file does not account for 1*2^1+1');
    expect(await refusal(Buffer.concat([FILE.subarray(0, 6), Buffer.alloc(99, 0xff)]))).toMatch(/damaged/);
    const endless: Frame = { kind: 'entries', payload: Buffer.alloc(1e6, 0xff) };
    expect(await refusal(sealed(FRAMES.with(2, endless)))).toMatch(/more than 1024 bits/);
  });
});
