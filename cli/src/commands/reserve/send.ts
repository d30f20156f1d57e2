import {
  DamagedResults,
  encodeResult,
  type OfflineResult,
  readResultsFile,
  resultsHeaderFor,
  sniffResults,
} from '@prothgrid/engine/offline';
import { describeHandIn, type HandInReport } from '@prothgrid/shared/api';
import { InputError } from '@prothgrid/shared/errors';
import type { Command } from 'commander';
import { show } from '../../client/index.js';
import { fileNameOf, openInput } from '../../options/input.js';
import { printable, tell } from '../../terminal/output.js';
import { blockArgument, connectAsVolunteer, volunteerCommand, type VolunteerFlags } from './identity.js';

/** The proofs of a block may outgrow what a grid takes in one upload, so they go in pieces of about this size. */
const PIECE_BYTES = 256 * 2 ** 20;

type Upload = (file: AsyncIterable<Uint8Array>) => Promise<HandInReport>;

/** A file that is still being written ends in half a result. What is whole is sent. */
async function* wholeResults(source: AsyncIterable<Uint8Array>): AsyncGenerator<OfflineResult> {
  try {
    yield* readResultsFile(source);
  } catch (error) {
    if (!(error instanceof DamagedResults)) throw error;
    tell(`${error.message} Only what comes before is sent; "prothgrid reserve run" does the rest.`);
  }
}

async function sendInPieces(source: AsyncIterable<Uint8Array>, upload: Upload): Promise<HandInReport[]> {
  const results = wholeResults(source);
  let next = await results.next();
  async function* piece(): AsyncGenerator<Uint8Array> {
    // A block has one form.
    yield resultsHeaderFor(next.done === true ? [] : [next.value.candidate]);
    for (let bytes = 0; next.done !== true && bytes < PIECE_BYTES; next = await results.next()) {
      const encoded = encodeResult(next.value);
      bytes += encoded.length;
      yield encoded;
    }
  }
  const reports: HandInReport[] = [];
  while (next.done !== true) reports.push(await upload(piece()));
  if (reports.length === 0)
    throw new InputError('The file holds no result yet. Send it when a test has ended.');
  return reports;
}

async function send(id: number, paths: string[], flags: VolunteerFlags): Promise<void> {
  const client = await connectAsVolunteer(flags);
  for (const path of paths) {
    const upload: Upload = (file) =>
      client.call('handIn', { params: { id }, query: { fileName: fileNameOf(path) }, file });
    const { isOurs, whole } = await sniffResults(await openInput(path));
    for (const report of isOurs ? await sendInPieces(whole, upload) : [await upload(whole)]) {
      for (const note of report.notes) tell(printable(note));
      await show({ file: path, ...report }, flags, describeHandIn(report));
    }
  }
}

export function registerSend(parent: Command): void {
  volunteerCommand(
    parent,
    'send',
    'Hand in the results of a block, or those that you have so far.',
    'send 7 result.txt',
  )
    .addArgument(blockArgument())
    .argument(
      '<files...>',
      'what "reserve run" wrote, or the results of PRST, LLR or PFGW; - is standard input',
    )
    .action(send);
}
