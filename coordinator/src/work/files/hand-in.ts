import { createHash } from 'node:crypto';
import { DamagedResults, type OfflineResult, readResultsFile, sniffResults } from '@prothgrid/engine/offline';
import type { HandInReport } from '@prothgrid/shared/api';
import { InputError } from '@prothgrid/shared/errors';
import { readResults, Remarks } from '@prothgrid/shared/formats';
import { type Candidate, formatCandidate } from '@prothgrid/shared/numbers';
import { VERSION } from '@prothgrid/shared/protocol';
import { formatBytes, plural } from '@prothgrid/shared/units';
import type { Grid } from '../../core/context.js';
import { numberOf } from '../../core/forms.js';
import type { Reservation, Volunteer } from '../../generated/client.js';
import { parseRes64 } from '../../ledger/facts/value.js';
import {
  type Courier,
  importBlockResults,
  leaseForHandIn,
  offlineWorkerOf,
  type Unproved,
} from '../../ledger/reservations/hand-in.js';
import { candidatesOf, PACKED } from '../../ledger/rows/job.js';
import { Intake } from '../intake/intake.js';
import { checkRow, type Imported } from './rows.js';

/** Far more than the log of any block, and little enough for a stranger to have read. */
const MOST_TEXT_BYTES = 2_000_000;
const UNWANTED = 'Passed over, as not in this block or no longer wanted';

type Report = Omit<HandInReport, 'reservation'>;

async function* bounded(source: AsyncIterable<Uint8Array>): AsyncGenerator<Uint8Array> {
  let bytes = 0;
  for await (const chunk of source) {
    if ((bytes += chunk.length) > MOST_TEXT_BYTES)
      throw new InputError(
        `The file is over ${formatBytes(MOST_TEXT_BYTES)}. Send only the lines of this block.`,
      );
    yield chunk;
  }
}

/** One file of results on its way into the ledger. */
class HandIn {
  readonly report: Report = { verifying: 0, primes: 0, imported: 0, factors: 0, notes: [] };
  readonly #intake: Intake;

  constructor(
    private readonly grid: Grid,
    private readonly block: Reservation,
    private readonly from: Courier & Pick<Volunteer, 'trusted'>,
    /** The block's jobs that this file may still answer, by the names of their numbers. */
    private readonly jobs: Map<string, string>,
  ) {
    this.#intake = new Intake(grid);
  }

  /** Each result counts by itself, so a file that is damaged or cut short loses only its end. */
  async takeProved(source: AsyncIterable<Uint8Array>): Promise<void> {
    const { notes } = this.report;
    const isWanted = (candidate: Candidate): boolean => this.jobs.has(formatCandidate(candidate));
    let [read, unwanted] = [0, 0];
    try {
      for await (const result of readResultsFile(source, isWanted)) {
        read++;
        if (!(await this.#deliver(result))) unwanted++;
      }
    } catch (error) {
      if (!(error instanceof DamagedResults)) throw error;
      const remedy = 'Run the block again with the same output, which mends it, and send that.';
      if (read === 0) throw new InputError(`${error.message} ${remedy}`);
      notes.push(`${error.message} ${remedy}`);
    }
    if (unwanted > 0) notes.push(`${UNWANTED}: ${plural(unwanted, 'result')}.`);
  }

  /** Read through first, so that a file which is refused changes nothing. */
  async takeLog(source: AsyncIterable<Uint8Array>, name: string | undefined): Promise<void> {
    const { grid, block, report } = this;
    const [file, remarks, rows] = [
      readResults(bounded(source), { name }),
      new Remarks(),
      new Map<string, Imported>(),
    ];
    let verdicts = 0;
    for await (const batch of file) {
      for (const { line, ...row } of batch) {
        // A number outside the block is not even checked, which for a false factor would refuse the file.
        const name = row.candidate && formatCandidate(row.candidate);
        const checked = name !== undefined && this.jobs.has(name) ? checkRow({ ...row, line }) : undefined;
        if (row.verdict !== 'none') verdicts++;
        if (name === undefined || checked === undefined) remarks.add(UNWANTED, line);
        else if (typeof checked === 'string') remarks.add(`Passed over, as ${checked}`, line);
        else if (rows.get(name)?.kind !== 'prime') rows.set(name, checked);
      }
    }
    if (verdicts === 0)
      throw new InputError(
        'The file holds no result. Send the file that the tests wrote, not the block itself.',
      );
    report.notes.push(...remarks.sentences(), ...file.notes());

    const unproved = [...rows.values()].flatMap((row): Unproved[] => {
      const number = numberOf(row);
      if (row.kind === 'prime') return [];
      if (row.kind === 'factor') return [{ ...number, evidence: 'factor', value: row.factor }];
      return [
        { ...number, evidence: 'imported', value: row.res64 === undefined ? null : parseRes64(row.res64) },
      ];
    });
    const taken = unproved.length === 0 ? [] : await importBlockResults(grid, block, unproved);
    report.factors = taken.filter(({ evidence }) => evidence === 'factor').length;
    report.imported = taken.length - report.factors;
    for (const row of rows.values()) {
      if (row.kind !== 'prime') continue;
      await this.#deliver({
        candidate: numberOf(row),
        outcome: { kind: 'prime' },
        version: VERSION,
        proof: new Uint8Array(),
      });
    }
  }

  /** As a worker's result, through the same checks. Returns whether it was wanted. */
  async #deliver({ candidate, outcome, version, proof }: OfflineResult): Promise<boolean> {
    const name = formatCandidate(candidate);
    const jobId = this.jobs.get(name);
    this.jobs.delete(name);
    if (jobId === undefined || !(await leaseForHandIn(this.grid, this.from, jobId))) return false;
    const sha256 = createHash('sha256').update(proof).digest('hex');
    const { status, reason } = await this.#intake.take({
      // With no version of its own, that of each result is held against those that are refused.
      from: { ...this.from, version: '' },
      jobId,
      result: { kind: 'test', outcomes: [outcome], errors: 0, sha256 },
      version,
      async *upload() {
        yield proof;
      },
    });
    if (status === 'refused') throw new InputError(`The result for ${name} is refused. ${reason ?? ''}`);
    if (status !== 'accepted') return false;
    this.report.verifying++;
    if (outcome.kind === 'prime') this.report.primes++;
    return true;
  }
}

/** Takes the results of a reserved block: a file that `prothgrid reserve run` wrote, or the log of another program. */
export async function handIn(
  grid: Grid,
  block: Reservation,
  { id, trusted }: Volunteer,
  source: AsyncIterable<Uint8Array>,
  name?: string,
): Promise<Report> {
  const rows = await grid.db.job.findMany({
    where: { reservationId: block.id },
    select: { id: true, ...PACKED },
  });
  const jobs = new Map(
    rows.flatMap((job) => candidatesOf(job).map((each) => [formatCandidate(each), job.id])),
  );
  const taking = new HandIn(grid, block, { ...(await offlineWorkerOf(grid, id)), trusted }, jobs);
  const { isOurs, whole } = await sniffResults(source);
  await (isOurs ? taking.takeProved(whole) : taking.takeLog(whole, name));
  return taking.report;
}
