import { type Form, formatForm } from '../numbers/index.js';
import type { Abilities } from './worker-messages.js';

/** The form k·2^n + 1, which Cullen numbers have too. */
export const PROTH_FORM = '2,1';

/** All that this program works on. A grid that knows no `*` still finds the first. */
export const ALL_FORMS = [PROTH_FORM, '*,1', '*,-1'];

export const ALL_KINDS = ['sieve', 'test', 'divisors', 'pairs'];

export function knowsForm({ forms }: Pick<Abilities, 'forms'>, form: Form): boolean {
  return forms.includes(formatForm(form)) || forms.includes(`*,${form.c}`);
}

/** What a `hello` without `can` stands for. Such workers exist, so this never grows. */
export const DEFAULT_ABILITIES: Abilities = { forms: [PROTH_FORM], kinds: ['sieve', 'test'] };

/** A grid's feature: in a job with `proofs`, a prime carries a proof as a residue does. */
export const PRIME_PROOFS = 'prime-proofs';

/** A grid's feature: it sends a `beat` to a worker that asks for them. */
export const BEATS = 'beats';

/** A grid's feature: it writes to the address in a `hello`. */
export const MAIL = 'mail';
