import { formOfJson, indexedForm, type Prime } from '@prothgrid/shared/api';
import { nameOfIndices } from '@prothgrid/shared/numbers';
import { formatCount, formatDivisibility } from '@prothgrid/shared/units';
import { type ReactNode, use } from 'react';
import { SpokenForm, useRestated } from '../../ui/base.js';
import { Badge } from '../../ui/layout.js';
import type { Column } from '../../ui/table.js';
import { NONE, PrimeLink, Time, VolunteerLink } from '../../ui/values.js';

export const isFermat = ({ a, b }: Prime['divides'][number]): boolean => a === 2 && b === 1;

function Indexed({ prime, index }: { prime: Prime; index: number }): ReactNode {
  const { b, c } = formOfJson(indexedForm(prime, index, use(SpokenForm)));
  return (
    <Badge tone="info">
      {nameOfIndices({ b: 2, c })} {index}
      {b !== 2 && `, base ${b}`}
    </Badge>
  );
}

const K = (prime: Prime): ReactNode => useRestated(prime).k;
const N = (prime: Prime): ReactNode => formatCount(useRestated(prime).n);

function Distinctions(prime: Prime): ReactNode {
  const { cullen, studied, partlyStudied, twin, divides } = prime;
  const [first] = divides;
  const shown = divides.find(isFermat) ?? first;
  return (
    <span className="row tight">
      {cullen !== undefined && <Indexed prime={prime} index={cullen} />}
      {!studied && <span className="faint">{partlyStudied ? 'Partly studied' : 'Not studied yet'}</span>}
      {twin && <Badge tone="good">Twin</Badge>}
      {shown && (
        <Badge tone={isFermat(shown) ? 'prime' : 'plain'}>
          Divides {formatDivisibility(shown)}
          {divides.length > 1 && ` and ${divides.length - 1} more`}
        </Badge>
      )}
    </span>
  );
}

export const PRIME_COLUMNS = {
  number: {
    label: 'Prime',
    cell: (prime) => (
      <>
        <PrimeLink prime={prime} /> {prime.heldUntil !== undefined && <Badge tone="warning">Held</Badge>}
        <span className="phone-only">
          <Distinctions {...prime} />
        </span>
      </>
    ),
  },
  k: { label: 'k', look: 'figure minor', cell: (prime) => <K {...prime} /> },
  n: { label: 'n', look: 'figure minor', cell: (prime) => <N {...prime} /> },
  digits: { label: 'Digits', look: 'figure', cell: ({ digits }) => formatCount(digits) },
  notes: { label: 'Notes', look: 'minor', cell: (prime) => <Distinctions {...prime} /> },
  finder: {
    label: 'Finder',
    look: 'wraps',
    cell: ({ finder, volunteerId }) =>
      finder === undefined ? NONE : <VolunteerLink id={volunteerId} name={finder} />,
  },
  found: { label: 'Found', look: 'figure minor', cell: ({ foundAt }) => <Time at={foundAt} /> },
} satisfies Record<string, Column<Prime>>;
