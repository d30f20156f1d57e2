import { parseInterval, parseKs, parseRange } from '@prothgrid/shared/notation';
import { type Form, formedOfJson, type FormJson, formOf } from '@prothgrid/shared/numbers';
import type { Range } from '@prothgrid/shared/regions';
import type { Slice } from '../../../views/certificate.js';
import { blame, readField } from '../../../views/fields.js';

/** A range as a request gives it. */
export interface RangeFields extends FormJson {
  readonly k?: string | number | undefined;
  readonly n?: string | number | undefined;
  readonly cullen?: boolean | undefined;
}

export function rangeIn({ k, n, cullen, b, c }: RangeFields): Range {
  try {
    return parseRange({ k: k?.toString(), n: n?.toString(), cullen, b, c });
  } catch (error) {
    // Unless one of them cannot be read, one is missing or too many.
    sliceIn({ k, n }, formOf(formedOfJson({ b, c })));
    throw blame((k === undefined) === (cullen === true) ? 'n' : 'k', error);
  }
}

export function optionalRangeIn(fields: RangeFields): Range | undefined {
  const { k, n, b, c, cullen } = fields;
  return (k ?? n ?? b ?? c) === undefined && cullen !== true ? undefined : rangeIn(fields);
}

export function sliceIn({ k, n }: RangeFields, form: Form): Slice {
  const ks = readField('k', k, (text) => parseKs(text, form));
  const interval = readField('n', n, (text) => parseInterval(text, form));
  return { ks, nFrom: interval?.from, nTo: interval?.to };
}
