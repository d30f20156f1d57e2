import { readFileSync } from 'node:fs';
import { describe, expect, it } from 'vitest';
import { gcd, lcm, modInverse, modPow, type Random, seededRandom } from '../math/index.js';
import { LONG } from '../methods/testing/oracles.js';
import {
  type Candidate,
  formatCandidate,
  formOf,
  greatestN,
  MAX_K,
  MAX_N,
  valueOf,
} from '../numbers/index.js';
import { Exponent, modulusOfCandidate, radixOf, toDigits } from '../powers/index.js';
import { bigintArithmetic } from '../ring/index.js';
import {
  candidateOfProof,
  type ChainFinding,
  chainOf,
  type ChainProof,
  checkChainProofs,
  decodeChainProof,
  decodeProof,
  depthsOf,
  encodeChainProof,
  encodeProof,
  GUARD_BOUND,
  guardOf,
  LEAST_TAIL,
  MOST_PROOF_BYTES,
  proofBytes,
  smoothPart,
  weighPieces,
} from './index.js';
import { chainByFactor, changed, elementOfOrder, honestChain, withError } from './testing/forge-chain.js';

const number = (k: bigint, b: number, n: number, c: 1 | -1): Candidate => ({ k, n, form: { b, c } });
const named = (candidates: Candidate[]) =>
  candidates.map((prime) => ({ name: formatCandidate(prime), prime }));

/** The primes on either side of 2^24. */
const [BELOW, ABOVE] = [16_777_213n, 16_777_259n];
/** Primes, by PARI/GP, whose N − 1 is a multiple of 7², and of both of those. */
const MINUS = [
  number(4183162790804446457n, 2, 400, -1),
  number(1189039759300447184n, 5, 170, -1),
  number(1289457324646193273n, 10, 130, -1),
];
/** Primes whose k is a multiple of 7. */
const PLUS = [number(602n, 3, 260, 1), number(462n, 10, 130, 1), number(3472n, 383, 80, 1)];
const COMPOSITE = number(10n, 3, 250, 1);

const random = seededRandom(17n);
/** The draws of a checker who is as unlucky as can be: each weight is a multiple of the error's order. */
const unlucky =
  (order: bigint): Random =>
  (bound) =>
    order * (1n + random(bound / order)) - 1n;

function check(proofs: readonly ChainProof[], draws = random): ChainFinding[] {
  const ring = bigintArithmetic.lanes(proofs.map(({ candidate }) => modulusOfCandidate(candidate)));
  return checkChainProofs(ring, proofs, draws);
}

/** Through its bytes, as a verifier gets it. */
function judge(proof: ChainProof, draws = random): string {
  const decoded = decodeChainProof(encodeChainProof(proof), proof.candidate);
  return typeof decoded === 'string' ? 'malformed' : check([decoded], draws)[0]!.kind;
}

describe('a true chain', () => {
  it('gives 3^(N−1), in lanes that are cut unlike', () => {
    const candidates = [COMPOSITE, number(4n, 3, 301, 1), number(8n, 3, 202, 1)];
    expect(check(candidates.map(honestChain))).toEqual(
      candidates.map(valueOf).map((value) => ({ kind: 'composite', residue: modPow(3n, value - 1n, value) })),
    );
  });

  it('of version 2 is still read', () => {
    const bytes = readFileSync(new URL('fixtures/v2.proof', import.meta.url));
    const candidate = candidateOfProof(bytes)!;
    expect(candidate).toEqual(number(4n, 5, 2300, 1));
    const [finding] = check([decodeChainProof(bytes, candidate) as ChainProof]);
    // By PARI/GP.
    const hasResidue = expect.toSatisfy(
      (residue: bigint) => BigInt.asUintN(64, residue) === 0x5719cd17c25fe8fbn,
    );
    expect(finding).toEqual({ kind: 'composite', residue: hasResidue });
  });
});

describe.each(named(MINUS))('the prime $name', ({ prime }) => {
  const honest = honestChain(prime);

  it('is not hidden by an error of an order up to the bound, however the draws fall', () => {
    expect(BELOW < GUARD_BOUND).toBe(true);
    const error = (elementOfOrder(prime, BELOW) * elementOfOrder(prime, 7n, 2)) % valueOf(prime);
    const [finding] = check([withError(honest, error, 1)], unlucky(49n * BELOW));
    expect(finding).toEqual({ kind: 'inconclusive', residue: expect.toSatisfy((residue) => residue !== 1n) });
  });

  it('is hidden by an order past the bound only if a draw is its multiple', () => {
    expect(ABOVE > GUARD_BOUND).toBe(true);
    const forged = withError(honest, elementOfOrder(prime, ABOVE));
    expect(new Set(Array.from({ length: 20 }, () => judge(forged)))).toEqual(new Set(['false']));
    expect(judge(forged, unlucky(ABOVE))).toBe('composite');
  });
});

