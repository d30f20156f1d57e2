import { InputError } from '@prothgrid/shared/errors';
import {
  explainInterval,
  explainKs,
  parseDepth,
  parseDuration,
  parseForm,
  parseKSpans,
  parsePeriod,
  parseSieveTo,
  parseSpan,
  parseWhole,
} from '@prothgrid/shared/notation';
import { describeForm, type Form, formatForm, MAX_BASE, PROTH } from '@prothgrid/shared/numbers';
import { formatCount, formatDate, formatDuration, SECONDS_IN } from '@prothgrid/shared/units';

/** Reads the text of a field as the API takes it. Text that it cannot read is an `InputError`. */
export interface Reader {
  readonly read: (text: string) => unknown;
  /** How the text is understood, for a hint below the field. */
  readonly explain?: (text: string) => string;
  /** Writes a bound of the API's schema as the field would take it. */
  readonly show?: (bound: number) => string;
}

/** For notation that the grid reads itself: the text is checked here, and sent as it is. */
export function checkedBy(parse: (text: string) => unknown): Reader {
  return {
    read(text) {
      parse(text);
      return text;
    },
  };
}

function explainedBy(explain: (text: string) => string): Reader {
  return { ...checkedBy(explain), explain };
}

/** A length of time. A number alone counts in `bare`, and the API takes it in `sent`. */
function duration(bare: keyof typeof SECONDS_IN, sent: keyof typeof SECONDS_IN): Reader {
  return {
    read: (text) => Math.round(parseDuration(text, bare)) / SECONDS_IN[sent],
    explain: (text) => formatDuration(parseDuration(text, bare)),
    show: (bound) => formatDuration(bound * SECONDS_IN[sent]),
  };
}

function explainDepth(text: string): string {
  return `p ≤ ${formatCount(parseDepth(text))}`;
}

export const N_FILTER = checkedBy((text) => parseSpan(text, 'n'));

/** k and n in a form. With none, the base is not known here, and only the grid can tell which k it takes. */
export function rangeReaders(form: Form | undefined): { k: Reader; n: Reader } {
  return {
    k: form === undefined ? checkedBy(parseKSpans) : explainedBy((text) => explainKs(text, form)),
    n: explainedBy((text) => explainInterval(text, form)),
  };
}

/** The form that a field or an address names, if it can be read. */
export function formIn(entry: unknown, parse: (text: string) => Form = parseForm): Form | undefined {
  try {
    return typeof entry === 'string' ? parse(entry) : undefined;
  } catch (error) {
    if (error instanceof InputError) return undefined;
    throw error;
  }
}

/** The form that a field for the base and a choice of sign give, if the base can be read. */
export function formOfBase(entry: unknown, isMinus: boolean): Form | undefined {
  const c = isMinus ? -1 : 1;
  return formIn(entry ?? '', (text) => ({ b: text.trim() === '' ? 2 : parseWhole(text, 2, MAX_BASE), c }));
}

/** By the name of the field in the API, so that one name is read one way in every form. */
export const READERS: Readonly<Record<string, Reader>> = {
  ...rangeReaders(PROTH),
  form: {
    read: (text) => formatForm(parseForm(text)),
    explain: (text) => describeForm(parseForm(text)),
  },
  digits: checkedBy((text) => parseSpan(text, 'digits')),
  since: explainedBy((text) => `from ${formatDate(parsePeriod(text).from, 'minute')}`),
  until: explainedBy((text) => `up to ${formatDate(parsePeriod(text).to - 1, 'minute')}`),
  sieveTo: explainedBy((text) => (parseSieveTo(text) === 'auto' ? 'as deep as pays' : explainDepth(text))),
  depth: explainedBy(explainDepth),
  leaseSeconds: duration('minute', 'second'),
  deadlineSeconds: duration('hour', 'second'),
  reserveSeconds: duration('day', 'second'),
  dueSeconds: duration('day', 'second'),
  holdHours: duration('hour', 'hour'),
};

/** A form as it was typed into an address, for the API. Text that cannot be read is left for the grid to refuse. */
export function formQuery(text: string | undefined): string | undefined {
  const form = formIn(text);
  return form === undefined ? text : formatForm(form);
}
