import { z } from 'zod';
import { decisiveBases } from '../math/index.js';
import { silent, type Progress } from '../powers/index.js';
import type { Arithmetic } from '../ring/index.js';
import { demand, Refusal, type Claim } from './checks/claim.js';
import { checkFactor, checkLucasWitness, checkResidue, checkWitness } from './checks/composite.js';
import { checkGeneralizedProth } from './checks/generalized-proth.js';
import { checkNeighbours, checkPratt } from './checks/neighbours.js';
import { checkFixedBases, checkLucasLehmer, checkProth, checkTrialDivision } from './checks/prime.js';
import {
  CERTIFICATE_FORMAT,
  CERTIFICATE_VERSIONS,
  certificateSchema,
  readNumber,
  verdictOf,
  writeNumber,
  type Certificate,
  type Proof,
} from './format.js';

export type CertificateCheck =
  | {
      readonly valid: true;
      readonly number: string;
      readonly verdict: Certificate['verdict'];
      readonly kind: Proof['kind'];
    }
  | { readonly valid: false; readonly reason: string };

export interface CheckOptions {
  /** Hears the progress of the main proof. It may throw, to stop the check. */
  readonly onProgress?: Progress;
  /** Threads that may share the work on one large number. */
  readonly threads?: number;
}

/** Throws a `Refusal` unless the proof holds, given that the numbers that it returns are prime. */
function checkProof(claim: Claim, proof: Proof): readonly bigint[] | void {
  switch (proof.kind) {
    case 'factor':
      return checkFactor(claim, proof);
    case 'witness':
      return checkWitness(claim, proof);
    case 'residue':
      return checkResidue(claim, proof);
    case 'lucas-witness':
      return checkLucasWitness(claim, proof);
    case 'proth':
      return checkProth(claim, proof);
    case 'trial-division':
      return checkTrialDivision(claim);
    case 'fixed-bases':
      return checkFixedBases(claim, proof);
    case 'lucas-lehmer':
      return checkLucasLehmer(claim);
    case 'generalized-proth':
      return checkGeneralizedProth(claim, proof);
    case 'pratt':
      return checkPratt(claim, proof);
    case 'n-minus-1':
      return checkNeighbours(claim, { minus: proof });
    case 'n-plus-1':
      return checkNeighbours(claim, { plus: proof });
    case 'combined':
      return checkNeighbours(claim, proof);
  }
}

const header = z.object({ format: z.literal(CERTIFICATE_FORMAT), version: z.int() });
const MAX_REASON = 200;
/** A refusal quotes no more characters of a lemma's number. */
const MAX_NAME = 60;

function parse(json: unknown): z.output<typeof certificateSchema> {
  const version = header.safeParse(json).data?.version;
  demand(version !== undefined, 'this is not a prothgrid certificate');
  demand(
    CERTIFICATE_VERSIONS.some((known) => known === version),
    `version ${version} of the format is unknown here; update prothgrid`,
  );
  const parsed = certificateSchema.safeParse(json);
  if (parsed.success) return parsed.data;
  const [issue] = parsed.error.issues;
  // The message may quote a key from the file.
  const message = issue?.message.slice(0, MAX_REASON).replaceAll(/\p{C}/gu, '?');
  throw new Refusal(`malformed at ${issue?.path.join('.') || 'the top level'}: ${message}`);
}

function check(json: unknown, arithmetic: Arithmetic, options: CheckOptions): CertificateCheck {
  const { version, number, verdict, proof, lemmas = [] } = parse(json);
  const { value, form } = readNumber(number) ?? {};
  demand(value !== undefined && value >= 2n, 'the number is below 2, or has more than 2^27 bits');
  demand(
    version === (form ? 2 : 1),
    'a number is written in a base other than 2 in version 2, and only there',
  );
  demand(
    verdictOf(proof) === verdict,
    `a proof of kind ${proof.kind} cannot show that a number is ${verdict}`,
  );
  const unused = new Map(lemmas.map((lemma) => [lemma.number, lemma.proof]));
  demand(unused.size === lemmas.length, 'two lemmas speak of the same number');

  const claimOf = (modulus: bigint, progress: Progress): Claim => ({
    value: modulus,
    ring: () =>
      arithmetic.ring(modulus, {
        threads: options.threads ?? 1,
        modulus: modulus === value ? form : undefined,
      }),
    progress,
  });
  // A proof relies only on numbers smaller than its own, so there is no circle. The set grows as it is read.
  const relied = new Set(checkProof(claimOf(value, options.onProgress ?? silent), proof) ?? []);
  for (const prime of relied) {
    if (prime === 2n) continue;
    const name = writeNumber(prime);
    const bases = decisiveBases(prime);
    const lemma: Proof | undefined = unused.get(name) ?? (bases && { kind: 'fixed-bases', bases });
    unused.delete(name);
    try {
      demand(lemma !== undefined && verdictOf(lemma) === 'prime', 'no lemma proves it prime');
      for (const smaller of checkProof(claimOf(prime, silent), lemma) ?? []) relied.add(smaller);
    } catch (error) {
      if (!(error instanceof Refusal)) throw error;
      const shown = name.length > MAX_NAME ? `${name.slice(0, MAX_NAME)}…` : name;
      throw new Refusal(`the proof relies on ${shown}, but ${error.message}`);
    }
  }
  demand(unused.size === 0, 'a lemma is not used by the proof');
  return { valid: true, number, verdict, kind: proof.kind };
}

/** Checks the certificate of one number, trusting nothing in it. `json` is the parsed document. */
export function checkCertificate(
  json: unknown,
  arithmetic: Arithmetic,
  options: CheckOptions = {},
): CertificateCheck {
  try {
    return check(json, arithmetic, options);
  } catch (error) {
    if (error instanceof Refusal) return { valid: false, reason: error.message };
    throw error;
  }
}
