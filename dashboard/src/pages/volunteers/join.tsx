import { enrolment } from '@prothgrid/shared/api';
import { InputError } from '@prothgrid/shared/errors';
import { bytesIn, parseHours } from '@prothgrid/shared/notation';
import type { ReactNode } from 'react';
import { Link } from 'wouter';
import { z } from 'zod';
import { useOverview } from '../../api/queries.js';
import { Check, Field } from '../../forms/fields.js';
import { Form, useApiForm } from '../../forms/form.js';
import { readForm } from '../../forms/read.js';
import { checkedBy } from '../../forms/readers.js';
import { workerCommand } from '../../text/commands.js';
import { Code } from '../../ui/code.js';
import { Callout, Card, Page } from '../../ui/layout.js';
import { Downloads } from './downloads.js';
import { TabCard } from './tab-card.js';

/** The address that workers connect to. */
export function useGridUrl(): string {
  return useOverview().data?.publicUrl ?? location.origin;
}

const MOST_THREADS = 1024;
const LEAST_MEMORY = '128M';

function checkMemory(text: string): void {
  if (!(bytesIn(text) >= bytesIn(LEAST_MEMORY)))
    throw new InputError(`Give a size of ${LEAST_MEMORY} or more, such as 2G.`);
}

const SPEC = {
  schema: z
    .object({
      name: enrolment.shape.name,
      team: enrolment.shape.name,
      threads: z.int().min(1).max(MOST_THREADS),
      share: z.int().min(1).max(100),
      memory: z.string(),
      hours: z.string(),
      'pause-on-battery': z.boolean(),
    })
    .partial(),
  readers: () => ({ memory: checkedBy(checkMemory), hours: checkedBy(parseHours) }),
};

export function JoinPage(): ReactNode {
  const url = useGridUrl();
  const form = useApiForm(SPEC, { isLive: true });
  const { value: options } = readForm(SPEC, form.controls.watch());
  const isLoopback = /^https?:\/\/(127\.|localhost\b|\[::1\])/.test(url);
  return (
    <Page
      title="Join the search"
      lead="No account is needed. Start in this browser with one click, or run the program."
    >
      <TabCard />
      <Downloads url={url} />
      <Card title="From a terminal">
        <p>The program is faster than a tab, works at low priority, and takes the largest numbers too.</p>
        <div className="hero">
          {options === undefined ? (
            <Callout tone="warning">The line follows once the marked fields below are mended.</Callout>
          ) : (
            <Code label="The command that joins">{workerCommand(url, options)}</Code>
          )}
        </div>
        {isLoopback && (
          <p className="note">
            This address works on the grid’s own machine only. The operator can serve it to others with{' '}
            <code>--host</code>.
          </p>
        )}
      </Card>
      <div className="columns">
        <Card title="Make it yours">
          <p className="note">All of these are optional. The line above follows what you type.</p>
          <Form className="stack" form={form}>
            <div className="fields">
              <Field label="Your name" name="name" hint="For the leaderboard and your primes." />
              <Field label="Team" name="team" hint="A new one, or one that exists. To leave it: none." />
              <Field label="Threads" name="threads" inputMode="numeric" placeholder="All" />
              <Field label="Share of the time, in %" name="share" inputMode="numeric" placeholder="100" />
              <Field label="Memory" name="memory" placeholder="Half" hint="Such as 2G." />
              <Field
                label="Hours of the day"
                name="hours"
                placeholder="Always"
                hint="Such as 22-7, for nights only."
              />
            </div>
            <Check label="Pause on battery" name="pause-on-battery" />
          </Form>
        </Card>
        <Card title="What to expect">
          <dl className="points">
            <dt>It stays out of your way</dt>
            <dd>It runs at low priority. Ctrl-C saves its work, and the same line goes on from there.</dd>
            <dt>Your work counts once it is checked</dt>
            <dd>
              The grid verifies each result, then credits you on the{' '}
              <Link href="/volunteers">leaderboard</Link>. A prime that you find carries your name.
            </dd>
            <dt>One identity, many machines</dt>
            <dd>
              <code>prothgrid worker token</code> prints your token. Give it to another machine with{' '}
              <code>--token</code>. Typing your name gets no one your credit.
            </dd>
            <dt>What others see</dt>
            <dd>Your name and team, and your machine’s processor, threads, memory, speed and work.</dd>
            <dt>Looking in, and leaving</dt>
            <dd>
              <code>prothgrid worker status</code> reports on it. <code>prothgrid worker finish</code> lets it
              end its jobs, then stop.
            </dd>
          </dl>
        </Card>
      </div>
    </Page>
  );
}
