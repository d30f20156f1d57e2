import { describeState, formOfJson, type Search, type SearchState } from '@prothgrid/shared/api';
import { describeQuarry } from '@prothgrid/shared/hunts';
import { describeForm } from '@prothgrid/shared/numbers';
import { formatKList, formatSpan } from '@prothgrid/shared/units';
import type { ReactNode } from 'react';
import { sentenceCase } from '../../text/words.js';
import { Badge, type Tone } from '../../ui/layout.js';

export const STATES: Record<SearchState, { word: string; tone: Tone }> = {
  running: { word: 'Running', tone: 'info' },
  paused: { word: 'Paused', tone: 'warning' },
  complete: { word: 'Complete', tone: 'good' },
  cancelled: { word: 'Cancelled', tone: 'plain' },
};

/** Only a search that is complete with no reservation is shown in the colour of success. */
export function StateBadge({ search }: { search: Search }): ReactNode {
  const words = describeState(search);
  const isQualified = search.state === 'complete' && words !== 'complete';
  return <Badge tone={isQualified ? 'warning' : STATES[search.state].tone}>{sentenceCase(words)}</Badge>;
}

export function isOpen({ state }: Search): boolean {
  return state === 'running' || state === 'paused';
}

export function titleOf({ id, name }: Search): string {
  return name ?? `Search ${id}`;
}

export function rangeOf({ family, source, k, b, c, nFrom, nTo, hunt, bases }: Search): string {
  const form = formOfJson({ b, c });
  const ns = `n = ${formatSpan({ from: nFrom, to: nTo })}`;
  if (hunt !== undefined)
    return `A hunt for ${describeQuarry({ hunt, bases })}: k = ${formatKList(k ?? '')}; ${ns}`;
  const indices = `${form.c === 1 ? 'Cullen' : 'Woodall'} numbers${form.b === 2 ? '' : ` in base ${form.b}`}`;
  const range =
    family === 'cullen'
      ? `${indices}, ${ns}`
      : `${b === undefined ? '' : `${describeForm(form)}, `}k = ${formatKList(k ?? '')}; ${ns}`;
  return source === 'list' ? `A list within ${range}` : range;
}
