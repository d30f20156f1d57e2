import { drop, extension, formOfJson, type Search, searchChange } from '@prothgrid/shared/api';
import { formatKs, type KSet, readKs, subtractKs } from '@prothgrid/shared/regions';
import { formatKList } from '@prothgrid/shared/units';
import type { ReactNode } from 'react';
import { call } from '../../api/client.js';
import { Field } from '../../forms/fields.js';
import { rangeReaders } from '../../forms/readers.js';
import { ActionButton, DialogButton } from '../../ui/actions.js';
import { RecheckButton } from '../operator/rechecks.js';
import { isOpen, rangeOf } from './describe.js';
import { omittedFor } from './hunt-fields.js';
import { changesTo, SettingsFields, settingsOf } from './settings.js';

/** All that the operator can do to one search. */
export function Steering({ search }: { search: Search }): ReactNode {
  const { id, state, family, source } = search;
  const params = { id };

  const form = formOfJson(search);
  const readers = (): ReturnType<typeof rangeReaders> => rangeReaders(form);
  const droppedIn = (now: Search): KSet => readKs(now.dropped ?? '', form.b);
  const dropped = droppedIn(search);
  /** What a drop changed, which may be less than was asked. */
  const difference = (more: KSet, fewer: KSet): string => formatKList(formatKs(subtractKs(more, fewer)));

  return (
    <>
      {isOpen(search) && (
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
          spec={{ schema: extension, readers }}
          act={(body) =>
            call('extendSearch', { params, body }).then((now) => `The search now holds ${rangeOf(now)}.`)
          }
        >
          <p>It holds {rangeOf(search)}. Nothing that is done is done again.</p>
          <Field label="n to reach" name="n" hint="One value, or a range: 2M" />
          {family === 'proth' && (
            <Field label="k to add" name="k" hint="A value, a range or a list: 101..199" />
          )}
        </DialogButton>
      )}
      {isOpen(search) && family === 'proth' && search.hunt === undefined && (
        <DialogButton
          label="Drop k"
          title="Take some k no further"
          confirm="Drop these k"
          spec={{ schema: drop, readers }}
          act={(body) =>
            call('dropKs', { params, body }).then(
              (now) =>
                `Dropped k = ${difference(droppedIn(now), dropped)}.${now.state === state ? '' : ` The search is ${now.state}.`}`,
            )
          }
        >
          <p>
            Their verdicts so far are kept. The rest of their candidates are skipped, until you restore them.
          </p>
          <Field label="k to drop" name="k" hint="A value, a range or a list: 5,27..99" />
        </DialogButton>
      )}
      {state !== 'cancelled' && dropped.length > 0 && (
        <DialogButton
          label="Restore k"
          title="Undo a drop"
          confirm="Restore these k"
          spec={{ schema: drop, readers }}
          defaults={{ k: search.dropped }}
          act={(body) =>
            call('restoreKs', { params, body }).then(
              (now) => `Restored k = ${difference(dropped, droppedIn(now))}.`,
            )
          }
        >
          <p>They go on from where they stood. Nothing that is done is done again.</p>
          <Field label="k to restore" name="k" />
        </DialogButton>
      )}
      <RecheckButton search={search} />
      <DialogButton
        label="Settings"
        title="Name, priority, deadlines and sieve"
        confirm="Save"
        spec={{ schema: searchChange, required: () => ['priority'], omitted: () => omittedFor(search.hunt) }}
        defaults={settingsOf(search)}
        act={(body) =>
          call('changeSearch', { params, body: changesTo(search, body) }).then(
            () => 'The settings are saved.',
          )
        }
      >
        <SettingsFields />
      </DialogButton>
      {isOpen(search) && (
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