describe.each(named(PLUS))('the prime $name', ({ prime }) => {
  const honest = honestChain(prime);
  const q = formOf(prime).b === 10 ? 5n : BigInt(formOf(prime).b);

  it('is not hidden by an error whose order divides k·b^64, however the draws fall', () => {
    const power = Math.floor(60 / Math.log2(Number(q)));
    const error = (elementOfOrder(prime, q, power) * elementOfOrder(prime, 7n)) % valueOf(prime);
    const [finding] = check([withError(honest, error)], unlucky(7n * q ** BigInt(power)));
    expect(finding).toEqual({ kind: 'inconclusive', residue: expect.toSatisfy((residue) => residue !== 1n) });
    expect(modPow(elementOfOrder(prime, q, 64), guardOf(prime), valueOf(prime))).toBe(1n);
  });

  it('is not hidden by the first order past the guard, of which no draw is a multiple', () => {
    const error = elementOfOrder(prime, q, 65);
    expect(modPow(error, guardOf(prime), valueOf(prime))).not.toBe(1n);
    const nearest = q ** BigInt(Math.floor(64 / Math.log2(Number(q))));
    expect([random, unlucky(nearest)].map((draws) => judge(withError(honest, error), draws))).toEqual([
      'false',
      'false',
    ]);
  });
});

it('lets an error of order 7 through one equation in 7', () => {
  const prime = PLUS[0]!;
  const { segment, milestones } = withError(honestChain(prime), elementOfOrder(prime, 7n), 2);
  const exponent = new Exponent(prime);
  const first = toDigits(modPow(3n, exponent.head, valueOf(prime)), 3);
  const lane = { exponent, segment, done: 0, milestones: [first, ...milestones] };
  const ring = bigintArithmetic.lanes([modulusOfCandidate(prime)]);
  const trials = LONG ? 7000 : 140;
  const passes = Array.from({ length: trials }, () => weighPieces(ring, [lane], random)[0]).filter(Boolean);
  expect(Math.abs(passes.length - trials / 7)).toBeLessThan((4 * Math.sqrt(6 * trials)) / 7);
});

describe.each(named([...MINUS, ...PLUS]))('the older attacks on the prime $name', ({ prime }) => {
  const honest = honestChain(prime);
  const modulus = valueOf(prime);
  const all = (value: bigint): ChainProof => changed(honest, () => value);

  it('fail with a made-up result, or one constant throughout', () => {
    const madeUp = [withError(honest, 0x1234_5678n), withError(honest, 0x1234_5678n, 0), all(1n)];
    expect(madeUp.map((proof) => judge(proof))).toEqual(['false', 'false', 'false']);
    expect([0n, modulus].map((value) => judge(all(value)))).toEqual(['malformed', 'malformed']);
  });

  it('leave the residue as it is with a changed sign', () => {
    expect(check([withError(honest, modulus - 1n)], unlucky(2n))).toEqual([
      { kind: 'inconclusive', residue: 1n },
    ]);
  });

  it('fail with a Pietrzak proof, or the chain of another number or base', () => {
    const pietrzak = encodeProof({ candidate: prime, base: 3, segment: 80, result: 2n, middles: [2n, 2n] });
    expect(decodeProof(pietrzak, prime)).toMatch(/sound only for k\*2\^n\+1/);
    expect(decodeChainProof(pietrzak, prime)).toMatch(/its version is 1/);
    const bytes = encodeChainProof(honest);
    const { b, c } = formOf(prime);
    const others = [
      { ...prime, k: prime.k + 2n },
      number(prime.k, b + 1, prime.n, c),
      number(prime.k, 7, prime.n, c === 1 ? -1 : 1),
    ];
    for (const other of others)
      expect(decodeChainProof(bytes, other)).toBe(`it is for ${formatCandidate(prime)}`);
    expect(decodeProof(bytes, { k: prime.k, n: prime.n })).toMatch(/its version is 2/);
    expect(decodeChainProof(bytes.with(7, 5), prime)).toBe('its base is 5, not 3');
  });

  it('fail with a cut that leaves the checker too little or too much', () => {
    const { segment, tail, milestones } = honest;
    const cuts = [
      { segment: segment + 1, tail: tail - milestones.length },
      { segment: 1, tail: tail + (segment - 1) * milestones.length },
      { segment: segment - 1 },
      { segment: 3 * segment },
      { milestones: milestones.slice(-2), segment: 2 * segment },
    ];
    expect(cuts.map((cut) => judge({ ...honest, ...cut }))).toEqual(cuts.map(() => 'malformed'));
  });
});

