import { formatSequence, parseForm } from '../../notation/index.js';
import { type Form, hasProthForm } from '../../numbers/index.js';
import type { Opening } from '../text/reader.js';

const FORM = /\bk ?[*·×x.]? ?\d{1,9} ?\^ ?n ?[-+−–] ?1(?!\d)/gi;

/** The comment under which a table of k and n is read in this form. */
export function formComment(form: Form): string {
  return `# Primes ${formatSequence(form)}`;
}

function formNamedIn(comment: string): Form | undefined {
  const [first, ...others] = new Set(comment.match(FORM)?.map((text) => formatSequence(parseForm(text))));
  return first === undefined || others.length > 0 ? undefined : parseForm(first);
}

/**
 * Gives the form of the row on a line, in a table of bare k and n: the one that the nearest title or comment
 * above names, or else `assumed`.
 */
export function formReader({ comments, remarks }: Opening, assumed: Form): (line: number) => Form {
  let [form, isNamed] = [assumed, false];
  let seen: string | undefined;
  return (line) => {
    if (comments.at(-1) === seen) return form;
    seen = comments.at(-1);
    const named = comments.map(formNamedIn).findLast((each) => each !== undefined);
    if (named === undefined) return form;
    const isNews = !isNamed || formatSequence(named) !== formatSequence(form);
    [form, isNamed] = [named, true];
    if (isNews && !hasProthForm({ form }))
      remarks.add(`Read as ${formatSequence(form)}, as the words above say, from this row on`, line);
    return form;
  };
}
