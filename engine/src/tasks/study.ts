import type { Candidate } from '@prothgrid/shared/numbers';
import { fermatDivisors, twinOf } from '@prothgrid/shared/questions';
import type { Study } from '../pool/api.js';
import { type Context, progressOf } from './context.js';

export function studyPrime(prime: Candidate, context: Context): Study {
  const { arithmetic, threads } = context;
  const divides = fermatDivisors(prime, arithmetic, { onProgress: progressOf(context, 0, 2), threads });
  const { verdict, certificate } = twinOf(prime, arithmetic, {
    onProgress: progressOf(context, 1, 2),
    threads,
  });
  return verdict === 'prime'
    ? { divides, twin: true, twinCertificate: certificate }
    : { divides, twin: false };
}
