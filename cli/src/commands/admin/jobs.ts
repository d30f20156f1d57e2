import type { Job } from '@prothgrid/shared/api';

/** The API calls a job of a hunt for divisors a test, since older programs know no other kind. */
export function kindOfJob({ kind, hunt }: Pick<Job, 'kind' | 'hunt'>): string {
  return hunt === 'divisors' ? 'hunt' : kind;
}
