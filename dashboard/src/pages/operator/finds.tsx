import {
  describeBacklog,
  findRulesChange,
  type Finds,
  PRIME_PAGES_URL,
  type PrimeClaim,
  STUDY_SCOPES,
  STUDY_WORDS,
} from '@prothgrid/shared/api';
import { formatCount, plural } from '@prothgrid/shared/units';
import type { ReactNode } from 'react';
import { call } from '../../api/client.js';
import { changeGrid, useApi } from '../../api/queries.js';
import { Check, Field } from '../../forms/fields.js';
import { Form, FormFailure, Submit, useApiForm } from '../../forms/form.js';
import { sentenceCase } from '../../text/words.js';
import { Card, Facts, Page } from '../../ui/layout.js';
import { notify } from '../../ui/notices.js';
import { Empty, Loaded } from '../../ui/states.js';
import { Claims } from '../catalogue/claims.js';

function RulesCard({ study, listedDigits }: Finds): ReactNode {
  const values = { study, listedDigits: listedDigits === undefined ? '' : formatCount(listedDigits) };
  const form = useApiForm({ schema: findRulesChange }, { values });
  return (
    <Card title="Settings">
      <Form
        className="stack"
        form={form}
        onSubmit={async (body) => {
          await changeGrid(() => call('changeFindRules', { body }));
          notify('The settings are saved.');
        }}
      >
        <div className="stack tight" role="radiogroup" aria-labelledby="study">
          <h3 id="study">Study of divisors and twins</h3>
          {STUDY_SCOPES.map((scope) => (
            <Check key={scope} type="radio" name="study" value={scope} label={STUDY_WORDS[scope]} />
          ))}
        </div>
        <Field
          label="Least digits on the Prime Pages"
          name="listedDigits"
          inputMode="numeric"
          placeholder="Not set"
          hint={
            <>
              The size of the 5,000th prime on <a href={PRIME_PAGES_URL}>their list</a>. It rises all the
              time.
            </>
          }
        />
        <FormFailure />
        <div>
          <Submit>Save</Submit>
        </div>
      </Form>
    </Card>
  );
}

function ClaimsCard({ claims }: { claims: PrimeClaim[] }): ReactNode {
  return (
    <Card title="Being verified">
      {claims.length > 0 ? (
        <Claims claims={claims} />
      ) : (
        <Empty title="No prime is being verified">
          A claim of 1,000 digits or more is shown here, and to its finder, until it is confirmed.
        </Empty>
      )}
    </Card>
  );
}

export function FindsPage(): ReactNode {
  const finds = useApi('getFinds');
  return (
    <Page title="Finds" lead="What follows when a worker calls a number prime.">
      <Loaded query={finds}>
        {(data) => (
          <>
            <ClaimsCard claims={data.claims} />
            <div className="columns">
              <Card title="Backlog">
                <Facts
                  facts={{
                    'Base 2 and the twin': sentenceCase(describeBacklog(data.backlog.first)),
                    'Other bases': sentenceCase(describeBacklog(data.backlog.rest)),
                    'Letters to finders':
                      data.mail === undefined
                        ? 'The grid has no mail server'
                        : `${plural(data.mail.unsent, 'find')} to send; ${plural(data.mail.addresses, 'volunteer')} with an address`,
                  }}
                />
              </Card>
              <RulesCard {...data} />
            </div>
          </>
        )}
      </Loaded>
    </Page>
  );
}
