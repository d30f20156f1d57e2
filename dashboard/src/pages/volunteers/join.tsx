import { type ReactNode, useState } from 'react';
import { Link } from 'wouter';
import { useApi } from '../../api/queries.js';
import { workerCommand } from '../../text/commands.js';
import { type Fields, switchOf } from '../../ui/address.js';
import { Code } from '../../ui/code.js';
import { Check, Field, Form } from '../../ui/fields.js';
import { Card, Page } from '../../ui/layout.js';

/** The address that workers connect to. */
export function useGridUrl(): string {
  return useApi('overview').data?.publicUrl ?? location.origin;
}

export function JoinPage(): ReactNode {
  const url = useGridUrl();
  const [{ battery, ...options }, setFields] = useState<Fields>({});
  const isLoopback = /^https?:\/\/(127\.|localhost\b|\[::1\])/.test(url);
  return (
    <Page
      title="Join the search"
      lead="No account is needed. With prothgrid installed, run this line, and your machine starts work."
    >
      <Card>
        <div className="hero">
          <Code label="The command that joins">
            {workerCommand(url, { ...options, 'pause-on-battery': switchOf(battery) })}
          </Code>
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
          <Form className="stack" onChange={setFields}>
            <div className="fields">
              <Field label="Your name" name="name" hint="For the leaderboard and your primes." />
              <Field label="Team" name="team" hint="A new one, or one that exists." />
              <Field label="Threads" name="threads" type="number" min={1} placeholder="All" />
              <Field
                label="Share of the time, in %"
                name="share"
                type="number"
                min={1}
                max={100}
                placeholder="100"
              />
              <Field label="Memory" name="memory" placeholder="Half" hint="Such as 2G." />
              <Field
                label="Hours of the day"
                name="hours"
                placeholder="Always"
                hint="Such as 22-7, for nights only."
              />
            </div>
            <Check label="Pause on battery" name="battery" />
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
