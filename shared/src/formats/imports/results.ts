import { InputError } from '../../errors/index.js';
import { parseDay, quote } from '../../notation/index.js';
import { type CandidateRow, rowOfExpression } from '../candidates/row.js';
import { withoutComment } from '../text/lines.js';
import type { Section } from '../text/reader.js';
import type { Remarks } from '../text/remarks.js';
import { type Claim, type Statement, statementIn } from './claims.js';
import { FACTOR_LINE, factors } from './factors.js';
import { cleanName } from './known-primes.js';
import { prpNetStatementIn } from './prpnet.js';
import { type Announced, comparableClaim } from './residues.js';

/** What another program says of a number. The reader does not check it. */
export type ResultRow = CandidateRow & { readonly kind: 'result' } & Claim;

/** LLR logs the time on a line of its own, and PRPNet before each line. */
const TIME_STAMP = /^\[[^[\]]{0,40}\d:\d\d[^[\]]{0,40}\]\s*/;
/** In a batch PRST counts the numbers, and may print a verdict right behind the number that it has counted. */
const BATCH_COUNT = /^\d+ of \d+: (?:(\S{1,200})(?=\1\s))?/;
/** The line with which PRST starts a test. */
const PRST_START =
  /^(?:restarting\s+)?(proth|pocklington|fermat\s+probabilistic)\s+test\s+of\s+(\S+),(?:\s+a\s+=\s+(\d{1,9}))?/i;
const NUMBER = /^[(CFMW_]{0,3}\d[\d\s()*^+\-/.x·×!#]*$/i;
const CANDIDATE = /\d\s*\*\s*\d{1,7}\s*\^\s*\d+\s*[+-]\s*1/;
/** A function such as `Phi(3,x)`, a multiple factorial, or words. */
const OTHER_NOTATION = /[a-z]{2}|[a-z]\(|![\d!]/i;

function statementOf(text: string, stamp: string): Statement | undefined {
  return prpNetStatementIn(text, stamp) ?? statementIn(text.replace(BATCH_COUNT, ''));
}

/** Whether the line shows that the file is the log of a testing program. */
export function isResultLine(text: string): boolean {
  if (TIME_STAMP.test(text) || /^(?:bit|iter): \d/i.test(text)) return true;
  try {
    return NUMBER.test(statementOf(text, '')?.number ?? '');
  } catch (error) {
    // A verdict with a bad residue, which the section will refuse in its turn.
    if (error instanceof InputError) return true;
    throw error;
  }
}

/** The result files, logs and screens of LLR, PRST, PFGW, proth20 and PRPNet. */
export class Results implements Section {
  private announced: (Announced & { readonly number: string }) | undefined;
  private readonly factors: Section;

  constructor(
    private readonly emit: (row: ResultRow) => void,
    private readonly remarks: Remarks,
  ) {
    this.factors = factors((row) => emit({ ...row, kind: 'result', verdict: 'composite' }), remarks);
  }

  read(whole: string, line: number): void {
    const stamp = TIME_STAMP.exec(whole)?.[0] ?? '';
    const text = withoutComment(whole.slice(stamp.length));
    if (text === '') return;
    if (FACTOR_LINE.test(text)) return this.factors.read(text, line);
    const { number = '', claim, ...test } = statementOf(text, stamp) ?? {};
    const isNumber = NUMBER.test(number);
    if (claim === undefined && isNumber) {
      throw new InputError(
        `${quote(text)} is no whole result, such as "3*2^5+1 is prime!". Mend or remove it.`,
      );
    }
    if (claim === undefined || (claim.verdict === 'none' && !isNumber)) {
      const [, kind = '', tested, a] = PRST_START.exec(text) ?? [];
      if (tested !== undefined)
        this.announced = {
          number: tested,
          isProth: /^proth/i.test(kind),
          base: a === undefined ? a : Number(a),
        };
      this.remarks.add('Passed over, as progress or another message with no result', line);
    } else if (number.includes('...') || (OTHER_NOTATION.test(number) && !CANDIDATE.test(number))) {
      this.remarks.add('Passed over, as the number is shortened or in another notation', line);
    } else this.take({ number, claim, ...test }, line);
  }

  private take({ number, ...stated }: Statement & { readonly claim: Claim }, line: number): void {
    // PRST leaves out an exponent of 1.
    const row = rowOfExpression(number.replace(/^(\d+\*\d+)([+-]1)$/, '$1^1$2'), line);
    const announced = this.announced?.number === number ? this.announced : undefined;
    const claim = comparableClaim(row.candidate, stated, announced);
    if (claim.incomparable !== undefined)
      this.remarks.add(`Taken with no residue, as ${claim.incomparable}`, line);
    this.emit({
      kind: 'result',
      ...row,
      ...claim,
      ...(claim.finder !== undefined && { finder: cleanName(claim.finder, line, this.remarks) }),
      ...(claim.date !== undefined && { date: parseDay(claim.date) }),
    });
  }
}
