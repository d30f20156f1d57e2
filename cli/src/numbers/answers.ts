import type { Answer } from '@prothgrid/engine/decide';
import { parseNumber } from '@prothgrid/shared/notation';
import { printable } from '../terminal/output.js';

export const ANSWER_FORMATS = ['text', 'json', 'llr'] as const;
export type AnswerFormat = (typeof ANSWER_FORMATS)[number];

const PLAIN = /^\d+\*2\^\d+\+1$/;

/** A function from an answer to its lines, with no line end after the last. */
export async function formatterFor(format: AnswerFormat): Promise<(answer: Answer) => string> {
  if (format === 'json') return ({ json }) => JSON.stringify(json);
  if (format === 'text') return asText;
  const { formatResult } = await import('@prothgrid/shared/formats');
  return ({ json: { input, k, n, form, verdict, method, res64, factor, divides } }) => {
    const { reading } = PLAIN.test(input) ? { reading: input } : parseNumber(input);
    // As LLR does, k is made odd. Any other expression stays as it was written.
    const named = k !== undefined && n !== undefined && PLAIN.test(reading) ? { k: BigInt(k), n } : reading;
    const hasFermatResidue = form !== undefined && method === 'fermat' && res64 !== undefined;
    const number = hasFermatResidue ? { k: BigInt(form.k), n: form.n, form } : named;
    // LLR's line names a Proth residue, or Fermat's for another form. A Lucas–Lehmer residue is neither.
    const residue = hasFermatResidue || method === 'proth' || method === 'pepin' ? res64 : undefined;
    const record = {
      number,
      verdict,
      res64: residue,
      factor: factor === undefined ? undefined : BigInt(factor),
      divides,
    };
    return formatResult(record, 'llr');
  };
}

function asText({ json: { input, steps = [], divides }, description }: Answer): string {
  const lines = [`${printable(input.trim())} ${description}`, ...steps.map((step) => `  ${step}`)];
  if (divides?.length === 0) lines.push('  It divides no a^(2^m)+b^(2^m) with b < a ≤ 12.');
  for (const { a, b, m } of divides ?? []) {
    const name = a === 2 ? `the Fermat number F${m} = ` : '';
    lines.push(`  It divides ${name}${a}^(2^${m})+${b === 1 ? '1' : `${b}^(2^${m})`}.`);
  }
  return lines.join('\n');
}
