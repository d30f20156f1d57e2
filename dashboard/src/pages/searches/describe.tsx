import type { Search, SearchState } from '@prothgrid/shared/api';
import type { ReactNode } from 'react';
import { formatKs, formatSpan } from '../../text/figures.js';
import { Badge, type Tone } from '../../ui/layout.js';

export const STATES: Record<SearchState, { word: string; tone: Tone }> = {
  running: { word: 'Running', tone: 'info' },
  paused: { word: 'Paused', tone: 'warning' },
  complete: { word: 'Complete', tone: 'good' },
  cancelled: { word: 'Cancelled', tone: 'plain' },
};

const CONDITIONS = { verified: '', imported: ', given imports', 'sieve-file': ', given a sieve file' };

export function StateBadge({ search: { state, grade } }: { search: Search }): ReactNode {
  const { word, tone } = STATES[state];
  return (
    <Badge tone={tone}>
      {word}
      {state === 'complete' && CONDITIONS[grade]}
    </Badge>
  );
}

export function titleOf({ id, name }: Search): string {
  return name ?? `Search ${id}`;
}

export function rangeOf({ family, source, k, nFrom, nTo }: Search): string {
  const ns = `n = ${formatSpan({ from: nFrom, to: nTo })}`;
  const range = family === 'cullen' ? `Cullen numbers, ${ns}` : `k = ${formatKs(k ?? '')}; ${ns}`;
  return source === 'list' ? `A list within ${range}` : range;
}
