import { InputError } from '../../errors/index.js';
import { quote } from '../../notation/index.js';
import type { Divisibility } from '../../units/index.js';

export interface Claim {
  /** `none` on a line that only adds to a verdict: what a prime divides, or the hash of a certificate. */
  readonly verdict: 'prime' | 'composite' | 'probable-prime' | 'none';
  /** Given only where it compares with ours: Proth's residue for k·2^n + 1, and 3^(N−1) for the other forms. */
  readonly res64?: string;
  /** Why the residue on the line does not compare with ours. */
  readonly incomparable?: string;
  readonly factor?: bigint;
  readonly divides?: readonly Divisibility[];
  /** Of a prime, where the log names who found it, and on which day. */
  readonly finder?: string;
  readonly date?: string;
}

/** What a line says, and of what. */
export interface Statement {
  readonly number: string;
  /** As it would stand for k·2^n + 1. Undefined where the words are not known. */
  readonly claim: Claim | undefined;
  /** The base of the Proth test, where the line gives it. */
  readonly base?: number | undefined;
  /** The residue, where the words are those that LLR, PRST and PFGW have for a Fermat test. */
  readonly fermat?: string | undefined;
}

export const NOT_PROTH = 'the residue is not from a Proth test';
const PFGW = "PFGW's RES64 comes from a base-3 Fermat test";

/** Where the number ends and the sentence about it begins. */
const SENTENCE =
  /(?:\s|,\strial\sdivision\s)(?=(?:is|has|divides|doesn't|no\s+divisible|(?:raw\s+)?certificate|trivially|factors\s+prime!:|found\s+factor|proven\s+prime)\s)/i;
/** Sentences with "is" that give no verdict. */
const NO_VERDICT = /^is (?:complete|coprime|correct|missing|unity|zero)|wieferich|, starting/;

const FERMAT_RESIDUE = /^is (?:not prime\. res64 ?: ?|composite: res64: \[)([\da-f]{16})\b/;

function residue(digits: string): string {
  if (/^[\da-f]{16}$/.test(digits)) return digits.toUpperCase();
  throw new InputError(
    `The residue ${quote(digits)} is not 16 hex digits. The line may be cut short: mend or remove it.`,
  );
}

/** PRST and PFGW write `F(7)` or `F7`, `GF(7,3)` and `xGF(7,3,2)`; proth20 `F_7`, `F_7(3)` and `F_7(3, 2)`. */
function divisibilities(list: string): Divisibility[] {
  const names = list.matchAll(/\b(?:x?g)?f[(_]?(\d{1,9})\b(?!-)(?:[(,] ?(\d{1,9}))?(?:, ?(\d{1,9}))?/g);
  return [...names].map(([, m, a = 2, b = 1]) => ({ a: Number(a), b: Number(b), m: Number(m) }));
}

const prothResidue = (found: string): Claim => ({ verdict: 'composite', res64: residue(found) });

/** Tried in order on the sentence, in lower case and with single spaces. */
const SENTENCES: readonly (readonly [RegExp, (found: string) => Claim])[] = [
  [
    /^(?:is prime(?:!|, a = |\.?$)|(?:is trivially|factors) prime!|proven prime)/,
    () => ({ verdict: 'prime' }),
  ],
  [/^is not prime\. (?:base-\d+ )?proth res64 ?: ?(\w*)/, prothResidue],
  // LLR logs its Fermat residue in the words of PRST's Proth residue. What follows tells them apart.
  [/^is not prime\. res64 ?: ?(\w*)(?:, time|\.?$)/, prothResidue],
  [/^is composite, a = .*res64 = ?(\w*)/, prothResidue],
  [/^is composite: res64/, () => ({ verdict: 'composite', incomparable: PFGW })],
  [
    /^is (?:not (?:a probable )?prime|.{0,80}but composite).*res64/,
    () => ({ verdict: 'composite', incomparable: NOT_PROTH }),
  ],
  [
    /^(?:is (?:not prime, )?divisible by|has a (?:small )?factor ?:|has factors?:|trivially factors as:|found factor) ?(\d+)/,
    (found) => ({ verdict: 'composite', factor: BigInt(found) }),
  ],
  [
    /^is (?:not prime|composite|factored)(?:\.?$|\.? time ?:|\.? ?\(|, although| because)/,
    () => ({ verdict: 'composite' }),
  ],
  [/^is (?:a (?:\w+ )?probable (?:\w+ )?prime|[\w ,-]{0,60}prp!)/, () => ({ verdict: 'probable-prime' })],
  [/^(?:divides|is a factor of) (.*)/, (found) => ({ verdict: 'none', divides: divisibilities(found) })],
  [/^(?:no divisible numbers|doesn't divide)/, () => ({ verdict: 'none', divides: [] })],
  [/^(?:raw )?certificate res64/, () => ({ verdict: 'none' })],
];

function claimIn(sentence: string, plain: string): Claim | undefined {
  // With no time after it, only the two spaces show that a residue is LLR's.
  if (/^is not prime\. {2}res64: \w{16}\.?$/i.test(sentence))
    return { verdict: 'composite', incomparable: NOT_PROTH };
  for (const [pattern, claim] of SENTENCES) {
    const match = pattern.exec(plain);
    if (match !== null) return claim(match[1] ?? '');
  }
  return undefined;
}

/** The statement in a line of LLR, PRST, PFGW or proth20, or undefined if the line is not meant as one. */
export function statementIn(text: string): Statement | undefined {
  const gap = SENTENCE.exec(text);
  if (gap === null) return undefined;
  const sentence = text.slice(gap.index + gap[0].length);
  const plain = sentence.toLowerCase().replace(/\s+/g, ' ');
  const claim = NO_VERDICT.test(plain) ? undefined : claimIn(sentence, plain);
  if (claim === undefined && (NO_VERDICT.test(plain) || !plain.startsWith('is '))) return undefined;
  const base = /(?:, a = | base-)(\d+)/.exec(plain)?.[1];
  return {
    number: text.slice(0, gap.index).trim(),
    claim,
    base: base === undefined ? undefined : Number(base),
    fermat: FERMAT_RESIDUE.exec(plain)?.[1]?.toUpperCase(),
  };
}
