import { checkCertificate } from '../../certificates/index.js';
import { bigintArithmetic } from '../../ring/index.js';
import { decide, type DecideOptions, type Decision, type MethodName } from '../index.js';
import { isSmallPrime } from './oracles.js';

export type Options = Partial<DecideOptions>;

/** Decides on BigInt, repeatably, and throws unless a proven verdict has a certificate that the checker accepts. */
export function decided(value: bigint, method: MethodName = 'auto', options: Options = {}): Decision {
  const decision = decide(value, { arithmetic: bigintArithmetic, method, seed: 1n, ...options });
  if (decision.verdict === 'probable-prime') return decision;
  const check = checkCertificate(JSON.parse(JSON.stringify(decision.certificate)), bigintArithmetic);
  if (check.valid && check.verdict === decision.verdict) return decision;
  throw new Error(`The certificate of ${value} by ${method} fails: ${JSON.stringify(check)}`);
}

/** The values on which a method and trial division differ. */
export function disagreements(
  values: readonly bigint[],
  method: MethodName,
  options: Options = {},
): bigint[] {
  return values.filter(
    (value) => (decided(value, method, options).verdict !== 'composite') !== isSmallPrime(value),
  );
}

export function stepsOf(value: bigint, method: MethodName, options: Options = {}): string[] {
  const steps: string[] = [];
  decided(value, method, { ...options, explain: (line) => steps.push(line) });
  return steps;
}
