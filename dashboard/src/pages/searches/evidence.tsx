import {
  formOfJson,
  RESULT_FORMATS,
  type ResultFormat,
  type SearchDetail,
  sliceQuery,
} from '@prothgrid/shared/api';
import { formatCount, formatShort, plural } from '@prothgrid/shared/units';
import type { ReactNode } from 'react';
import { useIsOperator } from '../../api/session.js';
import { Field } from '../../forms/fields.js';
import { Form, useApiForm } from '../../forms/form.js';
import { rangeReaders } from '../../forms/readers.js';
import { Code } from '../../ui/code.js';
import { Download } from '../../ui/download.js';
import { Callout, Card, Facts } from '../../ui/layout.js';

const FORMAT_WORDS: Record<ResultFormat, string> = {
  llr: 'LLR results',
  prst: 'PRST results',
  factors: 'Factors',
};

function Grounds({
  search: { state, grade, skipped, assumed, imported, claimedDepth },
}: {
  search: SearchDetail;
}): ReactNode {
  const isComplete = state === 'complete';
  if (grade === 'verified') {
    return isComplete ? (
      <Callout tone="good">
        Complete: every candidate{skipped > 0 && ' that was not skipped'} has a checked verdict.
      </Callout>
    ) : (
      <p className="note">
        A candidate counts once its verdict is checked. Nothing here rests on a stranger’s word.
      </p>
    );
  }
  const depth =
    claimedDepth === undefined ? '' : `, which states a depth of ${formatShort(Number(claimedDepth))}`;
  return (
    <Callout tone="warning">
      <span>
        {isComplete
          ? 'Complete only if these files are right.'
          : 'Part of this rests on files that were not checked.'}
        {assumed > 0 && ` Composite on the word of a sieve file${depth}: ${plural(assumed, 'candidate')}.`}
        {imported > 0 && ` Composite on the word of imported results: ${plural(imported, 'candidate')}.`}
      </span>
    </Callout>
  );
}

function HuntGrounds({ search: { grade, state } }: { search: SearchDetail }): ReactNode {
  const proved = 'Each hit is proved prime.';
  if (grade === 'sampled')
    return (
      <Callout tone="warning">
        {proved} That none was missed rests on a secret sample of strangers’ work.
      </Callout>
    );
  return state === 'complete' ? (
    <Callout tone="good">Complete: every candidate has been hunted. {proved}</Callout>
  ) : (
    <p className="note">{proved}</p>
  );
}

/** Where the candidates went, and what the word "complete" rests on. */
export function AccountCard({ search }: { search: SearchDetail }): ReactNode {
  const { candidates, sieved, tested, reused, skipped, droppedCandidates, progressHidden } = search;
  if (progressHidden)
    return (
      <Card title="What is counted">
        <p>The counts are held back, since they would give away a prime that its finder has yet to report.</p>
      </Card>
    );
  return (
    <Card title="What is counted">
      <div className="ledger">
        <Facts
          facts={{
            'Removed by the sieve': formatCount(sieved),
            Tested: formatCount(tested),
            'Decided earlier': search.hunt === undefined && formatCount(reused),
            'Past a first prime': skipped > droppedCandidates && formatCount(skipped - droppedCandidates),
            'Dropped, with no verdict': droppedCandidates > 0 && formatCount(droppedCandidates),
            'No verdict yet': formatCount(Math.max(0, candidates - sieved - tested - reused - skipped)),
            Candidates: formatCount(candidates),
          }}
        />
      </div>
      {search.hunt === undefined ? <Grounds search={search} /> : <HuntGrounds search={search} />}
    </Card>
  );
}

export function DownloadsCard({
  search: { id, family, b, c, state, proofs, provisional },
}: {
  search: SearchDetail;
}): ReactNode {
  const isOperator = useIsOperator();
  const form = useApiForm(
    { schema: sliceQuery, readers: () => rangeReaders(formOfJson({ b, c })) },
    { isLive: true },
  );
  // The grid refuses a slice that cannot be read, so a slip never downloads the whole.
  const [k, n] = form.controls
    .watch(['k', 'n'])
    .map((entry) => (typeof entry === 'string' && entry.trim()) || undefined);
  if (provisional && !isOperator)
    return (
      <Card title="Check it yourself">
        <p>
          This search holds back its newest primes, so that their finders can report them first. Its
          certificate and results follow when the hold ends.
        </p>
      </Card>
    );
  return (
    <Card title="Check it yourself">
      <p>
        The range certificate accounts for every candidate, and anyone can check it offline.
        {state !== 'complete' && ' Until the search is complete, it says what it does not cover.'}
        {!proofs && ' This search keeps no proofs, so the check tests its composites again.'}
      </p>
      <div className="row">
        <Download route="searchCertificate" request={{ params: { id }, query: { k, n } }} isStreamed>
          Range certificate
        </Download>
        {RESULT_FORMATS.map((format) => (
          <Download
            key={format}
            route="searchResults"
            request={{ params: { id }, query: { k, n, format } }}
            isStreamed
          >
            {FORMAT_WORDS[format]}
          </Download>
        ))}
        {state !== 'complete' && (
          <Download route="searchSurvivors" request={{ params: { id }, query: { k, n } }} isStreamed>
            Survivors
          </Download>
        )}
      </div>
      <Code label="The command that checks a certificate">{`prothgrid verify search-${id}.certificate`}</Code>
      <details>
        <summary>Download a slice only</summary>
        <Form className="fields" form={form}>
          {family === 'proth' && <Field label="Slice of k" name="k" placeholder="All" />}
          <Field label="Slice of n" name="n" placeholder="All" />
        </Form>
      </details>
    </Card>
  );
}
