import {
  fileNameOf,
  formOfJson,
  indexedForm,
  MAX_EXPANSION_DIGITS,
  numberRequest,
  plainNumber,
  type PrimeDetail,
} from '@prothgrid/shared/api';
import { describeForm, formatUnit, PROTH } from '@prothgrid/shared/numbers';
import { formatCount, formatDivisibility, plural } from '@prothgrid/shared/units';
import { useQuery } from '@tanstack/react-query';
import type { ReactNode } from 'react';
import { Link } from 'wouter';
import { z } from 'zod';
import { send } from '../../api/client.js';
import { useApi } from '../../api/queries.js';
import { formIn, formQuery } from '../../forms/readers.js';
import { gpLine, isProvedByGp, shellWord } from '../../text/commands.js';
import { useFilters, withQuery } from '../../ui/address.js';
import { Code } from '../../ui/code.js';
import { Download } from '../../ui/download.js';
import { Badge, Callout, Card, Facts, Page } from '../../ui/layout.js';
import { Loaded, LoadedPage } from '../../ui/states.js';
import { Formula, Power, SearchLinks, Time, VolunteerLink, VolunteerLinks } from '../../ui/values.js';
import { isFermat } from './prime-columns.js';
import { PrimePagesCard } from './prime-pages.js';

/** A longer expansion is offered as a file only. */
const MOST_DIGITS_SHOWN = 20_000;

const prothCertificate = z.object({ proof: z.object({ kind: z.literal('proth'), witness: z.string() }) });

const sidedCertificate = z.object({ proof: z.object({ kind: z.enum(['n-minus-1', 'n-plus-1']) }) });
const SIDES = { 'n-minus-1': '− 1, as Pocklington’s test does', 'n-plus-1': '+ 1, as Morrison’s test does' };

/** The database keeps the fields in an order of its own, and a reader wants the claim before its proof. */
function writeCertificate(certificate: unknown): string {
  const order = { format: undefined, version: undefined, number: undefined, verdict: undefined };
  return JSON.stringify(Object.assign(order, certificate), undefined, 2);
}

function CertificateCard({ prime }: { prime: PrimeDetail }): ReactNode {
  const side = sidedCertificate.safeParse(prime.certificate).data?.proof.kind;
  const witness = prothCertificate.safeParse(prime.certificate).data?.proof.witness;
  return (
    <Card
      title="Certificate"
      actions={
        <Download route="primeCertificate" request={numberRequest(prime)}>
          Download the certificate
        </Download>
      }
    >
      {witness !== undefined && (
        <p>
          Call it <var>N</var>. Since <var>k</var> &lt; 2
          <Power>
            <var>n</var>
          </Power>{' '}
          and{' '}
          <span className="number">
            {witness}
            <Power>
              (<var>N</var>−1)/2
            </Power>{' '}
            ≡ −1 (mod <var>N</var>)
          </span>
          , Proth’s theorem says that <var>N</var> is prime.
        </p>
      )}
      {side !== undefined && (
        <p>
          Call it <var>N</var>. The certificate rests on the factors of <var>N</var> {SIDES[side]}.
        </p>
      )}
      <Code label="Certificate">{writeCertificate(prime.certificate)}</Code>
      <h3>Check it offline</h3>
      <Code label="The command that checks the certificate">{`prothgrid verify ${shellWord(fileNameOf(prime, 'json'))}`}</Code>
      <h3>
        {isProvedByGp(prime) ? 'Or in PARI/GP, which prints 1' : 'Or, as a probable prime only, in PARI/GP'}
      </h3>
      <Code label="PARI/GP">{gpLine(prime, witness)}</Code>
    </Card>
  );
}

function Expansion({ prime }: { prime: PrimeDetail }): ReactNode {
  const expansion = useQuery({
    queryKey: ['decimal', plainNumber(prime)],
    staleTime: Infinity,
    queryFn: async ({ signal }) => (await send('primeDecimal', { ...numberRequest(prime), signal })).text(),
  });
  return (
    <Loaded query={expansion}>
      {(text) => (
        <p className="expansion" role="group" aria-label="Decimal expansion" tabIndex={0}>
          {text.replace(/\s/g, '')}
        </p>
      )}
    </Loaded>
  );
}

function ExpansionCard({ prime }: { prime: PrimeDetail }): ReactNode {
  const isOffered = prime.digits <= MAX_EXPANSION_DIGITS;
  return (
    <Card
      title="Decimal expansion"
      actions={
        isOffered && (
          <Download route="primeDecimal" request={numberRequest(prime)}>
            Download the digits
          </Download>
        )
      }
    >
      {prime.digits <= MOST_DIGITS_SHOWN ? (
        <Expansion prime={prime} />
      ) : (
        <p>
          {isOffered
            ? `Its ${formatCount(prime.digits)} digits are too many to show here.`
            : `The grid writes out no number of more than ${formatCount(MAX_EXPANSION_DIGITS)} digits.`}
        </p>
      )}
    </Card>
  );
}

