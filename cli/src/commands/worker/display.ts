import { candidateOfJson, formatCandidate } from '@prothgrid/shared/numbers';
import {
  formatClaim,
  formatCredit,
  formatDuration,
  formatShare,
  formatShort,
  plural,
} from '@prothgrid/shared/units';
import { describePace, type JobStatus, RESTS } from '@prothgrid/worker/core';
import type { WorkerStatus } from '@prothgrid/worker/daemon';
import { printable } from '../../terminal/output.js';
import { barOf } from '../../terminal/progress.js';

const STATES = {
  working: 'working',
  waiting: 'waiting for a job',
  finishing: 'finishing, then stopping',
  resting: 'resting',
};
const MOST_JOBS_SHOWN = 6;
const MOST_FINDS_SHOWN = 3;

function stateOf({ state, rest, online }: WorkerStatus): string {
  const doing = rest === undefined ? STATES[state] : `resting ${RESTS[rest]}`;
  return `${doing}${online ? '' : '; not connected'}`;
}

function jobLines(job: JobStatus): string[] {
  const { fraction, what, running } = job;
  const line = `  ${barOf(fraction)} ${formatShare(fraction).padStart(5)} ${what}${running ? '' : ' (waiting)'}`;
  // The status of an older daemon has no pace.
  return 'secondsLeft' in job ? [line, `    ${describePace(job)}`] : [line];
}

/** A daemon's state, as lines for people. */
export function statusLines(status: WorkerStatus): string[] {
  const { url, volunteer, kernel, threads, speed, jobs, done, unsent, standing, finds } = status;
  const who = volunteer === undefined ? 'Worker' : `${volunteer.name} (#${volunteer.id})`;
  const more = jobs.slice(MOST_JOBS_SHOWN);
  const moreSeconds = more.reduce((sum, job) => sum + job.secondsLeft * job.threads, 0) / threads || 0;
  const lines = [
    `${who} at ${url}: ${stateOf(status)}`,
    ...(status.trouble === undefined ? [] : [`  Cause:  ${status.trouble}`]),
    ...jobs.slice(0, MOST_JOBS_SHOWN).flatMap(jobLines),
    ...(more.length === 0
      ? []
      : [`  and ${plural(more.length, 'more job')}, with ${formatDuration(moreSeconds)} of work`]),
    `  Speed:  ${formatShort(status.testsPerHour)} tests an hour; ${kernel} kernel, ${threads} × ${speed.toFixed(2)}`,
    `  Done:   ${plural(done.tests, 'test')} and ${plural(done.factors, 'factor')}${unsent > 0 ? `; ${plural(unsent, 'result')} to send` : ''}`,
  ];
  if (done.errors > 0)
    lines.push(`  Errors: ${done.errors} caught and mended; check the machine's cooling and memory`);
  if (standing !== undefined)
    lines.push(`  Credit: ${formatCredit(standing.credit)}; ${plural(standing.primes, 'prime')} in all`);
  // The status of an older daemon has no claims.
  for (const claim of 'claims' in status ? status.claims : [])
    lines.push(`  Claim:  ${formatCandidate(candidateOfJson(claim))}: ${formatClaim(claim.fraction)}`);
  if (finds.length > 0) lines.push(`  Finds:  ${finds.slice(0, MOST_FINDS_SHOWN).join(', ')}`);
  return lines.map(printable);
}
