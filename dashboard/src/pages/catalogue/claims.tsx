import { plainNumber, type PrimeClaim } from '@prothgrid/shared/api';
import { formatClaim, plural } from '@prothgrid/shared/units';
import type { ReactNode } from 'react';
import { Bar, Callout } from '../../ui/layout.js';
import { Formula, VolunteerLinks } from '../../ui/values.js';

/** Numbers that are called prime and not yet confirmed. Only their finders and the operator are given these. */
export function Claims({ claims = [] }: { claims: readonly PrimeClaim[] | undefined }): ReactNode {
  return (
    claims.length > 0 && (
      <section className="stack tight" aria-label="Claimed primes">
        {claims.map(({ digits, finders, fraction, ...number }) => (
          <Callout key={`${plainNumber(number)} ${finders[0]?.volunteerId}`} tone="info">
            <span>
              <strong>
                <Formula {...number} />
              </strong>
              : {formatClaim(fraction)}
              <span className="note">
                {plural(digits, 'digit')}, from <VolunteerLinks volunteers={finders} />
              </span>
            </span>
            <span className="progress">
              <Bar share={fraction ?? 0} tone="prime" />
            </span>
          </Callout>
        ))}
      </section>
    )
  );
}
