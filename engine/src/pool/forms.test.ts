import { cpSync, readFileSync } from 'node:fs';
import { Readable } from 'node:stream';
import { availableKernels } from '@prothgrid/kernel/arithmetic';
import { low64Of } from '@prothgrid/shared/certificates';
import { modPow } from '@prothgrid/shared/math';
import { parseAnyCandidate } from '@prothgrid/shared/notation';
import { bitsOf, formOf, valueOf } from '@prothgrid/shared/numbers';
import { fromDigits, residueOfPower } from '@prothgrid/shared/powers';
import { chainOf, encodeChainProof, expectedProofBytes, takesProof } from '@prothgrid/shared/proofs';
import { afterAll, describe, expect, it } from 'vitest';
// oxlint-disable-next-line no-restricted-imports -- helpers for tests are not built, so they have no entry
import { LONG, truthTable } from '../../../shared/src/methods/testing/oracles.js';
// oxlint-disable-next-line no-restricted-imports -- likewise
import * as forge from '../../../shared/src/proofs/testing/forge-chain.js';
import { readResultsFile } from '../offline/index.js';
import { scratchEngine, scratchFolder } from '../testing/support.js';
import { type Checked, Engine, type TestResult } from './index.js';

const engine = new Engine({ threads: 1, inline: true });
afterAll(() => engine.close());

/** BigInt takes minutes over the large numbers. */
const HOUR_MS = 3_600_000;

/** Both take a proof. */
const PRIME = parseAnyCandidate('42364*5^2200+1');
const COMPOSITE = parseAnyCandidate('4*5^2300+1');
/** By PARI/GP. */
const RESIDUE = { kind: 'residue', base: 3, res64: '5719CD17C25FE8FB' } as const;

function checkAll(
  texts: readonly string[],
  { outcomes, proofs }: TestResult,
  by = engine,
): Promise<Checked[]> {
  const claims = texts.map((text, at) => ({
    candidate: parseAnyCandidate(text),
    outcome: outcomes[at]!,
    proof: proofs[at],
  }));
  return by.check({ claims });
}

it.each(availableKernels())(
  'gives the published residues and primes on the %s kernel',
  async (kernel) => {
    // BigInt takes no other path for a larger number, and would need minutes.
    const mostBits = kernel === 'bigint' ? (LONG ? 50_000 : 2010) : LONG ? Infinity : 2500;
    const rows = truthTable('other-forms.txt').filter(
      ([text]) => bitsOf(parseAnyCandidate(text!)) < mostBits,
    );
    const texts = rows.map(([text]) => text!);
    const own = scratchEngine({ threads: 1, inline: true, kernel });
    const candidates = texts.map(parseAnyCandidate);
    const tested = await own.test({ candidates, proofs: true, primeProofs: true });
    expect(tested.outcomes).toEqual(
      rows.map(([, res64]) => (res64 === 'prime' ? { kind: 'prime' } : { kind: 'residue', base: 3, res64 })),
    );
    expect([tested.errors, tested.proofs.map(Boolean)]).toEqual([0, candidates.map(takesProof)]);
    if (!LONG || kernel === 'bigint') return;
    for (const [at, checked] of (await checkAll(texts, tested, own)).entries()) {
      const evidence =
        rows[at]![1] === 'prime' ? 'certificate' : takesProof(candidates[at]!) ? 'proof' : 'rerun';
      expect(checked, texts[at]).toMatchObject({ valid: true, evidence });
      if (!checked.valid || checked.certificate === undefined) continue;
      expect(await own.checkCertificate(JSON.stringify(checked.certificate))).toMatchObject({
        verdict: 'prime',
      });
    }
  },
  HOUR_MS,
);

it('decides the least numbers, multiples of 2 and 3, and pseudoprimes, among Proth numbers', async () => {
  const kinds = {
    '1*2^1-1': 'composite',
    '1*3^1-1': 'prime',
    '1*2^2-1': 'prime',
    '1*6^1-1': 'prime',
    '1*2^4-1': 'composite',
    '1*3^500+1': 'composite',
    '3*2^5+1': 'prime',
    '3*2^5-1': 'residue',
    '11*2^6-1': 'composite',
    '40*3^1+1': 'composite',
    [`${3n ** 39n - 1n}*3^39+1`]: 'composite',
    '3*2^827-1': 'prime',
  };
  const texts = Object.keys(kinds);
  const tested = await engine.test({ candidates: texts.map(parseAnyCandidate), proofs: true });
  expect(tested.outcomes.map(({ kind }) => kind)).toEqual(Object.values(kinds));
  expect(await checkAll(texts, tested)).toMatchObject(
    Object.values(kinds).map((kind) => ({
      valid: true,
      evidence: kind === 'prime' ? 'certificate' : 'rerun',
    })),
  );
});

it('backs a composite and a prime by chains, and the prime’s does not make it a pseudoprime', async () => {
  const texts = ['42364*5^2200+1', '4*5^2300+1'];
  const candidates = texts.map(parseAnyCandidate);
  const tested = await engine.test({ candidates, proofs: true, primeProofs: true });
  expect(tested.proofs.map((proof) => proof?.length)).toEqual(candidates.map(expectedProofBytes));
  expect(await checkAll(texts, tested)).toMatchObject([
    { evidence: 'certificate', certificate: { number: texts[0], verdict: 'prime' } },
    { evidence: 'proof' },
  ]);
  const outcome = { ...RESIDUE, res64: '0000000000000001' };
  expect(await engine.check({ claims: [{ candidate: PRIME, outcome, proof: tested.proofs[0] }] })).toEqual([
    { valid: false, reason: expect.stringMatching(/^42364\*5\^2200\+1 is prime, not/) },
  ]);
});

