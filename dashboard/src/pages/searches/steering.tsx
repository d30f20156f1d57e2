import type { Search } from '@prothgrid/shared/api';
import type { ReactNode } from 'react';
import { call } from '../../api/client.js';
import { ActionButton, DialogButton } from '../../ui/actions.js';
import type { Fields } from '../../ui/address.js';
import { Field } from '../../ui/fields.js';
import { RecheckButton } from '../operator/rechecks.js';
import { rangeOf } from './describe.js';
import { SettingsFields, settingsOf } from './settings.js';

/** All that the operator can do to one search. */
export function Steering({ search }: { search: Search }): ReactNode {
  const { id, state, family, source } = search;
  const params = { id };
  const isOpen = state === 'running' || state === 'paused';

  async function change(fields: Fields): Promise<string> {
    const { leaseSeconds = null, deadlineSeconds = null, ...rest } = settingsOf(fields);
    await call('changeSearch', { params, body: { ...rest, leaseSeconds, deadlineSeconds } });
    return 'The settings are saved.';
  }

  return (
    <>
      {isOpen && (
        <ActionButton
          label={state === 'running' ? 'Pause' : 'Resume'}
          act={() =>
            call(state === 'running' ? 'pauseSearch' : 'resumeSearch', { params }).then(
              (now) => `Search ${id} is ${now.state}.`,
            )
          }
        />
      )}
      {state !== 'cancelled' && source === 'range' && (
        <DialogButton
          label="Extend"
          title="Extend this search"
          confirm="Extend the search"
          act={({ k, n }) =>
            call('extendSearch', { params, body: { k, n } }).then(
              (now) => `The search now holds ${rangeOf(now)}.`,
            )
          }
        >
          <p>It holds {rangeOf(search)}. Nothing that is done is done again.</p>
          <Field label="n to reach" name="n" hint="One value, or a range: 2M" />
          {family === 'proth' && (
            <Field label="k to add" name="k" hint="A value, a range or a list: 101..199" />
          )}
        </DialogButton>
      )}
      {isOpen && family === 'proth' && (
        <DialogButton
          label="Drop k"
          title="Take some k no further"
          confirm="Drop these k"
          act={({ k }) => call('dropKs', { params, body: { k } }).then(() => `Dropped k = ${k ?? ''}.`)}
        >
          <p>Their verdicts so far are kept. The rest of their candidates count as skipped.</p>
          <Field label="k to drop" name="k" required hint="A value, a range or a list: 5,27..99" />
        </DialogButton>
      )}
      <RecheckButton search={search} />
      <DialogButton label="Settings" title="Name, priority and deadlines" confirm="Save" act={change}>
        <SettingsFields search={search} />
      </DialogButton>
      {isOpen && (
        <DialogButton
          label="Cancel"
          title="Cancel this search?"
          confirm="Cancel the search"
          isDestructive
          act={() => call('cancelSearch', { params }).then(() => `Search ${id} is cancelled.`)}
        >
          <p>
            Workers drop its jobs at once, and it cannot be resumed. Its primes and verdicts are kept, and a
            later search reuses them.
          </p>
        </DialogButton>
      )}
    </>
  );
}
