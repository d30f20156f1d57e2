import { z } from 'zod';
import { bitLength, splitTwos } from '../math/index.js';
import { type Candidate, formatCandidate, formOf, MAX_BITS } from '../numbers/index.js';
import { type Modulus, modulusOf, sizeOfModulus } from '../ring/index.js';

export const CERTIFICATE_FORMAT = 'prothgrid-certificate';
/** Version 2 may write its number in a base other than 2, and is written only where it does. */
export const CERTIFICATE_VERSIONS = [1, 2] as const;

/** Room for a number of `MAX_BITS` and a witness as long, both in decimal. */
export const MAX_CERTIFICATE_BYTES = 2 ** 27;
/** Trial division proves primes below this, in about a tenth of a second at most. */
export const TRIAL_DIVISION_LIMIT = 10n ** 15n;

const MAX_DIGITS = Math.ceil(MAX_BITS * Math.log10(2));
const MAX_LIST = 100_000;

const integer = z.codec(
  z
    .string()
    .max(MAX_DIGITS)
    .regex(/^(0|[1-9]\d*)$/, 'expected a decimal integer in a string'),
  z.bigint(),
  { decode: (text) => BigInt(text), encode: (value) => value.toString() },
);
const integers = z.array(integer).min(1).max(MAX_LIST);

const NUMBER = /^([1-9]\d*)(?:\*([2-9]|[1-9]\d{1,9})\^([1-9]\d{0,8})([+-])1)?$/;
/** Stays text until its turn comes: twelve characters can stand for sixteen megabytes. */
const number = z.string().max(MAX_DIGITS).regex(NUMBER, 'expected decimal digits, k*b^n+1 or k*b^n-1');

const minusSide = { witness: integer, primes: integers };
const plusSide = { parameter: integer, primes: integers };

const primeProofs = [
  z.strictObject({ kind: z.literal('proth'), witness: integer }),
  z.strictObject({ kind: z.literal('trial-division') }),
  z.strictObject({ kind: z.literal('fixed-bases'), bases: integers.max(13) }),
  z.strictObject({ kind: z.literal('pratt'), ...minusSide }),
  z.strictObject({ kind: z.literal('n-minus-1'), ...minusSide }),
  z.strictObject({ kind: z.literal('n-plus-1'), ...plusSide }),
  z.strictObject({
    kind: z.literal('combined'),
    minus: z.strictObject(minusSide),
    plus: z.strictObject(plusSide),
  }),
  z.strictObject({ kind: z.literal('lucas-lehmer') }),
  z.strictObject({
    kind: z.literal('generalized-proth'),
    parts: z
      .array(z.strictObject({ m: z.int(), element: integers.max(30) }))
      .min(1)
      .max(11),
  }),
] as const;

const compositeProofs = [
  z.strictObject({ kind: z.literal('factor'), factor: integer }),
  z.strictObject({ kind: z.literal('witness'), witness: integer }),
  z.strictObject({ kind: z.literal('residue'), witness: integer, res64: z.string().regex(/^[\dA-F]{16}$/) }),
  z.strictObject({ kind: z.literal('lucas-witness'), parameter: integer }),
] as const;

const proof = z.discriminatedUnion('kind', [...primeProofs, ...compositeProofs]);

export const certificateSchema = z.strictObject({
  format: z.literal(CERTIFICATE_FORMAT),
  version: z.literal(CERTIFICATE_VERSIONS),
  number,
  verdict: z.enum(['prime', 'composite']),
  proof,
  // A flat list, so that the depth of a proof is not the depth of its JSON.
  lemmas: z.array(z.strictObject({ number, proof })).max(MAX_LIST).optional(),
});

/** A certificate as it is stored: plain JSON. */
export type Certificate = z.input<typeof certificateSchema>;
/** The argument for one verdict, with its integers as integers. */
export type Proof = z.output<typeof proof>;
export type ProofOf<Kind extends Proof['kind']> = Extract<Proof, { kind: Kind }>;

const COMPOSITE_KINDS = new Set<string>(compositeProofs.map(({ shape }) => shape.kind.value));

export function verdictOf({ kind }: Proof): Certificate['verdict'] {
  return COMPOSITE_KINDS.has(kind) ? 'composite' : 'prime';
}

/** `k*2^n+1` for a Proth number, `k*2^n-1` for its like, and decimal digits for the rest. */
export function writeNumber(value: bigint): string {
  if (value < 3n || (value & 1n) === 0n) return value.toString();
  const plus = (value & 3n) === 1n || value === 3n;
  const { odd, twos } = splitTwos(plus ? value - 1n : value + 1n);
  return bitLength(odd) <= twos ? `${odd}*2^${twos}${plus ? '+' : '-'}1` : value.toString();
}

/** A certificate's `number` and the form that it states, unless it is malformed or has more than `MAX_BITS`. */
export function readNumber(text: string): { value: bigint; form?: Modulus | undefined } | undefined {
  const [, k, b, n, sign] = NUMBER.exec(text) ?? [];
  if (k === undefined) return undefined;
  const c = sign === '+' ? 1 : -1;
  const form: Modulus | undefined =
    n === undefined ? undefined : { k: BigInt(k), b: Number(b), n: Number(n), c };
  if (form && sizeOfModulus(form) > MAX_BITS) return undefined;
  const value = form ? modulusOf(form) : BigInt(k);
  return value >> BigInt(MAX_BITS) === 0n ? { value, form: form?.b === 2 ? undefined : form } : undefined;
}

/** A smaller number is as quickly checked with no form, and its decimal digits are few. */
const LEAST_FORMED = 2n ** 128n;

/** The number as `k*b^n±1`, where its checker needs that to compute quickly. */
function headingIn(
  value: bigint,
  candidate: Candidate | undefined,
): Pick<Certificate, 'version' | 'number'> | undefined {
  if (candidate === undefined || formOf(candidate).b === 2 || value < LEAST_FORMED) return undefined;
  return { version: 2, number: formatCandidate(candidate) };
}

/** The same certificate of `value`, which is this candidate. */
export function statedAs(certificate: Certificate, value: bigint, candidate: Candidate): Certificate {
  return { ...certificate, ...headingIn(value, candidate) };
}

/**
 * Writes a proof down. `supports` are the certificates of the primes that it relies on, and `candidate` is the value
 * as k·b^n ± 1.
 */
export function certify(
  value: bigint,
  argument: Proof,
  supports: readonly Certificate[] = [],
  candidate?: Candidate,
): Certificate {
  const lemmas = new Map(
    supports
      .flatMap((support) => [{ number: support.number, proof: support.proof }, ...(support.lemmas ?? [])])
      .map((lemma) => [lemma.number, lemma]),
  );
  return {
    format: CERTIFICATE_FORMAT,
    ...(headingIn(value, candidate) ?? { version: 1, number: writeNumber(value) }),
    verdict: verdictOf(argument),
    proof: z.encode(proof, argument),
    ...(lemmas.size > 0 && { lemmas: [...lemmas.values()] }),
  };
}
