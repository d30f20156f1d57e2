/** The b and c of the numbers k·b^n + c. */
export interface Form {
  readonly b: number;
  readonly c: 1 | -1;
}

/** A number, a range or a job. One with no form is of k·2^n + 1, so all that is stored of those keeps its shape. */
export interface Formed {
  readonly form?: Form | undefined;
}

export const PROTH: Form = { b: 2, c: 1 };
export const RIESEL: Form = { b: 2, c: -1 };

/** A grid search takes b up to this. */
export const MAX_BASE = 2 ** 20;

export function formOf({ form }: Formed): Form {
  return form ?? PROTH;
}

export function hasProthForm({ form }: Formed): boolean {
  return form === undefined || (form.b === 2 && form.c === 1);
}

/** To be spread into a number or a range: nothing for k·2^n + 1. */
export function withForm(form: Form | undefined): { readonly form?: Form } {
  return form === undefined || hasProthForm({ form }) ? {} : { form };
}

export function haveSameForm(one: Formed, other: Formed): boolean {
  return formCode(one) === formCode(other);
}

/** The form as one integer, c·b. */
export function formCode(formed: Formed): number {
  const { b, c } = formOf(formed);
  return c * b;
}

export function formOfCode(code: number): Form {
  return { b: Math.abs(code), c: code < 0 ? -1 : 1 };
}

/** As the API and the protocol name it: `5,-1`. */
export function formatForm({ b, c }: Form): string {
  return `${b},${c}`;
}

/** The inverse of `formatForm`. */
export function readForm(text: string): Form | undefined {
  const [, b, c] = /^([1-9]\d{0,6}),([+ -]?)1$/.exec(text) ?? [];
  const form: Form = { b: Number(b), c: c === '-' ? -1 : 1 };
  return form.b >= 2 && form.b <= MAX_BASE ? form : undefined;
}

/** `+1` or `-1`. */
export function formatUnit({ c }: Form): string {
  return c === 1 ? '+1' : '-1';
}

/** `k*5^n-1`. */
export function describeForm(form: Form): string {
  return `k*${form.b}^n${formatUnit(form)}`;
}

/** What the numbers n·b^n + c are called. */
export function nameOfIndices({ b, c }: Form): string {
  return `${c === 1 ? 'Cullen' : 'Woodall'}${b === 2 ? '' : ` (base ${b})`}`;
}

/** A base as root^power, where the root is no perfect power. */
export interface Root {
  readonly root: number;
  readonly power: number;
}

const roots = new Map<number, Root>();

export function rootOfBase(b: number): Root {
  let found = roots.get(b);
  for (let power = Math.floor(Math.log2(b)); found === undefined; power--) {
    const root = Math.round(b ** (1 / power));
    if (BigInt(root) ** BigInt(power) === BigInt(b)) roots.set(b, (found = { root, power }));
  }
  return found;
}

/** The form of the candidates that a range selects: k·16^n + 1 has those of k·2^n + 1. */
export function rootForm(formed: Formed): Form {
  const { b, c } = formOf(formed);
  return { b: rootOfBase(b).root, c };
}

/** The bits of b^n. Costs and limits go by this, which is n itself in base 2. */
export function bitsOf(number: Formed & { readonly n: number }): number {
  return Math.ceil(number.n * Math.log2(formOf(number).b));
}