it('refuses a milestone with a field that is no digit', () => {
  const honest = honestChain(COMPOSITE);
  const { radix } = radixOf(3);
  const withField = (field: number): string =>
    judge({ ...honest, milestones: honest.milestones.with(0, BigInt(field)) });
  expect([radix - 1, radix].map(withField)).toEqual(['false', 'malformed']);
});

it('does not blame a prover for the errors of hasty squarings', () => {
  const ring = bigintArithmetic.lanes([modulusOfCandidate(COMPOSITE)]);
  const hasty = { ...ring, advance: () => ring.load([2n]) };
  expect(checkChainProofs(ring, [honestChain(COMPOSITE)], random, hasty)).toMatchObject([
    { kind: 'composite' },
  ]);
});

describe('a factor of a composite', () => {
  // The last bits of its exponent are 0, so a last milestone of 1 gives the residue 1. 11 divides it once.
  const candidate = number(43n, 10, 130, 1);
  const honest = honestChain(candidate);

  it('does not make both sides 0', () => {
    expect(valueOf(candidate) % 11n).toBe(0n);
    expect([1n, 5n].map((last) => judge(chainByFactor(honest, 11n, last)))).toEqual(['false', 'false']);
  });

  it('does not buy a whole test by a chain that is true modulo the factor alone', () => {
    const cofactor = valueOf(candidate) / 11n;
    const select = cofactor * modInverse(cofactor, 11n)!;
    const one = 1n + valueOf(candidate) - select;
    const forged = changed(
      honest,
      (value, index) => (value * select + (index === 1 ? 0n : one)) % valueOf(candidate),
    );
    expect(check([forged])).toEqual([
      { kind: 'false', reason: 'it holds a residue that shares a factor with N' },
    ]);
  });
});

it('finds the part of N − 1 that divides lcm(1, …, B)', () => {
  const bound = 1500;
  const multiple = Array.from({ length: bound }, (_, index) => BigInt(index + 1)).reduce(lcm);
  for (let round = 0; round < 60; round++) {
    const b = round % 3 === 0 ? 2 : 2 + Number(random(round % 3 === 1 ? 30n : 2n ** 20n));
    const k = round % 4 === 0 ? 2n : 1n + random(MAX_K);
    const candidate = number(k, b, 1 + Number(random(120n)) * (k === 2n ? 6 : 1) + Number(k === 2n) * 59, -1);
    expect(smoothPart(candidate, bound), formatCandidate(candidate)).toBe(
      gcd(valueOf(candidate) - 1n, multiple),
    );
  }
});

it('cuts every size so that the milestones of a hand-over make a proof that the format allows', () => {
  for (const largest of [{ k: MAX_K, n: MAX_N }, number(MAX_K, 65_537, 5_078_000, 1)])
    expect(proofBytes(largest)).toBeLessThanOrEqual(MOST_PROOF_BYTES);
  for (let n = 5001; n <= MAX_N; n = Math.ceil(n * (LONG ? 1.003 : 1.05))) {
    const candidate = number(MAX_K, 2, n, -1);
    const { pieces, squarings, depth, blocks } = chainOf(candidate);
    const { least, greatest } = depthsOf(candidate);
    const spare = n - pieces * squarings - LEAST_TAIL;
    const fits = [
      depth >= least && depth <= greatest,
      spare >= 0 && spare ** 2 <= 4 * n,
      blocks % pieces === 0,
    ];
    expect([...fits, proofBytes(candidate) <= MOST_PROOF_BYTES], `${n}`).toEqual([true, true, true, true]);
  }
});

it('keeps the cuts that stored milestones rest on', () => {
  const form = { b: 5, c: -1 } as const;
  expect([20_000, 430_677, greatestN({ form })].map((n) => chainOf({ n, form }))).toMatchObject([
    { pieces: 16, squarings: 2898 },
    { pieces: 32, squarings: 31_248 },
    { pieces: 8, squarings: 12_499_968 },
  ]);
});
