import { useMutation } from '@tanstack/react-query';
import type { ReactNode } from 'react';
import { ApiError, call } from '../../api/client.js';
import { signIn, useIsOperator } from '../../api/session.js';
import type { Fields } from '../../ui/address.js';
import { Check, Field, Form } from '../../ui/fields.js';
import { Card, Page } from '../../ui/layout.js';
import { Failure } from '../../ui/states.js';

const WRONG_TOKEN = 'That is not the admin token of this grid.';

async function checkAndSignIn({ token = '', keep }: Fields): Promise<void> {
  // A header can hold nothing else.
  if (!/^[ -~]+$/.test(token)) throw new Error(WRONG_TOKEN);
  await call('checkToken', { token }).catch((error: unknown) => {
    throw error instanceof ApiError && error.status === 401 ? new Error(WRONG_TOKEN) : error;
  });
  signIn(token, keep !== undefined);
}

/** Asks for the admin token, and then shows the page that was wanted. */
export function OperatorOnly({ children }: { children: ReactNode }): ReactNode {
  const check = useMutation({ mutationFn: checkAndSignIn });
  if (useIsOperator()) return children;
  return (
    <Page title="Sign in" lead="Anyone may read the grid. Steering it takes the admin token.">
      <Form className="slim" onSubmit={check.mutate}>
        <Card>
          <Field
            label="Admin token"
            name="token"
            type="password"
            autoComplete="current-password"
            required
            hint={
              <>
                It is in the file <code>admin-token</code> of the grid’s data folder, unless{' '}
                <code>PROTHGRID_ADMIN_TOKEN</code> is set.
              </>
            }
          />
          <Check
            label="Stay signed in on this device"
            name="keep"
            hint="Otherwise, until this tab is closed."
          />
          <Failure error={check.error} />
          <button className="primary" aria-disabled={check.isPending}>
            Sign in
          </button>
        </Card>
      </Form>
    </Page>
  );
}