function Questions({
  prime: { k, b, n, c, studied, partlyStudied, studyIsOff, divides, twin, twinCertificate },
}: {
  prime: PrimeDetail;
}): ReactNode {
  const pending = studyIsOff
    ? 'is not known: the operator has switched that study off'
    : 'is still being worked out';
  if (!studied && !partlyStudied)
    return <p>Whether it divides a Fermat number, and whether it has a twin, {pending}.</p>;
  const [some, none] = studied
    ? [
        'Among Fermat numbers, and generalised ones with bases up to 12, it divides:',
        'It divides no Fermat number, nor a generalised one with bases up to 12.',
      ]
    : ['It divides this Fermat number:', 'It divides no Fermat number.'];
  const tower = (base: number, m: number): ReactNode => (
    <>
      {base}
      <Power>
        2<Power>{m}</Power>
      </Power>
    </>
  );
  return (
    <>
      <p>
        {twin && (
          <>
            <Badge tone="good">Twin</Badge>{' '}
          </>
        )}
        Its neighbour <Formula k={k} b={b} n={n} c={c === -1 ? 1 : -1} /> is{' '}
        {twin ? 'prime too' : 'not prime'}.
      </p>
      {twinCertificate !== undefined && (
        <details>
          <summary>The twin’s certificate</summary>
          <Code label="The twin’s certificate">{writeCertificate(twinCertificate)}</Code>
        </details>
      )}
      <p>{divides.length === 0 ? none : some}</p>
      {divides.length > 0 && (
        <ul className="divisors">
          {divides.map((divided) => (
            <li key={formatDivisibility(divided)}>
              <Badge tone={isFermat(divided) ? 'prime' : 'plain'}>{formatDivisibility(divided)}</Badge>
              <span className="number">
                {tower(divided.a, divided.m)}
                <span className="operator">+</span>
                {divided.b === 1 ? 1 : tower(divided.b, divided.m)}
              </span>
            </li>
          ))}
        </ul>
      )}
      {!studied && <p>Whether it divides a generalised one {pending}.</p>}
    </>
  );
}

function ofSequence(path: string, prime: PrimeDetail): string {
  return withQuery(path, { form: describeForm(formOfJson(prime)), k: prime.k });
}

export function PrimePage({ k, n }: { k: string; n: string }): ReactNode {
  const typed = useFilters()['form'];
  const detail = useApi('getPrime', { params: { k, n }, query: { form: formQuery(typed) } });
  const form = formIn(typed) ?? PROTH;
  const text = `${k}*${form.b}^${n}${formatUnit(form)}`;
  return (
    <LoadedPage
      title={text}
      query={detail}
      help={<Link href={withQuery('/lookup', { q: text })}>See what is known of this number</Link>}
    >
      {(prime) => (
        <Page
          title={plainNumber(prime)}
          parent={{ href: '/primes', label: 'Primes' }}
          heading={
            <span className="display">
              <Formula {...prime} />
            </span>
          }
          lead={`A proven prime of ${plural(prime.digits, 'digit')}.`}
        >
          {prime.heldUntil !== undefined && (
            <Callout tone="warning">
              <span>
                Held back until <Time at={prime.heldUntil} isExact />. Only its finder and the operator know
                of it.
              </span>
            </Callout>
          )}
          <div className="columns">
            <div className="stack">
              <CertificateCard prime={prime} />
              <PrimePagesCard prime={prime} />
            </div>
            <div className="stack">
              <Card title="Discovery">
                <Facts
                  facts={{
                    Finder:
                      prime.finder === undefined ? (
                        'Not recorded'
                      ) : (
                        <VolunteerLink id={prime.volunteerId} name={prime.finder} />
                      ),
                    'Test shared with': prime.finders.length > 1 && (
                      <VolunteerLinks
                        volunteers={prime.finders.filter(
                          ({ volunteerId }) => volunteerId !== prime.volunteerId,
                        )}
                      />
                    ),
                    Found: <Time at={prime.foundAt} isExact />,
                    [`${prime.c === -1 ? 'Woodall' : 'Cullen'} number`]: prime.cullen !== undefined && (
                      <Formula {...indexedForm(prime, prime.cullen)} />
                    ),
                    'Part of': prime.searches.length > 0 && <SearchLinks ids={prime.searches} />,
                    [`k = ${prime.k}`]: (
                      <span className="row">
                        <Link href={ofSequence('/primes', prime)}>Its primes</Link>
                        <Link href={ofSequence('/coverage', prime)}>Its coverage</Link>
                      </span>
                    ),
                  }}
                />
                <Code label="The number as text">{plainNumber(prime)}</Code>
              </Card>
              <Card title="Twin and Fermat divisors">
                <Questions prime={prime} />
              </Card>
            </div>
          </div>
          <ExpansionCard prime={prime} />
        </Page>
      )}
    </LoadedPage>
  );
}
