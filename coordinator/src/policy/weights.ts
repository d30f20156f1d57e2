import { present } from '@prothgrid/shared/errors';
import { primesUpTo, seededRandom, smallModPow } from '@prothgrid/shared/math';
import { type Form, formatForm, formOf } from '@prothgrid/shared/numbers';
import {
  countKs,
  kOfRun,
  type KSet,
  kSetOfValues,
  listKs,
  type Range,
  sliceKs,
} from '@prothgrid/shared/regions';
import { algebraicCells, coveringSet } from '@prothgrid/shared/sieving';
import { LRUCache } from 'lru-cache';

/** A multiple of most small orders of a base, so that each of their classes of n gets its exact share. */
const WINDOW = 5040;
const PRIMES = primesUpTo(300);
/** The share of odd numbers that none of those primes divides. */
const PLAIN_SHARE = PRIMES.slice(1).reduce((share, p) => share * (1 - 1 / p), 1);
const SAMPLE_SIZE = 128;
/** Over a run of this many k, the weights average to `meanWeight` more closely than a sample of them would. */
const LONG_RUN = 256n;

const known = new LRUCache<string, number>({ max: 10_000 });

function shareLeft(struck: Uint8Array): number {
  let left = 0;
  for (let cell = 0; cell < struck.length; cell++) if (struck[cell] === 0) left++;
  return left / struck.length / PLAIN_SHARE;
}

function sieveK(k: bigint, form: Form): number {
  if (coveringSet(k, form) !== undefined) return 0;
  const { b, c } = form;
  const struck = new Uint8Array(WINDOW);
  for (const p of PRIMES.filter((each) => b % each !== 0)) {
    const start = (Number(k % BigInt(p)) * smallModPow(b % p, WINDOW, p)) % p;
    let first = -1;
    let order = 0;
    for (let power = 1; order === 0 || power !== 1; power = (b * power) % p, order++) {
      if ((start * power + c) % p === 0) first = order;
    }
    for (let cell = first; cell >= 0 && cell < WINDOW; cell += order) struck[cell] = 1;
  }
  const window = {
    family: 'proth',
    form,
    ks: kSetOfValues([k], b),
    nFrom: WINDOW,
    nTo: 2 * WINDOW - 1,
  } as const;
  for (const cell of algebraicCells(window)) struck[cell] = 1;
  return shareLeft(struck);
}

function sieveCullen({ b, c }: Form): number {
  const struck = new Uint8Array(WINDOW);
  for (const p of PRIMES) {
    for (
      let cell = 0, power = smallModPow(b % p, WINDOW, p);
      cell < WINDOW;
      cell++, power = (b * power) % p
    ) {
      if (((WINDOW + cell) * power + c) % p === 0) struck[cell] = 1;
    }
  }
  return shareLeft(struck);
}

/** How much likelier k·b^n + c is to be prime than an odd number of its size. Indices are under k = 0. */
function weightOf(k: bigint, form: Form): number {
  const key = `${k} ${formatForm(form)}`;
  const weight = known.get(key) ?? (k === 0n ? sieveCullen(form) : sieveK(k, form));
  known.set(key, weight);
  return weight;
}

/** Over all k: no prime of the base divides such a number, and any other divides its fair share. */
function meanWeight({ b }: Form): number {
  return PRIMES.reduce((weight, p) => (b % p === 0 ? weight / (1 - 1 / p) : weight), 1 / 2);
}

/** At random places, since evenly spaced k would share their residues modulo small primes. */
function sampleOf(ks: KSet): bigint[] {
  const count = countKs(ks);
  if (count <= SAMPLE_SIZE) return [...listKs(ks)];
  const random = seededRandom(count);
  const places = Array.from({ length: SAMPLE_SIZE }, () => random(count)).toSorted((a, b) => Number(b - a));
  const sample: bigint[] = [];
  let before = 0n;
  for (const run of ks) {
    const after = before + countKs([run]);
    while ((places.at(-1) ?? after) < after) sample.push(kOfRun(run, present(places.pop()) - before));
    before = after;
  }
  return sample;
}

export interface Weights {
  /** Of each k, or of a sample of them. */
  readonly weights: readonly number[];
  /** One of the middling k; none for Cullen numbers. */
  readonly typicalK: bigint | undefined;
}

export function weigh(range: Range): Weights {
  const form = formOf(range);
  if (range.family === 'cullen') return { weights: [weightOf(0n, form)], typicalK: undefined };
  const count = countKs(range.ks);
  const weights = sampleOf(range.ks).map((k) => weightOf(k, form));
  const mean = weights.reduce((sum, weight) => sum + weight, 0) / weights.length;
  const scale = count >= LONG_RUN * BigInt(range.ks.length) && mean > 0 ? meanWeight(form) / mean : 1;
  // ln k is what matters, and its mean over a run from 1 is the logarithm of the point 1/e along it.
  const typicalK = present(sliceKs(range.ks, (count * 37n) / 100n, 1n)[0]).from;
  return { weights: weights.map((weight) => weight * scale), typicalK };
}
