import { newcomer, ownChange, type OwnStanding } from '@prothgrid/shared/api';
import { useQuery, type UseQueryResult } from '@tanstack/react-query';
import type { ReactNode } from 'react';
import { z } from 'zod';
import { call } from '../../api/client.js';
import { keyOf } from '../../api/queries.js';
import { keepToken } from '../../api/volunteer.js';
import { Field } from '../../forms/fields.js';
import { DialogButton } from '../../ui/actions.js';
import { Code } from '../../ui/code.js';

const TOKEN = { schema: z.object({ token: z.string().regex(/^[!-~]+$/, 'is no token') }) };
const MAIL_HINT = 'To be told of your finds. It is never shown.';

export function useOwnStanding(token: string): UseQueryResult<OwnStanding> {
  return useQuery({
    queryKey: [...keyOf('getOwnStanding'), token],
    queryFn: ({ signal }) => call('getOwnStanding', { token, signal }),
  });
}

/** The two ways in, for a visitor with no token in this browser. */
export function SignOn(): ReactNode {
  return (
    <div className="row">
      <DialogButton
        label="Join"
        title="Join this grid"
        confirm="Join the grid"
        spec={{ schema: newcomer }}
        act={async (body) => {
          const { id, token } = await call('join', { body });
          keepToken(token);
          return `You are volunteer ${id}.`;
        }}
      >
        <Field label="Your name" name="name" hint="Everyone sees it." />
        <Field label="Team" name="team" hint="Optional." />
        <Field label="E-mail address" name="email" inputMode="email" hint={`Optional. ${MAIL_HINT}`} />
      </DialogButton>
      <DialogButton
        label="I have a token"
        title="Reserve as the volunteer that you are"
        confirm="Use this token"
        spec={TOKEN}
        act={async ({ token }) => {
          const { id } = await call('getOwnStanding', { token });
          keepToken(token);
          return `You are volunteer ${id}.`;
        }}
      >
        <p>
          <code>prothgrid worker token</code> prints it. This browser keeps it until you say otherwise.
        </p>
        <Field label="Your token" name="token" type="password" />
      </DialogButton>
    </div>
  );
}

export function OwnSettings({ token, hasEmail }: { token: string; hasEmail: boolean }): ReactNode {
  return (
    <>
      <DialogButton
        label={hasEmail ? 'Change e-mail' : 'Add e-mail'}
        title="Be told of your finds"
        confirm="Save"
        spec={{ schema: ownChange }}
        act={async (body) =>
          (await call('changeOwnEmail', { body, token })).hasEmail
            ? 'The address is saved.'
            : 'The grid has no address of yours.'
        }
      >
        <Field
          label="E-mail address"
          name="email"
          inputMode="email"
          hint={`${MAIL_HINT} “none” removes it.`}
        />
      </DialogButton>
      <DialogButton
        label="Your token"
        title="Your token"
        confirm="Forget it in this browser"
        act={() => {
          keepToken(undefined);
          return Promise.resolve('This browser has forgotten your token.');
        }}
      >
        <p>Whoever has it is you, to this grid, and the grid cannot show it again. A worker takes it too.</p>
        <Code label="The token">{token}</Code>
      </DialogButton>
    </>
  );
}
