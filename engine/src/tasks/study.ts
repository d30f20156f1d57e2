import { type Candidate, hasProthForm } from '@prothgrid/shared/numbers';
import { fermatDivisors, trueFermatDivisor, twinOf } from '@prothgrid/shared/questions';
import type { Study, StudyPart } from '../pool/api.js';
import { type Context, progressOf } from './context.js';

export function studyPrime({ part, ...prime }: Candidate & { part?: StudyPart }, context: Context): Study {
  const { arithmetic, threads } = context;
  const options = { onProgress: progressOf(context, 0, part === 'rest' ? 1 : 2), threads };
  // Fermat numbers are sought only among k·2^n + 1.
  const divides = !hasProthForm(prime)
    ? []
    : part === 'first'
      ? [trueFermatDivisor(prime, arithmetic, options) ?? []].flat()
      : fermatDivisors(prime, arithmetic, options);
  if (part === 'rest') return { divides };
  const { verdict, certificate } = twinOf(prime, arithmetic, {
    onProgress: progressOf(context, 1, 2),
    threads,
  });
  return verdict === 'prime'
    ? { divides, twin: true, twinCertificate: certificate }
    : { divides, twin: false };
}

export function studyPrimes(primes: readonly Candidate[], context: Context): Study[] {
  return primes.map((prime) => studyPrime(prime, context));
}
