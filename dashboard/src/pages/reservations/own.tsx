import {
  blockFileName,
  describeHandIn,
  type HandInReport,
  newReservation,
  type Reservation,
  type Search,
} from '@prothgrid/shared/api';
import { formatDuration, plural } from '@prothgrid/shared/units';
import { type ReactNode, useState } from 'react';
import { z } from 'zod';
import { call } from '../../api/client.js';
import { changeGrid } from '../../api/queries.js';
import { keepToken } from '../../api/volunteer.js';
import { Field, FileField, Select } from '../../forms/fields.js';
import { Form, FormFailure, Submit, useApiForm } from '../../forms/form.js';
import { shellWord } from '../../text/commands.js';
import { DialogButton } from '../../ui/actions.js';
import { useFilters } from '../../ui/address.js';
import { Code } from '../../ui/code.js';
import { Download } from '../../ui/download.js';
import { Card, Notes } from '../../ui/layout.js';
import { notify } from '../../ui/notices.js';
import { Loaded } from '../../ui/states.js';
import { Table } from '../../ui/table.js';
import { VolunteerLink } from '../../ui/values.js';
import { Claims } from '../catalogue/claims.js';
import { titleOf } from '../searches/describe.js';
import { BLOCK_COLUMNS } from './columns.js';
import { OwnSettings, useOwnStanding } from './identity.js';

const RESULTS = { schema: z.object({ file: z.file() }) };

function TakeForm({ token, searches }: { token: string; searches: readonly Search[] }): ReactNode {
  const wanted = useFilters()['search'];
  const first = searches.find(({ id }) => `${id}` === wanted) ?? searches[0];
  const form = useApiForm({ schema: newReservation }, { defaults: { search: `${first?.id}`, tests: '10' } });
  const chosen = searches.find(({ id }) => `${id}` === form.controls.watch('search'));
  async function take(body: z.output<typeof newReservation>): Promise<void> {
    const { id, tests } = await changeGrid(() => call('reserve', { body, token }));
    notify(
      `Block ${id} is yours, with ${plural(tests, 'test')}${tests < body.tests ? ': all that the grid lends you just now' : ''}.`,
    );
  }
  return (
    <Form className="stack" form={form} onSubmit={take}>
      <h3>Take a block</h3>
      <div className="fields">
        <Select
          label="Search"
          name="search"
          options={Object.fromEntries(searches.map((each) => [each.id, titleOf(each)]))}
        />
        <Field label="Tests" name="tests" inputMode="numeric" hint="The next that no one has." />
        <Field
          label="Days to keep it"
          name="dueSeconds"
          placeholder={formatDuration(chosen?.reserveSeconds ?? 0)}
          hint="Then it returns to the grid."
        />
      </div>
      <FormFailure />
      <div>
        <Submit>Reserve a block</Submit>
      </div>
    </Form>
  );
}

interface ActionProps {
  readonly block: Reservation;
  readonly token: string;
  readonly onReport: (report: HandInReport) => void;
}

function BlockActions({ block: { id }, token, onReport }: ActionProps): ReactNode {
  const params = { id };
  return (
    <span className="row">
      <Download route="blockFile" request={{ params, token }}>
        Sieve file
      </Download>
      <Download route="blockFile" request={{ params, token, query: { format: 'list' } }}>
        List for PRST
      </Download>
      <DialogButton
        label="Send results"
        title={`Results of block ${id}`}
        confirm="Send the file"
        spec={RESULTS}
        act={async ({ file }) => {
          const report = await call('handIn', { params, token, file, query: { fileName: file.name } });
          onReport(report);
          return describeHandIn(report);
        }}
      >
        <FileField
          label="File of results"
          name="file"
          hint="What prothgrid, PRST or LLR wrote: all, or what you have so far."
        />
      </DialogButton>
      <DialogButton
        label="Give back"
        title={`Give block ${id} back?`}
        confirm="Give the block back"
        isDestructive
        act={async () =>
          `The grid has ${plural((await call('giveBack', { params, token })).left, 'test')} again.`
        }
      >
        <p>Its tests go to others. Send the results that you have first.</p>
      </DialogButton>
    </span>
  );
}

/** The blocks of the volunteer whose token this browser has. */
export function OwnCard({ token, searches }: { token: string; searches: readonly Search[] }): ReactNode {
  const own = useOwnStanding(token);
  const [report, setReport] = useState<HandInReport>();
  const { block, left, due } = BLOCK_COLUMNS;
  const actions = {
    label: 'Actions',
    cell: (each: Reservation) => <BlockActions block={each} token={token} onReport={setReport} />,
  };
  return (
    <Card
      title="Your blocks"
      actions={own.data && <OwnSettings token={token} hasEmail={own.data.hasEmail} />}
    >
      <Loaded query={own}>
        {({ id, name, blocks, claims }) => (
          <>
            <p>
              You are <VolunteerLink id={id} name={name} />, volunteer {id}.
            </p>
            <Claims claims={claims} />
            <Notes notes={report?.notes} />
            <Table
              label="Your blocks"
              items={blocks}
              columns={[block, left, due, actions]}
              keyOf={(each) => each.id}
              empty={null}
              stacks
            />
            {blocks[0] && (
              <Code label="The command that tests a block">{`prothgrid reserve run ${shellWord(blockFileName(blocks[0], 'llr'))}`}</Code>
            )}
            {searches.length > 0 && <TakeForm token={token} searches={searches} />}
          </>
        )}
      </Loaded>
      {own.data === undefined && own.errorUpdateCount > 0 && (
        <div>
          <button type="button" onClick={() => keepToken(undefined)}>
            Forget this token
          </button>
        </div>
      )}
    </Card>
  );
}
