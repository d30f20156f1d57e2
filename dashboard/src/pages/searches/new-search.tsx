import { newSearch, type NewSearch } from '@prothgrid/shared/api';
import { type Hunt, HUNTS, parseBases } from '@prothgrid/shared/hunts';
import { type ReactNode, useEffect } from 'react';
import { useLocation } from 'wouter';
import { z } from 'zod';
import { call } from '../../api/client.js';
import { ApiError } from '../../api/problems.js';
import { changeGrid } from '../../api/queries.js';
import { Check, Field, FileField } from '../../forms/fields.js';
import { Form, FormFailure, Submit, useApiForm } from '../../forms/form.js';
import { type Entries, readForm } from '../../forms/read.js';
import { checkedBy, formOfBase, rangeReaders } from '../../forms/readers.js';
import { Card, Page } from '../../ui/layout.js';
import { notify } from '../../ui/notices.js';
import { Empty, Failure, Loading } from '../../ui/states.js';
import { EstimateFacts, type Selection, useEstimate } from './estimate.js';
import { omittedFor } from './hunt-fields.js';
import { SettingsFields } from './settings.js';

const SOURCES = [
  { value: 'proth', label: 'Proth numbers', hint: 'k·bⁿ + 1' },
  { value: 'riesel', label: 'Riesel numbers', hint: 'k·bⁿ − 1' },
  { value: 'cullen', label: 'Cullen numbers', hint: 'n·bⁿ + 1' },
  { value: 'woodall', label: 'Woodall numbers', hint: 'n·bⁿ − 1' },
  { value: 'file', label: 'A file', hint: 'A sieve file, or a list.' },
  { value: 'divisors', label: 'Fermat divisors', hint: 'A hunt, which keeps only its hits.' },
  { value: 'twins', label: 'Twin primes', hint: 'A hunt for k·2ⁿ ± 1' },
  { value: 'germain', label: 'Sophie Germain primes', hint: 'A hunt among k·2ⁿ − 1' },
];

const huntOf = (source: unknown): Hunt | undefined => HUNTS.find((hunt) => hunt === source);

interface Choice {
  readonly source?: unknown;
  readonly cullen?: unknown;
  readonly minus?: unknown;
}

/** For a file, boxes say what the other choices say by themselves. */
function kindOf({ source, cullen, minus }: Choice): { isCullen: boolean; isMinus: boolean } {
  if (source === 'file') return { isCullen: Boolean(cullen), isMinus: Boolean(minus) };
  return {
    isCullen: source === 'cullen' || source === 'woodall',
    isMinus: source === 'riesel' || source === 'woodall',
  };
}

/** A hunt is in base 2, whatever is left in the field. */
const baseIn = ({ source, b }: Entries): Entries[string] => (huntOf(source) === undefined ? b : '');

const SPEC = {
  schema: newSearch.extend({
    k: z.string().optional(),
    n: z.string().optional(),
    source: z.string(),
    minus: z.boolean().optional(),
    isMeant: z.boolean().optional(),
    file: z.file().optional(),
  }),
  readers: (entries: Entries) => ({
    ...rangeReaders(formOfBase(baseIn(entries), kindOf(entries).isMinus)),
    bases: checkedBy(parseBases),
  }),
  omitted: (entries: Entries) => [
    ...(entries['source'] === 'file' ? [] : ['file', 'cullen', 'minus']),
    ...(kindOf(entries).isCullen ? ['k', 'firstPrime'] : []),
    ...omittedFor(huntOf(entries['source'])),
  ],
  required: ({ source }: Entries) => (source === 'file' ? ['file'] : ['k', 'n']),
};

function orderOf({ source, file, ...fields }: z.output<typeof SPEC.schema>): {
  file?: File;
  order: NewSearch & Selection;
} {
  const { isMeant: _, minus, ...order } = fields;
  const { isCullen, isMinus } = kindOf({ source, minus, cullen: order.cullen });
  return {
    file,
    order: { ...order, hunt: huntOf(source), cullen: isCullen || undefined, c: isMinus ? -1 : undefined },
  };
}

