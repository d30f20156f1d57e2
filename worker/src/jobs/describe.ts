import { describeQuarry } from '@prothgrid/shared/hunts';
import { describeForm, formatCandidate, formedOfJson } from '@prothgrid/shared/numbers';
import { candidatesOfJob, type Job } from '@prothgrid/shared/protocol';
import { formatCount } from '@prothgrid/shared/units';

/** A job in a few words: "testing 3*2^50001+1 and 63 more". */
export function describeJob(job: Job): string {
  if (job.kind === 'sieve') {
    const { form } = formedOfJson(job);
    const what = form === undefined ? '' : `${describeForm(form)}, `;
    return `sieving ${what}n = ${job.region.nFrom}..${job.region.nTo} to p = ${formatCount(BigInt(job.to))}`;
  }
  if (job.kind === 'pairs')
    return `sieving for ${describeQuarry(job.line)}, n = ${job.line.n}, to p = ${formatCount(BigInt(job.to))}`;
  if (job.kind === 'divisors') {
    const { kFrom, kTo, nFrom, nTo } = job.area;
    const quarry = describeQuarry({ hunt: job.kind, bases: job.bases });
    return `hunting ${quarry}, k = ${kFrom}..${kTo}, n = ${nFrom === nTo ? nFrom : `${nFrom}..${nTo}`}`;
  }
  const [first = { k: 1n, n: 1 }] = candidatesOfJob(job);
  const more = job.candidates.length > 1 ? ` and ${job.candidates.length - 1} more` : '';
  return `testing ${formatCandidate(first)}${more}`;
}
