import { formatCount, plural } from '@prothgrid/shared/units';
import type { WorkerStatus } from '@prothgrid/worker/daemon';
import { printable } from '../../terminal/output.js';
import { barOf } from '../../terminal/progress.js';

const RESTS = {
  share: 'to keep to its share of the processor',
  hours: 'outside its hours',
  battery: 'on battery',
};
const STATES = {
  working: 'working',
  waiting: 'waiting for a job',
  finishing: 'finishing, then stopping',
  resting: 'resting',
};
const MOST_JOBS_SHOWN = 8;

function stateOf({ state, rest, online }: WorkerStatus): string {
  const doing = rest === undefined ? STATES[state] : `resting ${RESTS[rest]}`;
  return `${doing}${online ? '' : '; not connected'}`;
}

function bar(fraction: number): string {
  return `${barOf(fraction)} ${(100 * fraction).toFixed(0).padStart(3)}%`;
}

/** A daemon's state, as lines for people. */
export function statusLines(status: WorkerStatus): string[] {
  const { url, volunteer, kernel, threads, speed, jobs, done, unsent, standing, finds } = status;
  const who = volunteer === undefined ? 'Worker' : `${volunteer.name} (#${volunteer.id})`;
  const lines = [
    `${who} at ${url}: ${stateOf(status)}`,
    ...jobs
      .slice(0, MOST_JOBS_SHOWN)
      .map(({ what, fraction, running }) => `  ${bar(fraction)} ${what}${running ? '' : ' (waiting)'}`),
    `  Speed:  ${formatCount(status.testsPerHour)} tests an hour; ${kernel} kernel, ${threads} × ${speed.toFixed(2)}`,
    `  Done:   ${formatCount(done.tests)} tests and ${formatCount(done.factors)} factors${unsent > 0 ? `; ${unsent} results to send` : ''}`,
  ];
  if (done.errors > 0)
    lines.push(`  Errors: ${done.errors} caught and mended; check the machine's cooling and memory`);
  if (standing !== undefined)
    lines.push(`  Credit: ${formatCount(standing.credit)}; ${plural(standing.primes, 'prime')} in all`);
  if (finds.length > 0) lines.push(`  Finds:  ${finds.slice(0, 3).join(', ')}`);
  return lines.map(printable);
}
