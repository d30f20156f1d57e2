import { cpSync, readdirSync, readFileSync, statSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { availableKernels, loadArithmetic } from '@prothgrid/kernel/arithmetic';
import { sieveRegion, smallSieve } from '@prothgrid/kernel/sieve';
import { InputError } from '@prothgrid/shared/errors';
import { primesUpTo } from '@prothgrid/shared/math';
import { type Candidate, valueOf } from '@prothgrid/shared/numbers';
import { proofDepth } from '@prothgrid/shared/proofs';
import { cellsOf, fullBitmap, type Region } from '@prothgrid/shared/regions';
import { afterAll, describe, expect, it } from 'vitest';
// oxlint-disable-next-line no-restricted-imports -- helpers for tests are not built, so they have no entry
import * as forge from '../../../shared/src/proofs/testing/forge.js';
import { disk } from '../checkpoints/disk.js';
import { parse } from '../checkpoints/format.js';
import { jobFolder } from '../checkpoints/paths.js';
import { candidatesFrom, scratchEngine, scratchFolder } from '../testing/support.js';
import { type CallOptions, type Claim, Engine, HardwareError } from './index.js';

type SieveFile = { state: { next: bigint; factors: [number, bigint][] } };

type Resumable = Required<
  Pick<Parameters<Engine['test']>[0], 'candidates' | 'proofs' | 'checkpoint' | 'memory'>
>;

const engine = new Engine({ threads: 2 });
afterAll(() => engine.close());

const PRIME = { k: 5n, n: 5947 };
/** Hours of work, for calls that are never let finish. */
const ENDLESS = candidatesFrom(1201n, 3_000_000, 1);
const REGION: Region = { family: 'proth', ks: [{ from: 3n, to: 21n }], nFrom: 1, nTo: 3000 };

/** Aborts the call at the first report of progress for which `ready` holds. */
async function interrupt(
  start: (options: CallOptions) => Promise<unknown>,
  ready: (fraction: number) => boolean,
): Promise<void> {
  const controller = new AbortController();
  const onProgress = (fraction: number): void => {
    if (ready(fraction)) controller.abort(new Error('Enough.'));
  };
  await expect(start({ signal: controller.signal, onProgress })).rejects.toThrow('Enough.');
}

/** The res64 of 3·2^161 + 1. */
const SHORT_RESIDUE = '018E6CDEF6DE6F51';
const LONGEST_INTERRUPTED_N = 80_000;

/** A job that was stopped with its short test done and its long test part done. If it fell out otherwise, a longer one is tried. */
async function interruptedOnBigInt(n: number): Promise<{ request: Resumable; latest: string }> {
  const candidates = [...candidatesFrom(1201n, n, 1), { k: 3n, n: 161 }];
  const checkpoint = { folder: scratchFolder(), name: 'job', seconds: 0.05 };
  const request = { candidates, proofs: true, checkpoint, memory: 0 };
  const controller = new AbortController();
  const onProgress = (done: number): void => {
    if (done > 0.14) controller.abort(new Error('Enough.'));
  };
  const slow = scratchEngine({ threads: 2, kernel: 'bigint' });
  const stopped = await slow.test({ ...request, signal: controller.signal, onProgress }).then(
    () => false,
    (error: unknown) => error === controller.signal.reason || Promise.reject(error),
  );
  const latest = stopped ? readFileSync(join(jobFolder(disk, checkpoint), 'latest'), 'utf8') : '';
  const isMidway = latest.includes('"snapshot"') && latest.includes(SHORT_RESIDUE);
  return isMidway || n >= LONGEST_INTERRUPTED_N ? { request, latest } : interruptedOnBigInt(2 * n);
}

describe('test', () => {
  it('finds the published primes, in input order, whatever the route', async () => {
    const candidates = Array.from({ length: 600 }, (_, index) => ({ k: 3n, n: 600 - index }));
    const odd = [
      { k: 351n, n: 1 },
      { k: 1073741823n, n: 32 },
      { k: 1n, n: 1 },
      { k: 2n ** 63n - 25n, n: 7 },
    ];
    const { outcomes, proofs, errors } = await engine.test({
      candidates: [...candidates, ...odd],
      proofs: true,
    });
    expect(candidates.filter((_, index) => outcomes[index]?.kind === 'prime').map(({ n }) => n)).toEqual([
      534, 438, 408, 353, 276, 209, 201, 189, 66, 41, 36, 30, 18, 12, 8, 6, 5, 2, 1,
    ]);
    expect(outcomes[600 - 161]).toEqual({ kind: 'residue', base: 5, res64: '018E6CDEF6DE6F51' });
    expect(outcomes.slice(600).map(({ kind }) => kind)).toEqual([
      'composite',
      'composite',
      'prime',
      'composite',
    ]);
    expect([proofs.filter(Boolean), errors]).toEqual([[], 0]);
    expect(await engine.test({ candidates: [], proofs: true })).toEqual({
      outcomes: [],
      proofs: [],
      errors: 0,
    });
  });

  it('makes shallower proofs in less memory, and they hold', async () => {
    const candidates = candidatesFrom(1201n, 12_000, 1);
    const { outcomes, proofs } = await engine.test({ candidates, proofs: true, memory: 14_000 });
    expect([proofs[0]?.[5], proofDepth(12_000)]).toEqual([2, 3]);
    const claims = [{ candidate: candidates[0]!, outcome: outcomes[0]!, proof: proofs[0] }];
    expect(await engine.check({ claims })).toEqual([{ valid: true, evidence: 'proof' }]);
  });

  it('mends a rare error and says so, and stops when errors repeat', async () => {
    const warnings: string[] = [];
    const request = { candidates: [PRIME], proofs: true, onWarning: (line: string) => warnings.push(line) };
    const { outcomes, errors } = await scratchEngine({ threads: 1, faultEvery: 5500 }).test(request);
    expect([outcomes, errors > 0, warnings.length]).toEqual([[{ kind: 'prime' }], true, errors]);
    await expect(scratchEngine({ threads: 1, faultEvery: 500 }).test(request)).rejects.toThrow(HardwareError);
  });

  it('refuses an unknown kernel as bad input', async () => {
    await expect(scratchEngine({ threads: 1, kernel: 'abacus' }).selfTest()).rejects.toThrow(InputError);
  });

  it.each<[string, (engine: Engine, options: CallOptions) => Promise<unknown>]>([
    ['test', (engine, options) => engine.test({ candidates: ENDLESS, proofs: false, ...options })],
    ['study', (engine, options) => engine.study({ k: 3n, n: 2_478_785 }, options)],
  ])('lets a short call past an endless %s on a single thread, and close ends that one', async (_, start) => {
    const single = scratchEngine({ threads: 1 });
    let started = (): void => {};
    const running = new Promise<void>((resolve) => (started = resolve));
    const endless = start(single, { onProgress: (done) => done > 0 && started() });
    const ended = expect(endless).rejects.toThrow('closed');
    await running;
    expect(await single.smallFactor({ k: 3n, n: 4 })).toEqual({ kind: 'prime', factor: 7n });
    await single.close();
    await ended;
  });
});

describe('a checkpoint', () => {
  it('resumes on another kernel, keeps finished outcomes, and outlives a damaged proof residue', async () => {
    const { request, latest } = await interruptedOnBigInt(20_000);
    const { candidates, checkpoint } = request;
    expect(latest).toContain(SHORT_RESIDUE);
    const residue = join(jobFolder(disk, checkpoint), 'residues-0', '1');
    writeFileSync(residue, Buffer.alloc(statSync(residue).size, 1));

    const warnings: string[] = [];
    const resumed = await scratchEngine({ threads: 1 }).test({
      ...request,
      onWarning: (line) => warnings.push(line),
    });
    expect(resumed).toEqual(await engine.test({ candidates, proofs: true }));
    expect(warnings).toEqual([expect.stringContaining('is being computed again')]);
    expect(readdirSync(jobFolder(disk, checkpoint))).toEqual(['latest', 'previous']);
  });

  it('is saved by time', async () => {
    const checkpoint = { folder: scratchFolder(), name: 'job', seconds: 0.05 };
    const saved = (): boolean => {
      try {
        return readFileSync(join(jobFolder(disk, checkpoint), 'previous'), 'latin1').includes('"snapshot"');
      } catch {
        return false;
      }
    };
    await interrupt(
      (options) => engine.test({ candidates: ENDLESS, proofs: false, checkpoint, ...options }),
      saved,
    );
  });

  it('of a sieve gives the factors of an unbroken run', async () => {
    const { survivors } = smallSieve(REGION);
    const checkpoint = { folder: scratchFolder(), name: 'job', seconds: 60 };
    const request = { region: REGION, survivors, from: 2n ** 20n, to: 2n ** 40n, checkpoint };
    await interrupt(
      (options) => engine.sieve({ ...request, ...options }),
      (done) => done > 0,
    );
    const reached = (): bigint => {
      const text = readFileSync(join(jobFolder(disk, checkpoint), 'latest'), 'utf8');
      return BigInt(`0x${/"next":\{"hex":"(\w+)"/.exec(text)![1]}`);
    };
    const first = reached();
    await interrupt(
      (options) => engine.sieve({ ...request, ...options }),
      (done) => done * 2 ** 40 > Number(first),
    );
    expect(reached()).toBeGreaterThanOrEqual(first);

    const { state } = parse(
      readFileSync(join(jobFolder(disk, checkpoint), 'latest'), 'utf8').split('\n')[1]!,
    ) as SieveFile;
    const { cells, primes } = sieveRegion(REGION, survivors, request.from, state.next - 1n);
    expect(new Map(state.factors)).toEqual(new Map([...cells].map((cell, at) => [cell, primes[at]])));
  });

  it('of version 1 still resumes', async () => {
    const folder = scratchFolder();
    cpSync(new URL('../checkpoints/fixtures', import.meta.url), folder, { recursive: true });
    const warnings: string[] = [];
    const onWarning = (line: string): number => warnings.push(line);
    const candidates = [
      { k: 1201n, n: 6000 },
      { k: 3n, n: 161 },
    ];
    const tested = await engine.test({
      candidates,
      proofs: true,
      checkpoint: { folder, name: 'test', seconds: 60 },
      onWarning,
    });
    // The count of errors was carried over, which shows that the work was.
    expect(tested.errors).toBe(1);
    const claims = candidates.map((candidate, at) => ({
      candidate,
      outcome: tested.outcomes[at]!,
      proof: tested.proofs[at],
    }));
    expect(await engine.check({ claims })).toEqual(
      ['proof', 'rerun'].map((evidence) => ({ valid: true, evidence })),
    );

    const sieve = { region: REGION, survivors: smallSieve(REGION).survivors, from: 2n ** 20n, to: 2n ** 21n };
    const sieved = await engine.sieve({
      ...sieve,
      checkpoint: { folder, name: 'sieve', seconds: 60 },
      onWarning,
    });
    expect(sieved).toEqual(sieveRegion(REGION, sieve.survivors, sieve.from, sieve.to));
    expect([warnings, readdirSync(folder).length]).toEqual([[], 4]);
  });
});

describe('check', () => {
  const arithmetic = loadArithmetic();
  const reasonFor = async (claim: Claim): Promise<string> => {
    const [checked] = await engine.check({ claims: [claim] });
    return checked!.valid ? 'accepted' : checked!.reason;
  };

  it.each(availableKernels())(
    'accepts what the %s kernel found, each by its own kind of evidence',
    async (kernel) => {
      const candidates = [
        ...candidatesFrom(1201n, 5001, kernel === 'bigint' ? 2 : 9),
        { k: 3n, n: 161 },
        { k: 351n, n: 1 },
        PRIME,
      ];
      const { outcomes, proofs } = await scratchEngine({ threads: 1, kernel }).test({
        candidates,
        proofs: true,
      });
      const claims = candidates.map((candidate, at) => ({
        candidate,
        outcome: outcomes[at]!,
        proof: proofs[at],
      }));
      const checked = await engine.check({ claims });
      expect(checked.map((each) => each.valid && each.evidence)).toEqual([
        ...Array(candidates.length - 3).fill('proof'),
        'rerun',
        'rerun',
        'certificate',
      ]);
      expect(checked.at(-1)).toMatchObject({ certificate: { number: '5*2^5947+1', verdict: 'prime' } });
    },
  );

  it.each<[string, () => Omit<Claim, 'candidate'>, RegExp]>([
    ['a bare word', () => ({ outcome: { kind: 'composite' } }), /no residue, though it has the base 3/],
    [
      'a made-up residue',
      () => ({ outcome: forge.forgeResult(PRIME, arithmetic).outcome }),
      /is prime, not composite/,
    ],
    ['a made-up residue and a proof', () => forge.forgeResult(PRIME, arithmetic), /equations do not hold/],
    ['a root of unity', () => forge.forgeByRootOfUnity(PRIME, arithmetic), /is prime, not composite/],
    ['its own true proof', () => forge.honestProof(PRIME, arithmetic), /is prime, not composite/],
    ['zeros', () => forge.forgeConstant(PRIME, 0n), /not between 0 and N/],
    ["N's", () => forge.forgeConstant(PRIME, valueOf(PRIME)), /not between 0 and N/],
    ['ones', () => forge.forgeConstant(PRIME, 1n), /equations do not hold/],
    [
      "another number's proof",
      () => forge.honestProof({ k: 1201n, n: 6000 }, arithmetic),
      /it is for 1201\*2\^6000/,
    ],
  ])('refuses a prime called composite by %s', async (_, forgery, reason) => {
    expect(await reasonFor({ candidate: PRIME, ...forgery() })).toMatch(reason);
  });

  it('holds the claimed residue and base to the proof, and a composite is not prime', async () => {
    const candidate: Candidate = { k: 1201n, n: 6000 };
    const { outcome, proof } = forge.honestProof(candidate, arithmetic);
    expect(await reasonFor({ candidate, outcome, proof })).toBe('accepted');
    expect(await reasonFor({ candidate, outcome: { ...outcome, res64: '0'.repeat(16) }, proof })).toMatch(
      outcome.res64,
    );
    expect(await reasonFor({ candidate, outcome: { ...outcome, base: 7 }, proof })).toMatch(/base 7/);
    expect(await reasonFor({ candidate, outcome, proof: proof.with(7, 7) })).toMatch(
      /least non-residue is 3/,
    );
    expect(await reasonFor({ candidate, outcome: { kind: 'prime' } })).toMatch(/not prime/);
  });

  it('accepts true factors, and refuses a false one, the number itself and a stray cell', async () => {
    const region: Region = { family: 'proth', ks: [{ from: 3n, to: 3n }], nFrom: 4, nTo: 5 };
    const check = (cell: number, prime: bigint): Promise<unknown> =>
      engine.checkFactors({
        region,
        factors: { cells: Uint32Array.of(cell), primes: BigUint64Array.of(prime) },
      });
    expect(await check(0, 7n)).toEqual({ valid: true });
    for (const [cell, prime] of [
      [1, 5n],
      [1, 97n],
      [1, 1n],
      [1, 0n],
      [2, 7n],
    ] as const) {
      expect(await check(cell, prime)).toMatchObject({ valid: false });
    }
  });
});

describe('the other calls', () => {
  it('sieves in pieces as in one', async () => {
    const { survivors, primesPerSecond, squaringMicroseconds } = await engine.prepare({ region: REGION });
    expect([survivors, primesPerSecond > 0, squaringMicroseconds > 0]).toEqual([
      smallSieve(REGION).survivors,
      true,
      true,
    ]);
    const [from, to] = [2n ** 20n, 2n ** 22n];
    expect(await engine.sieve({ region: REGION, survivors, from, to })).toEqual(
      sieveRegion(REGION, survivors, from, to),
    );
  });

  it('tells which members survive a shallower sieve', async () => {
    const region: Region = { family: 'proth', ks: [{ from: 3n, to: 3n }], nFrom: 1, nTo: 240 };
    const members = fullBitmap(240).fill(0, 0, 1);
    const expected = [...cellsOf(members)].filter((cell) =>
      primesUpTo(1000).every((p) => valueOf({ k: 3n, n: cell + 1 }) % BigInt(p) !== 0n),
    );
    expect([...cellsOf(await engine.survivors({ region, members, depth: 1000n }))]).toEqual(expected);
    await expect(engine.survivors({ region, depth: 2n ** 21n })).rejects.toThrow('at most 2^20');
  });

  it('studies a prime', async () => {
    expect((await engine.study({ k: 5n, n: 7 })).divides).toContainEqual({ a: 2, b: 1, m: 5 });
    expect(await engine.study({ k: 3n, n: 6 })).toMatchObject({
      twin: true,
      twinCertificate: { verdict: 'prime' },
    });
  });

  it('passes its self-test, unless the arithmetic is faulty', async () => {
    expect(await engine.selfTest()).toEqual({ kernel: loadArithmetic().name, speed: expect.any(Number) });
    await expect(scratchEngine({ threads: 1, faultEvery: 3000 }).selfTest()).rejects.toThrow(HardwareError);
  });
});
