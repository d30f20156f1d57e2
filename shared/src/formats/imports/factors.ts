import { InputError } from '../../errors/index.js';
import { quote } from '../../notation/index.js';
import { type CandidateRow, rowOfExpression } from '../candidates/row.js';
import { withoutComment } from '../text/lines.js';
import type { Section } from '../text/reader.js';

/** A claim that `factor` divides the number. The reader does not check it. */
export type FactorRow = CandidateRow & { readonly kind: 'factor'; readonly factor: bigint };

export const FACTOR_LINE = /^(\d+)\s*\|(.+)$/;

export function factors(emit: (row: FactorRow) => void): Section {
  return {
    read(text, line) {
      const [, factor, number] = FACTOR_LINE.exec(withoutComment(text)) ?? [];
      if (factor === undefined || number === undefined) {
        throw new InputError(`${quote(text)} is no line of a factor file. Write it like 7 | 3*2^4+1.`);
      }
      emit({ kind: 'factor', factor: BigInt(factor), ...rowOfExpression(number.trim(), line) });
    },
  };
}
