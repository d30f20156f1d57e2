import {
  describeSievePlan,
  type Estimate,
  formatEstimate,
  formatMeasure,
  type NewSearch,
} from '@prothgrid/shared/api';
import { formatBytes, formatCount, formatShort } from '@prothgrid/shared/units';
import { useQuery } from '@tanstack/react-query';
import type { ReactNode } from 'react';
import { call } from '../../api/client.js';
import { SieveChart } from '../../charts/sieve-chart.js';
import { Callout, Facts, Notes } from '../../ui/layout.js';

/** The pause in typing after which the grid is asked. */
const SETTLE_MS = 300;

/** All that bears on an estimate. */
export type Selection = Pick<
  NewSearch,
  'cullen' | 'b' | 'c' | 'hunt' | 'bases' | 'proofs' | 'firstPrime' | 'sieveTo' | 'sieveOnly'
> & {
  k?: string;
  n?: string;
};

type Answer = Estimate & { notes?: string[] };

/** Neither a value nor an error means that the answer for this very selection is still to come. */
export function useEstimate(
  selection: Selection,
  file: File | undefined,
  isReady: boolean,
): { value?: Answer; error: Error | null } {
  const { data, error } = useQuery({
    queryKey: ['estimate', selection, file?.name, file?.size, file?.lastModified],
    enabled: isReady,
    gcTime: 0,
    staleTime: Infinity,
    refetchOnWindowFocus: false,
    async queryFn({ signal }): Promise<Answer> {
      // A further keystroke aborts this query before it sends anything.
      await new Promise((resolve) => setTimeout(resolve, SETTLE_MS));
      return file === undefined
        ? call('estimate', { body: selection, signal })
        : call('estimateFromFile', { query: { ...selection, fileName: file.name }, file, signal });
    },
  });
  return isReady ? { value: data, error } : { error: null };
}

export function EstimateFacts({ estimate }: { estimate: Answer }): ReactNode {
  const { sievePlan } = estimate;
  return (
    <>
      <div className="ledger plain-end">
        <Facts
          facts={{
            Candidates: formatCount(estimate.candidates),
            'Tests after sieving': formatCount(estimate.tests),
            'Processor time': formatEstimate(estimate.processorSeconds),
            'Of which sieving': formatEstimate(estimate.sieveSeconds),
            'With the workers online':
              estimate.seconds === undefined ? 'None is online' : formatEstimate(estimate.seconds),
            'Verifiers’ time': formatEstimate(estimate.verifierSeconds),
            'Sieve target': sievePlan === undefined && formatShort(Number(estimate.sieveTarget)),
            [sievePlan === undefined ? 'Expected hits' : 'Expected primes']: formatMeasure(
              estimate.expectedPrimes,
            ),
            'Proofs to upload': formatBytes(estimate.proofUploadBytes),
            'Proofs on disk': formatBytes(estimate.proofDiskBytes),
            'Milestones on disk': estimate.milestoneDiskBytes > 0 && formatBytes(estimate.milestoneDiskBytes),
            Database: formatBytes(estimate.databaseBytes),
          }}
        />
      </div>
      <p className="note">
        Processor time is for one thread of speed 1. The upload and the verifiers’ time are for volunteers of
        whom none is trusted.
      </p>
      {sievePlan && <Facts facts={describeSievePlan(sievePlan)} />}
      {sievePlan && <SieveChart plan={sievePlan} />}
      {estimate.warnings.map((warning) => (
        <Callout key={warning} tone="warning">
          {warning}
        </Callout>
      ))}
      <Notes notes={estimate.notes} />
    </>
  );
}
