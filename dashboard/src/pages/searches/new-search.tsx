import { MAX_HOLD_HOURS } from '@prothgrid/shared/api';
import { type ReactNode, useState } from 'react';
import { useLocation } from 'wouter';
import { call } from '../../api/client.js';
import { useAction } from '../../api/queries.js';
import { type Fields, numberOf, switchOf } from '../../ui/address.js';
import { Check, Field, Form } from '../../ui/fields.js';
import { Card, Page } from '../../ui/layout.js';
import { notify } from '../../ui/notices.js';
import { Empty, Failure, Loading } from '../../ui/states.js';
import { EstimateFacts, type Selection, useEstimate } from './estimate.js';
import { SettingsFields, settingsOf } from './settings.js';

const SOURCES = [
  { value: 'proth', label: 'Proth numbers', hint: 'A range of k and of n.' },
  { value: 'cullen', label: 'Cullen numbers', hint: 'A range of the index.' },
  { value: 'file', label: 'A file', hint: 'A sieve file, or a list.' },
];

function selectionOf({ source, k, n, cullen, proofs, firstPrime }: Fields): Selection {
  const isCullen = source === 'cullen' || (source === 'file' && cullen !== undefined);
  return {
    k: isCullen ? undefined : k,
    n,
    cullen: isCullen || undefined,
    proofs: switchOf(proofs),
    firstPrime: isCullen ? undefined : switchOf(firstPrime),
  };
}

export function NewSearchPage(): ReactNode {
  const [, navigate] = useLocation();
  const [fields, setFields] = useState<Fields>({ source: 'proth' });
  const [chosenFile, setChosenFile] = useState<File>();
  const isFromFile = fields['source'] === 'file';
  const file = isFromFile ? chosenFile : undefined;
  const selection = selectionOf(fields);
  const isReady = isFromFile
    ? file !== undefined
    : selection.n !== undefined && (selection.cullen ?? selection.k !== undefined);
  const estimate = useEstimate(selection, file, isReady);

  const start = useAction(async () => {
    const order = { ...selection, ...settingsOf(fields), holdHours: numberOf(fields['holdHours']) };
    const { id } = await (file === undefined
      ? call('createSearch', { body: order })
      : call('createSearchFromFile', { query: { ...order, fileName: file.name }, file }));
    notify(`Search ${id} has started.`);
    navigate(`/searches/${id}`);
  });
  const canStart = estimate.value !== undefined && !start.isPending;

  return (
    <Page
      title="New search"
      parent={{ href: '/searches', label: 'Searches' }}
      lead="See what it will take, and what it should find, before it starts."
    >
      <Form
        className="columns uneven"
        onChange={setFields}
        onSubmit={() => canStart && start.mutate(undefined)}
      >
        <div className="stack">
          <Card title="Candidates">
            <div className="choices" role="radiogroup" aria-label="Candidates">
              {SOURCES.map((source) => (
                <Check
                  key={source.value}
                  type="radio"
                  name="source"
                  defaultChecked={source.value === 'proth'}
                  {...source}
                />
              ))}
            </div>
            <div className="stack" hidden={!isFromFile}>
              <Field
                label="File of candidates"
                type="file"
                onChange={({ target }) => setChosenFile(target.files?.[0])}
                hint="NewPGen, ABC, ABCD, ABC2, a plain list or a spreadsheet’s table."
              />
              <p>
                Leave the range empty to test just what the file lists. If it is a deep sieve, give the range
                that was sieved: the search then covers all of it, given that file.
              </p>
              <Check label="The range is of Cullen indices" name="cullen" />
            </div>
            <div className="fields">
              <Field
                label="k"
                name="k"
                disabled={selection.cullen}
                hint={selection.cullen ? 'A Cullen number has k = n.' : 'Odd values: 3..99, or 3,5,27..99'}
              />
              <Field label="n" name="n" hint="Bounds are inclusive: 1..50k, or 1e6..2M" />
            </div>
          </Card>
          <Card title="Options">
            <Check
              label="Keep a proof of each composite"
              name="proofs"
              hint="The range certificate is then quick to check. Proofs take disk."
            />
            <Check
              label="Stop each k at its first prime"
              name="firstPrime"
              disabled={selection.cullen}
              hint="For Sierpiński’s problem and its kin."
            />
            <SettingsFields />
            <div className="fields">
              <Field
                label="Hold new primes, in hours"
                name="holdHours"
                type="number"
                min={0}
                max={MAX_HOLD_HOURS}
                step="any"
                placeholder="0"
                hint="So that a finder can report it first."
              />
            </div>
          </Card>
        </div>
        <div className="sticky">
          <Card title="Estimate">
            <div className="stack" role="group" aria-label="Estimate" aria-live="polite">
              {!isReady && (
                <Empty title={isFromFile ? 'Choose a file' : 'Give a range'}>
                  Its cost and its expected primes appear here.
                </Empty>
              )}
              {isReady && !estimate.value && !estimate.error && <Loading />}
              {estimate.value && <EstimateFacts estimate={estimate.value} />}
            </div>
            <Failure error={estimate.error ?? start.error} />
            <button className="primary" disabled={!canStart}>
              {start.isPending ? 'Starting…' : 'Start the search'}
            </button>
          </Card>
        </div>
      </Form>
    </Page>
  );
}
