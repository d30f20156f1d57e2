import {
  type Disagreement,
  formOfJson,
  newRecheck,
  type NewRecheck,
  plainNumber,
  type Recheck,
  type Search,
} from '@prothgrid/shared/api';
import { formatCount, plural } from '@prothgrid/shared/units';
import type { ReactNode } from 'react';
import { Link } from 'wouter';
import { z } from 'zod';
import { call } from '../../api/client.js';
import { EVERY_FORM } from '../../api/queries.js';
import { Check, Field } from '../../forms/fields.js';
import type { FormSpec } from '../../forms/read.js';
import { formOfBase, rangeReaders } from '../../forms/readers.js';
import { DialogButton } from '../../ui/actions.js';
import { numberOf, useFilters, withQuery } from '../../ui/address.js';
import { Card, Page } from '../../ui/layout.js';
import { Empty } from '../../ui/states.js';
import { type Column, PagedTable } from '../../ui/table.js';
import { Formula, Progress, Time } from '../../ui/values.js';

const SCHEMA = newRecheck.extend({ minus: z.boolean().optional() });

function specFor(search: Search | undefined): FormSpec<typeof SCHEMA> {
  return {
    schema: SCHEMA,
    readers: ({ b, minus }) =>
      rangeReaders(search === undefined ? formOfBase(b, Boolean(minus)) : formOfJson(search)),
    omitted: ({ cullen }) => (cullen ? ['k'] : []),
  };
}

/** A range needs both k and n. Within a search, the one that is left out is the search's own. */
function rangeToRecheck({ k, n, cullen }: NewRecheck, search: Search | undefined): NewRecheck {
  if (search === undefined || (k ?? n) === undefined) return { k, n, cullen };
  const { b, c } = search;
  if (search.family === 'cullen') return { n, cullen: true, b, c };
  return { b, c, k: k ?? search.k, n: n ?? `${search.nFrom}..${search.nTo}` };
}

/** Orders results to be done again: any, or those of one search or volunteer. */
export function RecheckButton({ search, volunteer }: { search?: Search; volunteer?: number }): ReactNode {
  async function order({ minus, ...fields }: z.output<typeof SCHEMA>): Promise<string> {
    const { id, total, reason } = await call('orderRecheck', {
      body: {
        ...fields,
        c: minus ? -1 : undefined,
        ...rangeToRecheck(fields, search),
        search: search?.id,
        volunteer,
      },
    });
    // The count leaves out the jobs of hunts, of which only the reason tells.
    const news = total === 0 ? 'is ordered' : `will do ${plural(total, 'result')} again`;
    return `Recheck ${id} ${news} (${reason}).`;
  }
  const whose =
    search !== undefined ? 'of this search ' : volunteer !== undefined ? 'of this volunteer ' : '';
  return (
    <DialogButton
      label="Recheck"
      title="Do results again"
      confirm="Order the recheck"
      spec={specFor(search)}
      act={order}
    >
      <p>
        Results {whose}that meet every condition are tested again, and any that differ are listed. No search
        that holds them is complete meanwhile.
        {search === undefined && ' A range takes both k and n.'}
      </p>
      <div className="fields">
        {search?.family !== 'cullen' && <Field label="k" name="k" placeholder="Any" />}
        <Field label="n" name="n" placeholder="Any" />
        {search === undefined && (
          <Field label="Base of the range" name="b" inputMode="numeric" placeholder="2" />
        )}
        <Field label="Worker’s number" name="worker" inputMode="numeric" placeholder="Any" />
        <Field label="Program version" name="version" placeholder="Any" />
      </div>
      {search === undefined && <Check label="Cullen numbers, with n as the index" name="cullen" />}
      {search === undefined && <Check label="The numbers end in −1" name="minus" />}
    </DialogButton>
  );
}

const RECHECK_COLUMNS: Column<Recheck>[] = [
  { label: 'No.', look: 'figure faint', cell: ({ id }) => id },
  { label: 'Reason', look: 'grow', cell: ({ reason }) => reason },
  { label: 'Results', look: 'figure minor', cell: ({ total }) => formatCount(total) },
  {
    label: 'Done',
    cell: ({ total, remaining }) => <Progress share={total === 0 ? 1 : 1 - remaining / total} />,
  },
  {
    label: 'Differ',
    look: 'figure',
    cell: ({ id, disagreements }) =>
      disagreements === 0 ? 0 : <Link href={`/rechecks?recheck=${id}`}>{formatCount(disagreements)}</Link>,
  },
  { label: 'Ordered', look: 'figure minor', cell: ({ createdAt }) => <Time at={createdAt} /> },
];

const DISAGREEMENT_COLUMNS: Column<Disagreement>[] = [
  {
    label: 'Number',
    cell: (number) => (
      <Link href={withQuery('/lookup', { q: plainNumber(number) })}>
        <Formula {...number} />
      </Link>
    ),
  },
  { label: 'Before', cell: ({ before }) => <code>{before}</code> },
  { label: 'Now', cell: ({ after }) => <code>{after}</code> },
  {
    label: 'Earlier by',
    cell: ({ workerId }) => (workerId === undefined ? 'An import' : `Worker ${workerId}`),
  },
  { label: 'Found', look: 'figure minor', cell: ({ at }) => <Time at={at} /> },
];

export function RechecksPage(): ReactNode {
  const recheck = numberOf(useFilters()['recheck']);
  return (
    <Page
      title="Rechecks"
      lead="Do results again, chosen by range, worker or program version."
      actions={<RecheckButton />}
    >
      <Card title="Orders">
        <PagedTable
          route="listRechecks"
          size={10}
          label="Rechecks"
          columns={RECHECK_COLUMNS}
          stacks
          keyOf={({ id }) => id}
          empty={<Empty title="No recheck yet">An import or a revoked token starts one too.</Empty>}
        />
      </Card>
      <Card
        title={recheck === undefined ? 'Disagreements' : `Disagreements of recheck ${recheck}`}
        actions={recheck !== undefined && <Link href="/rechecks">Show all</Link>}
      >
        <PagedTable
          route="listDisagreements"
          request={{ query: { recheck, ...EVERY_FORM } }}
          cursorKey="disagreements"
          label="Disagreements"
          columns={DISAGREEMENT_COLUMNS}
          stacks
          keyOf={({ id }) => id}
          empty={<Empty title="No result has differed" />}
        />
      </Card>
    </Page>
  );
}
