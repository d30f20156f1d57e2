import type { Reservation, Search } from '@prothgrid/shared/api';
import { plural } from '@prothgrid/shared/units';
import type { ReactNode } from 'react';
import { call } from '../../api/client.js';
import { EVERY_FORM, useApi } from '../../api/queries.js';
import { useIsOperator } from '../../api/session.js';
import { volunteerToken } from '../../api/volunteer.js';
import { useStore } from '../../store.js';
import { DialogButton } from '../../ui/actions.js';
import { numberOf, switchOf, useFilters, withQuery } from '../../ui/address.js';
import { Card, Notes, Page, Tabs } from '../../ui/layout.js';
import { Empty, Loaded } from '../../ui/states.js';
import { type Column, PagedTable } from '../../ui/table.js';
import { BLOCK_COLUMNS } from './columns.js';
import { SignOn } from './identity.js';
import { OwnCard } from './own.js';

const TAKE_BACK: Column<Reservation> = {
  label: 'Action',
  look: 'figure',
  cell: ({ id, state }) =>
    state === 'open' && (
      <DialogButton
        label="Take back"
        title={`Take block ${id} back?`}
        confirm="Take the block back"
        isDestructive
        act={async () =>
          `The grid has ${plural((await call('takeBackBlock', { params: { id } })).left, 'test')} again.`
        }
      >
        <p>Its tests go to the workers. A result that its holder sends first still counts.</p>
      </DialogButton>
    ),
};

function Reserving({ searches }: { searches: readonly Search[] }): ReactNode {
  const token = useStore(volunteerToken);
  return (
    <>
      {searches.length === 0 && <Notes notes={['No running search allows reservations just now.']} />}
      {token !== undefined && <OwnCard token={token} searches={searches} />}
      {token === undefined && searches.length > 0 && (
        <Card title="Reserve a block">
          <p>
            Results that prothgrid computes come with proofs, and count and earn credit as a worker’s do.
            Those of PRST or LLR are graded “imported” until the grid has tested them again.
          </p>
          <SignOn />
        </Card>
      )}
    </>
  );
}

export function ReservationsPage(): ReactNode {
  const { search, all } = useFilters();
  const isOperator = useIsOperator();
  const running = useApi('listSearches', { query: { state: 'running', ...EVERY_FORM } });
  const showsAll = switchOf(all) === true;
  const tabs = [
    { label: 'Held', href: withQuery('/reservations', { search }), isCurrent: !showsAll },
    { label: 'All', href: withQuery('/reservations', { search, all: 'true' }), isCurrent: showsAll },
  ];
  return (
    <Page
      title="Reservations"
      lead="Take a block of a search as a sieve file, test it offline, and send the results."
    >
      <Loaded query={running}>
        {({ items }) => (
          <Reserving searches={items.filter(({ reserveSeconds }) => reserveSeconds !== undefined)} />
        )}
      </Loaded>
      <Card
        title={search === undefined ? 'Who holds what' : `Who holds what of search ${search}`}
        actions={<Tabs label="Blocks shown" tabs={tabs} />}
      >
        <PagedTable
          route="listReservations"
          request={{ query: { open: showsAll ? undefined : true, search: numberOf(search) } }}
          label="Reservations"
          columns={[...Object.values(BLOCK_COLUMNS), ...(isOperator ? [TAKE_BACK] : [])]}
          stacks
          keyOf={({ id }) => id}
          empty={<Empty title={showsAll ? 'No block has been reserved' : 'No block is held'} />}
        />
      </Card>
    </Page>
  );
}