describe('a false claim', () => {
  it.runIf(LONG)('that hides a prime by an element of order 7 never counts', async () => {
    const proof = forge.withError(forge.honestChain(PRIME), forge.elementOfOrder(PRIME, 7n));
    const [modulus, tail] = [valueOf(PRIME), 1n << BigInt(proof.tail)];
    const power =
      modPow(fromDigits(proof.milestones.at(-1)!, 5), tail, modulus) *
      modPow(3n, (modulus - 1n) % tail, modulus);
    const outcome = { ...RESIDUE, res64: low64Of(residueOfPower(PRIME, power % modulus)) };
    const claims = [{ candidate: PRIME, outcome, proof: encodeChainProof(proof) }];
    // The equation holds once in 7 times, and then the whole test is run.
    let reason = '';
    while (!reason.includes('is prime, not composite')) {
      const [checked] = await engine.check({ claims });
      expect(checked).toEqual({
        valid: false,
        reason: expect.stringMatching(/equations do not hold|is prime, not/),
      });
      reason = checked!.valid ? '' : checked!.reason;
    }
  });

  it('is refused by its own proof, or for want of a residue', async () => {
    const proof = readFileSync(new URL('../../../shared/src/proofs/fixtures/v2.proof', import.meta.url));
    const outcomes = [
      { kind: 'prime' },
      { ...RESIDUE, res64: '0000000000000001' },
      { ...RESIDUE, base: 5 },
      { kind: 'composite' },
    ] as const;
    for (const outcome of outcomes) {
      expect(await engine.check({ claims: [{ candidate: COMPOSITE, outcome, proof }] })).toEqual([
        {
          valid: false,
          reason: expect.stringMatching(/residue 5719CD17C25FE8FB to base 3, not|has the base 3/),
        },
      ]);
    }
  });
});

it.each(['4*5^2300+1', ...(LONG ? ['27*2^100000-1', '1202*5^18000-1'] : [])])(
  'hands %s over',
  async (text) => {
    const candidate = parseAnyCandidate(text);
    const test = async (inherited: readonly Uint8Array[]): Promise<[TestResult, Uint8Array[]]> => {
      const milestones = [...inherited];
      const onMilestone = async (index: number, bytes: Uint8Array): Promise<void> =>
        void (milestones[index - 1] = bytes);
      const handOver = { inherit: () => Readable.from(inherited), onMilestone };
      return [await engine.test({ candidates: [candidate], proofs: true, handOver }), milestones];
    };
    const [whole, milestones] = await test([]);
    expect(milestones).toHaveLength(chainOf(candidate).pieces - 1);
    expect(await test(milestones.slice(0, 5))).toEqual([whole, milestones]);
    expect(await checkAll([text], whole)).toEqual([{ valid: true, evidence: 'proof' }]);

    const holds = (done: number, some: Uint8Array[], start = milestones[done - 1]): Promise<boolean> =>
      engine.checkChain({ candidate, start, done, milestones: some });
    const spoilt = milestones.with(6, milestones[6]!.with(-1, milestones[6]!.at(-1)! ^ 1));
    expect([
      await holds(0, milestones),
      await holds(5, milestones.slice(5, 9)),
      await holds(5, milestones.slice(5, 6)),
      await holds(5, spoilt.slice(5, 9)),
      await holds(4, milestones.slice(5, 9), milestones[4]),
    ]).toEqual([true, true, true, false, formOf(candidate).b === 2]);
  },
);

it('resumes a stored checkpoint with a hit and a part-done test, and no other form resumes from it', async () => {
  const folder = scratchFolder();
  cpSync(new URL('../checkpoints/fixtures', import.meta.url), folder, { recursive: true });
  const request = {
    candidates: [PRIME, COMPOSITE],
    proofs: true,
    checkpoint: { folder, name: 'forms', seconds: 60 },
  };
  const minus = request.candidates.map((candidate) => ({ ...candidate, form: { b: 5, c: -1 } as const }));
  expect(await engine.savedFraction({ ...request, candidates: minus })).toBeUndefined();
  expect(await engine.savedFraction(request)).toBeGreaterThan(0.6);
  const tested = await engine.test(request);
  // The count of errors was carried over, which shows that the work was.
  expect(tested).toMatchObject({ outcomes: [{ kind: 'prime' }, RESIDUE], errors: 1 });
  expect(tested.proofs[0]).toBeUndefined();
  expect(await engine.checkProof(COMPOSITE, tested.proofs[1]!)).toEqual({ ...RESIDUE, kind: 'composite' });
});

it('reads a file of results of version 2', async () => {
  const results = [];
  const bytes = readFileSync(new URL('../offline/fixtures/v2.results', import.meta.url));
  for await (const result of readResultsFile(Readable.from([bytes]))) results.push(result);
  expect(results).toMatchObject([{ candidate: COMPOSITE, outcome: RESIDUE }]);
  expect(await engine.checkProof(COMPOSITE, results[0]!.proof)).toEqual({ ...RESIDUE, kind: 'composite' });
});

it('studies a prime for its twin, and only k·2^n + 1 for Fermat numbers', async () => {
  expect(await engine.study(parseAnyCandidate('64*10^1+1'))).toEqual({ divides: [], twin: false });
  expect(await engine.study(parseAnyCandidate('3*2^18-1'))).toMatchObject({
    divides: [],
    twin: true,
    twinCertificate: { number: '3*2^18+1' },
  });
});
