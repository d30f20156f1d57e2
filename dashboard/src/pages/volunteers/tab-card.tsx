import { enrolment } from '@prothgrid/shared/api';
import { mailAddress } from '@prothgrid/shared/protocol';
import { type ReactNode, useId } from 'react';
import { z } from 'zod';
import { volunteerToken } from '../../api/volunteer.js';
import { Field } from '../../forms/fields.js';
import { Form, isRepeat, Submit, useApiForm } from '../../forms/form.js';
import type { Entries } from '../../forms/read.js';
import { useStore } from '../../store.js';
import {
  change,
  CORES,
  elsewhere,
  savedChoices,
  start,
  stop,
  tab,
  type TabState,
} from '../../tab/control.js';
import { memo } from '../../tab/memo.js';
import type { Report } from '../../tab/messages.js';
import { Callout, Card } from '../../ui/layout.js';
import { Name } from '../../ui/values.js';
import { TabIdentity } from './tab-identity.js';
import { Earnings, Work } from './tab-work.js';

const THREADS = Object.fromEntries(
  Array.from({ length: CORES }, (_, at) => [at + 1, `${at + 1} of ${CORES}`]),
);
const MINUTES = { 2: '2 minutes', 15: '15 minutes', 60: 'An hour', 480: '8 hours' };

const SPEC = {
  schema: z
    .object({
      name: enrolment.shape.name,
      team: enrolment.shape.name,
      email: mailAddress,
      token: z.string().max(256),
    })
    .partial(),
  // They would rename the volunteer whose token it is.
  omitted: ({ token }: Entries) => (token ? ['name', 'team'] : []),
};

/** A choice that takes effect at once, also in the middle of work. */
function Setting(props: {
  label: string;
  name: 'threads' | 'minutes';
  options: Record<number, string>;
}): ReactNode {
  const id = useId();
  useStore(memo);
  return (
    <div className="field">
      <label htmlFor={id}>{props.label}</label>
      <select
        id={id}
        value={savedChoices()[props.name]}
        onChange={({ target }) => change({ [props.name]: Number(target.value) })}
      >
        {Object.entries(props.options).map(([value, text]) => (
          <option key={value} value={value}>
            {text}
          </option>
        ))}
      </select>
    </div>
  );
}

function Settings(): ReactNode {
  return (
    <>
      <Setting label="Threads to use" name="threads" options={THREADS} />
      <Setting label="Longest job" name="minutes" options={MINUTES} />
    </>
  );
}

function StartForm(): ReactNode {
  const { name = '', team = '', volunteer } = useStore(memo);
  const reserver = useStore(volunteerToken);
  // Whoever has reserved blocks in this browser is a volunteer already.
  const known = volunteer === undefined ? reserver : undefined;
  const form = useApiForm(SPEC, { values: { name, team, email: '', token: known ?? '' } });
  const { errors } = form.controls.formState;
  return (
    <Form
      className="stack"
      form={form}
      onSubmit={({ name, team, email, token }) => start({ ...savedChoices(), name, team, email, token })}
    >
      <div className="tab-start">
        <Field label="Name" name="name" placeholder="anonymous" autoComplete="nickname" />
        <Submit>{volunteer === undefined ? 'Start searching' : 'Go on searching'}</Submit>
      </div>
      <p className="note">
        Nothing is installed, and nothing computes until you press the button. It keeps your processor busy
        while this tab is open, which drains a battery. Your name is public.
      </p>
      <details
        open={(known ?? errors['team'] ?? errors['email'] ?? errors['token']) !== undefined || undefined}
      >
        <summary>More choices</summary>
        <div className="fields">
          <Settings />
          <Field label="For the team" name="team" hint="To leave it: none." />
          <Field
            label="Tell me of large finds at"
            name="email"
            inputMode="email"
            autoComplete="email"
            hint="An e-mail address, which is never shown. To remove it: none."
          />
          <Field
            label="With the token"
            name="token"
            type="password"
            hint="To work as the volunteer that you are elsewhere, in place of any in this browser."
          />
        </div>
      </details>
    </Form>
  );
}

function Doing({ phase, report }: TabState): ReactNode {
  if (phase === 'stopping') return 'Saving the work in hand…';
  if (phase === 'blocked') return 'Waiting for another tab to hand over. If it does not, close that tab.';
  if (report === undefined) return 'Loading and testing the kernel…';
  const { online, volunteer, trouble } = report.status;
  if (!online || volunteer === undefined) return trouble === undefined ? 'Connecting…' : 'Offline.';
  return (
    <>
      Searching as <Name>{volunteer.name}</Name>.
    </>
  );
}

/** It takes the place of the button that starts, where the second half of a double click would meet it. */
function Stop(): ReactNode {
  return (
    <button type="button" onClick={(event) => isRepeat(event) || stop()}>
      Stop
    </button>
  );
}

function Here({ state }: { state: TabState }): ReactNode {
  return (
    <>
      <div className="tab-head">
        <p role="status">
          <Doing {...state} />
        </p>
        <Settings />
        <Stop />
      </div>
      <Earnings />
      {state.report && <Work report={state.report} />}
    </>
  );
}

function InAnotherTab({ report }: { report: Report }): ReactNode {
  return (
    <>
      <div className="tab-head">
        <p role="status">Another tab of this browser is searching. One works at a time.</p>
        <button type="button" onClick={(event) => isRepeat(event) || start(savedChoices())}>
          Work in this tab
        </button>
        <Stop />
      </div>
      <Earnings />
      <Work report={report} />
    </>
  );
}

function Idle({ ending }: Pick<TabState, 'ending'>): ReactNode {
  return (
    <>
      {ending?.cause === 'failure' && (
        <p className="callout error" role="alert">
          {ending.message}
        </p>
      )}
      {ending?.cause === 'stopped' && (
        <Callout tone="info">Stopped. Your work is saved in this browser.</Callout>
      )}
      <StartForm />
      <Earnings />
    </>
  );
}

export function TabCard(): ReactNode {
  const [state, other] = [useStore(tab), useStore(elsewhere)];
  const idle = other === undefined ? <Idle ending={state.ending} /> : <InAnotherTab report={other} />;
  return (
    <Card title="Search in this browser">
      {state.phase === 'idle' ? idle : <Here state={state} />}
      <TabIdentity />
    </Card>
  );
}
