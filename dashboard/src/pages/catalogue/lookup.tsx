import {
  fileNameOf,
  lookupQuery,
  type NumberReport,
  numberRequest,
  plainNumber,
  primePath,
} from '@prothgrid/shared/api';
import { formatBytes, formatCount } from '@prothgrid/shared/units';
import type { ReactNode } from 'react';
import { Link } from 'wouter';
import { EVERY_FORM, useApi } from '../../api/queries.js';
import { Field } from '../../forms/fields.js';
import { FilterForm } from '../../forms/form.js';
import { shellWord } from '../../text/commands.js';
import { useFilters, withQuery } from '../../ui/address.js';
import { Code } from '../../ui/code.js';
import { Download } from '../../ui/download.js';
import { Badge, Callout, Card, Facts, Page, type Tone } from '../../ui/layout.js';
import { Loaded } from '../../ui/states.js';
import { Formula, SearchLinks, Time, VolunteerLink } from '../../ui/values.js';

const EXAMPLES = ['3*2^189+1', '3*2^161+1', '3*2^827-1', '4*5^6+1', 'C141', 'W512', 'F14', '786433'];

const STATUSES: Record<NumberReport['status'], { word: string; tone: Tone; meaning?: string }> = {
  prime: { word: 'Prime', tone: 'prime' },
  composite: { word: 'Composite', tone: 'plain' },
  waiting: { word: 'Waiting', tone: 'info', meaning: 'A search holds it, and has no verdict on it yet.' },
  skipped: {
    word: 'Skipped',
    tone: 'plain',
    meaning: 'Its search passed over it: its k was dropped, or has a smaller prime.',
  },
  unknown: {
    word: 'Not searched',
    tone: 'plain',
    meaning: 'This grid has no verdict on it, and no search that will reach it.',
  },
};

const EVIDENCE: Record<NonNullable<NumberReport['evidence']>, string> = {
  factor: 'It has a factor, which was checked.',
  algebraic: 'It has an algebraic factor.',
  proof: 'It failed the Proth test, and a verifier checked the proof of that.',
  rerun: 'It failed its test, and a verifier ran the test again.',
  trusted: 'It failed its test on one of the operator’s trusted workers.',
  imported: 'An imported file says so. This grid has not verified it.',
  'sieve-file': 'A sieve file leaves it out. This grid has not verified it.',
  certificate: 'A verifier proved it, and it has a certificate.',
};

const FERMAT_PROOF = 'It failed the Fermat test, and a verifier checked the proof of that.';

function Report({ report }: { report: NumberReport }): ReactNode {
  const { b, c, status, evidence, decidedBy, decidedAt, proofBytes, searches } = report;
  const { word, tone, meaning } = STATUSES[status];
  return (
    <>
      <h2 className="row">
        <span className="display">
          <Formula {...report} />
        </span>{' '}
        <Badge tone={tone}>{word}</Badge>
      </h2>
      <p>
        {meaning ?? (evidence === 'proof' && b !== undefined ? FERMAT_PROOF : evidence && EVIDENCE[evidence])}
      </p>
      {report.note !== undefined && <p className="note">{report.note}</p>}
      {report.rechecking && <Callout tone="warning">Its verdict is being found again.</Callout>}
      <Facts
        facts={{
          Digits: formatCount(report.digits),
          [`${c === -1 ? 'Woodall' : 'Cullen'} index`]: report.cullen,
          Factor: report.factor ?? report.algebraicFactor,
          RES64: report.res64 && (
            <>
              <code>{report.res64}</code>
              {report.base !== undefined && `, to base ${report.base}`}
            </>
          ),
          'Decided by': decidedBy && <VolunteerLink id={decidedBy.volunteerId} name={decidedBy.name} />,
          Decided: decidedAt && <Time at={decidedAt} isExact />,
          'Part of': searches.length > 0 && <SearchLinks ids={searches} />,
        }}
      />
      {status === 'prime' ? (
        <div>
          <Link className="button primary" href={primePath(report)}>
            Open its page and certificate
          </Link>
        </div>
      ) : (
        <>
          {proofBytes !== undefined && (
            <>
              {' '}
              <div>
                <Download route="numberProof" request={numberRequest(report)}>
                  Proof, {formatBytes(proofBytes)}
                </Download>
              </div>
              <Code label="The command that checks the proof">{`prothgrid verify ${shellWord(fileNameOf(report, 'proof'))}`}</Code>
            </>
          )}
          <h3>Test it yourself</h3>
          <Code label="The command that tests it">{`prothgrid test ${shellWord(plainNumber(report))}`}</Code>
        </>
      )}
    </>
  );
}

function Answer({ q }: { q: string }): ReactNode {
  const report = useApi('lookUp', { query: { q, ...EVERY_FORM } });
  return (
    <Card>
      <Loaded query={report}>{(data) => <Report report={data} />}</Loaded>
    </Card>
  );
}

export function LookupPage(): ReactNode {
  const { q } = useFilters();
  return (
    <Page
      title="Look up a number"
      lead="Its factor, its residue or its certificate, or that it is still waiting."
    >
      <Card>
        <FilterForm className="inline-form" spec={{ schema: lookupQuery }} filters={{ q }}>
          <Field label="Number" name="q" />
          <button className="primary">Look up</button>
        </FilterForm>
        <p className="row note">
          Write it as you like:
          {EXAMPLES.map((example) => (
            <Link key={example} href={withQuery('/lookup', { q: example })}>
              {example}
            </Link>
          ))}
        </p>
      </Card>
      <div aria-live="polite">{q !== undefined && <Answer q={q} />}</div>
    </Page>
  );
}
