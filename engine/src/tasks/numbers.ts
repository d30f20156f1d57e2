import { type Certificate, type CertificateCheck, checkCertificate } from '@prothgrid/shared/certificates';
import { present } from '@prothgrid/shared/errors';
import { decideCandidate } from '@prothgrid/shared/methods';
import { type Candidate, formatCandidate } from '@prothgrid/shared/numbers';
import type { Outcome } from '@prothgrid/shared/outcomes';
import { type Context, progressOf } from './context.js';

/** The outcomes of candidates that no one test decides, and the certificates of the primes among them. */
export function certifyCandidates(
  candidates: readonly Candidate[],
  context: Context,
): { outcome: Outcome; certificate?: Certificate }[] {
  return candidates.map((candidate, index) => {
    const onProgress = progressOf(context, index, candidates.length);
    onProgress(0);
    const { verdict, certificate } = decideCandidate(candidate, context.arithmetic, { onProgress });
    if (verdict === 'probable-prime')
      throw new Error(`${formatCandidate(candidate)} could not be proved prime.`);
    const outcome = { kind: verdict };
    return verdict === 'prime' ? { outcome, certificate: present(certificate, 'certificate') } : { outcome };
  });
}

export function decideCandidates(candidates: readonly Candidate[], context: Context): Outcome[] {
  return certifyCandidates(candidates, context).map(({ outcome }) => outcome);
}

/** The certificates of Proth numbers that this engine has just found prime; their Proth tests are not repeated. */
export function certifyPrimes(primes: readonly Candidate[], context: Context): Certificate[] {
  return primes.map((prime) => {
    const options = { onProgress: progressOf(context), prothTest: () => ({ prime: true }) as const };
    return present(decideCandidate(prime, context.arithmetic, options).certificate, 'certificate');
  });
}

/** A certificate has some 10^4 objects and lists at most. Millions would exhaust memory before they were refused. */
const MOST_BRACKETS = 2 ** 20;

export function checkNumberCertificate(text: string, context: Context): CertificateCheck {
  const brackets = /[[{]/g;
  for (let count = 0; brackets.test(text); count++) {
    if (count > MOST_BRACKETS) return { valid: false, reason: 'it has more parts than any certificate' };
  }
  let json: unknown;
  try {
    json = JSON.parse(text);
  } catch {
    return { valid: false, reason: 'it is not JSON: the file is damaged or cut short' };
  }
  return checkCertificate(json, context.arithmetic, {
    onProgress: progressOf(context),
    threads: context.threads,
  });
}