export function NewSearchPage(): ReactNode {
  const [, navigate] = useLocation();
  const form = useApiForm(SPEC, { defaults: { source: 'proth', priority: '1' }, isLive: true });
  const entries = form.controls.watch();
  const isFromFile = entries['source'] === 'file';
  const { value } = readForm(SPEC, entries);
  const isReady = value !== undefined;
  const {
    file,
    order: { k, n, cullen, b, c, hunt, bases, proofs, firstPrime, sieveTo, sieveOnly },
  } = orderOf(value ?? { source: '' });
  const estimate = useEstimate(
    { k, n, cullen, b, c, hunt, bases, proofs, firstPrime, sieveTo, sieveOnly },
    file,
    isReady,
  );
  const isDoubtful = (estimate.value?.warnings.length ?? 0) > 0;
  const isAboutFile = estimate.error instanceof ApiError && estimate.error.field === 'file';

  // Whether k and n can be searched depends on the form.
  const { trigger, getValues } = form.controls;
  const [base, { isMinus }] = [baseIn(entries), kindOf(entries)];
  useEffect(() => {
    for (const name of ['k', 'n']) if (getValues(name)) void trigger(name);
  }, [base, isMinus, trigger, getValues]);

  async function start(fields: z.output<typeof SPEC.schema>): Promise<void> {
    const { order } = orderOf(fields);
    const { id } = await changeGrid(() =>
      fields.file === undefined
        ? call('createSearch', { body: order })
        : call('createSearchFromFile', {
            query: { ...order, fileName: fields.file.name },
            file: fields.file,
          }),
    );
    notify(`Search ${id} has started.`);
    navigate(`/searches/${id}`);
  }

  return (
    <Page
      title="New search"
      parent={{ href: '/searches', label: 'Searches' }}
      lead="See what it will take, and what it should find, before it starts."
    >
      <Form className="columns uneven" form={form} onSubmit={start}>
        <div className="stack">
          <Card title="Candidates">
            <div className="choices" role="radiogroup" aria-label="Candidates">
              {SOURCES.map((source) => (
                <Check key={source.value} type="radio" name="source" {...source} />
              ))}
            </div>
            <div className="stack" hidden={!isFromFile}>
              <FileField
                label="File of candidates"
                name="file"
                hint="NewPGen, ABC, ABCD, ABC2, a plain list or a spreadsheet’s table."
              />
              <Failure error={isAboutFile ? estimate.error : null} />
              <p>
                Leave the range empty to test just what the file lists. If it is a deep sieve, give the range
                that was sieved: the search then covers all of it, given that file.
              </p>
              <Check label="The range is of Cullen indices" name="cullen" />
              <Check
                label="The numbers end in −1"
                name="minus"
                hint="With a range, or to choose among the forms of a file."
              />
            </div>
            <div className="fields narrow">
              <Field
                label="Base"
                name="b"
                inputMode="numeric"
                placeholder={isFromFile ? 'The file’s, or 2' : '2'}
                hint="The b: from 2 to 2^20"
              />
              <Field
                label="k"
                name="k"
                hint={
                  SPEC.omitted(entries).includes('k')
                    ? `A ${isMinus ? 'Woodall' : 'Cullen'} number has k = n.`
                    : '3..99, or 3,5,27..99. Multiples of the base are left out.'
                }
              />
              <Field label="n" name="n" hint="Bounds are inclusive: 1..50k, or 1e6..2M" />
            </div>
            <div className="fields" hidden={entries['source'] !== 'divisors'}>
              <Field
                label="Fermat numbers to the bases"
                name="bases"
                placeholder="2"
                hint="Each b of b^(2^m) + 1, from 2 to 12: 2,3,5"
              />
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
              hint="For Sierpiński’s problem and its kin."
            />
            <SettingsFields />
            <div className="fields">
              <Field
                label="Hold new primes, in hours"
                name="holdHours"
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
                <Empty
                  title={
                    Object.keys(form.controls.formState.errors).length > 0
                      ? 'Mend the marked fields'
                      : isFromFile
                        ? 'Choose a file'
                        : 'Give a range'
                  }
                >
                  Its cost and its expected primes appear here.
                </Empty>
              )}
              {isReady && !estimate.value && !estimate.error && <Loading />}
              {estimate.value && <EstimateFacts estimate={estimate.value} />}
            </div>
            <Failure error={isAboutFile ? null : estimate.error} />
            <FormFailure />
            {isDoubtful && <Check label="Start it all the same" name="isMeant" />}
            <Submit disabled={estimate.value === undefined || (isDoubtful && !entries['isMeant'])}>
              Start the search
            </Submit>
          </Card>
        </div>
      </Form>
    </Page>
  );
}
