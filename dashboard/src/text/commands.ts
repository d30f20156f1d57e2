import { plainNumber } from '@prothgrid/shared/api';
import { bitsOf, type CandidateJson, candidateOfJson } from '@prothgrid/shared/numbers';

/** One argument of a shell command, which no name can turn into more. */
export function shellWord(text: string): string {
  if (/^[\p{L}\p{N}_./:@-]+$/u.test(text)) return text;
  // Double quotes suit the shells of Windows too, but leave these characters their meaning.
  return /["$`\\!%]/.test(text) ? `'${text.replaceAll("'", `'\\''`)}'` : `"${text}"`;
}

/** An option whose value is `true` is a switch. */
export function workerCommand(
  url: string,
  options: Record<string, string | number | boolean | undefined>,
): string {
  const flags = Object.entries(options).flatMap(([flag, value]) => {
    if (typeof value === 'string' || typeof value === 'number') return [`--${flag} ${shellWord(`${value}`)}`];
    return value === true ? [`--${flag}`] : [];
  });
  return ['prothgrid worker', shellWord(url), ...flags].join(' ');
}

const GP_PROOF_BITS = 2000;

/** PARI/GP has no proof from N + 1, and its general one takes too long for a large number. */
export function isProvedByGp(number: CandidateJson): boolean {
  return number.c !== -1 || bitsOf(candidateOfJson(number)) <= GP_PROOF_BITS;
}

/** A line of PARI/GP that prints 1 for a prime: by Proth's theorem, given a witness. */
export function gpLine(number: CandidateJson, witness: string | undefined): string {
  const text = plainNumber(number);
  if (!isProvedByGp(number)) return `print(ispseudoprime(${text}))`;
  // The flag has it factor N − 1, which is quick here.
  if (witness === undefined) return `print(isprime(${text}${number.c === 1 ? ',1' : ''}))`;
  return `N=${text}; a=${witness}; print(N<4^valuation(N-1,2) && Mod(a,N)^((N-1)/2)==-1)`;
}
