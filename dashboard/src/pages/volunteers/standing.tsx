import type { Volunteer } from '@prothgrid/shared/api';
import { plural } from '@prothgrid/shared/units';
import type { ReactNode } from 'react';
import { call } from '../../api/client.js';
import { ActionButton, DialogButton } from '../../ui/actions.js';
import { Badge } from '../../ui/layout.js';
import { Name } from '../../ui/values.js';

export function StandingBadge({ state, trusted }: Pick<Volunteer, 'state' | 'trusted'>): ReactNode {
  if (state === 'active') return trusted && <Badge tone="good">Trusted</Badge>;
  return <Badge tone="error">{state === 'banned' ? 'Banned' : 'Revoked'}</Badge>;
}

/** What the operator can do about one volunteer. */
export function StandingActions({ id, name, state, trusted }: Volunteer): ReactNode {
  const params = { id };
  // A revoked token stays closed.
  if (state === 'revoked') return null;
  if (state === 'banned')
    return (
      <ActionButton
        label="Reinstate"
        act={() => call('reinstate', { params }).then(() => `${name} may work again.`)}
      />
    );

  async function shutOut(route: 'revoke' | 'ban'): Promise<string> {
    const now = await call(route, { params });
    return `${name} is ${now.state}.${now.rechecking > 0 ? ` ${plural(now.rechecking, 'result')} will be done again.` : ''}`;
  }

  return (
    <>
      {trusted && (
        <DialogButton
          label="Revoke"
          title="Revoke this token?"
          confirm="Revoke the token"
          isDestructive
          act={() => shutOut('revoke')}
        >
          <p>
            The token of <Name>{name}</Name> stops working for good, and every result that rests on its word
            alone is done again.
          </p>
        </DialogButton>
      )}
      <DialogButton
        label="Ban"
        title="Ban this volunteer?"
        confirm="Ban the volunteer"
        isDestructive
        act={() => shutOut('ban')}
      >
        <p>
          The workers of <Name>{name}</Name> are shut out, and their jobs go to others. Results that a
          verifier checked still stand. Their work in hunts that was only sampled is done again.
          {trusted &&
            ' Those that rest on their word alone are done again, and their trust does not come back.'}
        </p>
      </DialogButton>
    </>
  );
}
