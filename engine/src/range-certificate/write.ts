import { InputError, present } from '@prothgrid/shared/errors';
import {
  type Candidate,
  describeForm,
  type Formed,
  formOf,
  haveSameForm,
  rootForm,
  withForm,
  writtenIn,
} from '@prothgrid/shared/numbers';
import { expectedProofBytes } from '@prothgrid/shared/proofs';
import {
  addCell,
  type Bitmap,
  cellReader,
  cellsOf,
  countCandidates,
  emptyBitmap,
  fullBitmap,
  indexOfK,
  kSetOfValues,
  type Range,
  type Region,
} from '@prothgrid/shared/regions';
import { algebraicFactor, type CoveringSet, coveringSet } from '@prothgrid/shared/sieving';
import type { CallOptions, Engine } from '../pool/index.js';
import { ByteReader, ByteWriter, Invalid } from './bytes.js';
import { type Entry, type Evidence, writeEntry } from './entries.js';
import { type Frame, writeFrames } from './frames.js';
import { decodeHeader, encodeHeader, type Header, MAX_NAME_BYTES, versionOf } from './header.js';
import { encodeStrip, kDispenser, MAX_STRIP_WIDTH } from './strips.js';

interface Block {
  readonly region: Region;
  readonly members: Bitmap;
}

export interface RangeCertificateSource extends Pick<CallOptions, 'signal' | 'onProgress'> {
  /** Every candidate of these is accounted for. They must be written in one form, and not overlap. */
  readonly ranges?: readonly Range[];
  /** For a search from a file: only the members are accounted for. Their candidates have the form of the ranges'. */
  readonly lists?: Iterable<Block> | AsyncIterable<Block>;
  /** Primes past which their k, as the ranges write it, was not searched. */
  readonly firstPrimes?: readonly Candidate[];
  /** Names the file that `sieve-file` evidence rests on. */
  readonly sieveFile?: string | undefined;
  /** One for each candidate, in order. It is asked only about survivors of the small sieve. */
  evidenceFor(candidates: Candidate[]): Promise<Evidence[]>;
}

const BLOCK_CELLS = 2 ** 20;
const LEAST_STRIP_WIDTH = 1024;
/** With fewer n than this, a k's entries cost less than looking for its covering set. */
const LEAST_ROWS_FOR_COVERING = 64;
const ASKED_AT_ONCE = 4096;
const PROOF_BYTES_AT_ONCE = 16 * 2 ** 20;
const CELLS_AT_ONCE = 2 ** 16;
const FRAME_BYTES = 2 ** 18;

/** The bytes of a range certificate, made as they are read. docs/stored-formats.md describes them. */
export async function* writeRangeCertificate(
  source: RangeCertificateSource,
  engine: Engine,
): AsyncIterable<Uint8Array> {
  const lists = (async function* () {
    yield* source.lists ?? [];
  })();
  try {
    // The version depends on the form, which only the first list may tell.
    const { value: first } = await lists.next();
    const header = headerOf(source, source.ranges?.[0] ?? { form: rootForm(first?.region ?? {}) });
    const writer = new Writer(source, header, engine);
    yield* writeFrames(writer.frames(first === undefined ? [] : [[first], lists]), versionOf(header));
  } finally {
    await lists.return();
  }
}

class Writer {
  readonly #source: RangeCertificateSource;
  readonly #engine: Engine;
  readonly #header: Header;
  readonly #cells: number;
  #cellsDone = 0;

  constructor(source: RangeCertificateSource, header: Header, engine: Engine) {
    this.#source = source;
    this.#engine = engine;
    this.#header = header;
    this.#cells = this.#header.ranges.reduce((count, range) => count + Number(countCandidates(range)), 0);
  }

  async *frames(lists: readonly (Iterable<Block> | AsyncIterable<Block>)[]): AsyncGenerator<Frame> {
    yield { kind: 'header', payload: readableHeader(this.#header) };
    for (const range of this.#header.ranges) {
      yield* range.family === 'cullen' ? this.#cullenFrames(range) : this.#prothFrames(range);
    }
    for (const list of lists) {
      for await (const block of list) {
        requireForm({ form: rootForm(block.region) }, { form: rootForm(this.#header) });
        yield* this.#blockFrames(block, true);
      }
    }
    yield { kind: 'end', payload: new Uint8Array(0) };
    this.#source.onProgress?.(1);
  }

  async *#cullenFrames(range: Range): AsyncGenerator<Frame> {
    for (let nFrom = range.nFrom; nFrom <= range.nTo; nFrom += BLOCK_CELLS) {
      const nTo = Math.min(range.nTo, nFrom + BLOCK_CELLS - 1);
      yield* this.#blockFrames({
        region: { ...range, nFrom, nTo },
        members: fullBitmap(nTo - nFrom + 1),
      });
    }
  }

  async *#prothFrames(range: Range & { family: 'proth' }): AsyncGenerator<Frame> {
    const rows = range.nTo - range.nFrom + 1;
    const width = Math.min(MAX_STRIP_WIDTH, Math.max(LEAST_STRIP_WIDTH, Math.floor(BLOCK_CELLS / rows)));
    const nextKs = kDispenser(range.ks);
    for (let ks = nextKs(width); ks.length > 0; ks = nextKs(width)) {
      const cellsAfter = this.#cellsDone + ks.length * rows;
      const coverings = new Map<number, CoveringSet>();
      ks.forEach((k, column) => {
        const covering = rows >= LEAST_ROWS_FOR_COVERING ? coveringSet(k, range.form) : undefined;
        if (covering !== undefined) coverings.set(column, covering);
      });
      yield { kind: 'strip', payload: encodeStrip({ width: ks.length, coverings }, versionOf(this.#header)) };
      const open = ks.filter((_, column) => !coverings.has(column));
      for (const block of blocksOf(open, range, this.#header.firstPrimes)) yield* this.#blockFrames(block);
      this.#cellsDone = cellsAfter;
    }
  }

  async *#blockFrames(block: Block, listed = false): AsyncGenerator<Frame> {
    const { signal, onProgress } = this.#source;
    const writer = new ByteWriter();
    for await (const batch of batchesOf(block, this.#engine, signal)) {
      signal?.throwIfAborted();
      const survivors = batch.flatMap(({ candidate, entry }) => (entry === undefined ? [candidate] : []));
      const evidence = survivors.length === 0 ? [] : await this.#source.evidenceFor(survivors);
      if (listed) yield { kind: 'list', payload: encodeList(batch.map(({ candidate }) => candidate)) };
      let answered = 0;
      for (const { entry } of batch) {
        writeEntry(writer, entry ?? present(evidence[answered++], 'piece of evidence for each survivor'));
        if (writer.length >= FRAME_BYTES) yield { kind: 'entries', payload: writer.take() };
      }
      if (writer.length > 0) yield { kind: 'entries', payload: writer.take() };
      if (!listed) onProgress?.((this.#cellsDone += batch.length) / this.#cells);
    }
  }
}

function requireForm(part: Formed, whole: Formed): void {
  if (haveSameForm(part, whole)) return;
  const [one, other] = [describeForm(formOf(whole)), describeForm(formOf(part))];
  throw new InputError(`One certificate cannot hold both ${one} and ${other}. Export each by itself.`);
}

function headerOf(
  { ranges = [], firstPrimes = [], sieveFile }: RangeCertificateSource,
  formed: Formed,
): Header {
  for (const range of ranges) requireForm(range, formed);
  const filled = ranges.filter((range) => countCandidates(range) > 0n);
  const cutsShort = ({ k, n }: { k: bigint; n: number }): boolean =>
    n >= 1 &&
    filled.some((range) => range.family === 'proth' && n < range.nTo && indexOfK(range.ks, k) !== undefined);
  const leastLast = firstPrimes
    .flatMap((prime) => writtenIn(formOf(formed), prime) ?? [])
    .filter(cutsShort)
    .toSorted((a, b) => b.n - a.n);
  return {
    ...withForm(formed.form),
    ranges: filled,
    firstPrimes: new Map(leastLast.map(({ k, n }) => [k, n])),
    sieveFile: sieveFile?.slice(0, MAX_NAME_BYTES / 4),
  };
}

/** Refuses at once what the checker would refuse after the whole file was written. */
function readableHeader(header: Header): Uint8Array {
  const payload = encodeHeader(header);
  try {
    decodeHeader(new ByteReader(payload), versionOf(header));
  } catch (error) {
    if (!(error instanceof Invalid)) throw error;
    throw new InputError(`One certificate cannot hold this: ${error.message}. Export it in slices.`);
  }
  return payload;
}

function encodeList(candidates: readonly Candidate[]): Uint8Array {
  const writer = new ByteWriter().number(candidates.length);
  for (const { k, n } of candidates) writer.bigint(k).number(n);
  return writer.take();
}

/** Cuts a strip by n. A k drops out after its first prime. */
function* blocksOf(
  ks: readonly bigint[],
  range: Range & { family: 'proth' },
  firstPrimes: Header['firstPrimes'],
): Generator<Block> {
  const lastN = (k: bigint): number => Math.min(range.nTo, firstPrimes.get(k) ?? Infinity);
  for (let nFrom = range.nFrom; ;) {
    const open = ks.filter((k) => lastN(k) >= nFrom);
    if (open.length === 0) return;
    const lasts = open.map(lastN);
    const greatest = lasts.reduce((a, b) => Math.max(a, b));
    const nTo = Math.min(greatest, nFrom + Math.floor(BLOCK_CELLS / open.length) - 1);
    const members = emptyBitmap(open.length * (nTo - nFrom + 1));
    lasts.forEach((last, column) => {
      for (let n = nFrom; n <= Math.min(last, nTo); n++) addCell(members, (n - nFrom) * open.length + column);
    });
    yield { region: { ...range, ks: kSetOfValues(open, formOf(range).b), nFrom, nTo }, members };
    nFrom = nTo + 1;
  }
}

/** A block's members in order, each with its entry unless it survives the small sieve. */
async function* batchesOf(
  block: Block,
  engine: Engine,
  signal: AbortSignal | undefined,
): AsyncGenerator<{ candidate: Candidate; entry?: Entry }[]> {
  const { region, members } = block;
  const { factors, algebraic } = await engine.call({ signal }, (call) =>
    call.run('smallSieveBlock', { region, members }),
  );
  const byForm = new Set(algebraic);
  const candidateAt = cellReader(region);
  let batch: { candidate: Candidate; entry?: Entry }[] = [];
  let [nextFactor, asked, proofBytes] = [0, 0, 0];
  for (const cell of cellsOf(members)) {
    const candidate = candidateAt(cell);
    if (factors.cells[nextFactor] === cell) {
      batch.push({ candidate, entry: { kind: 'factor', factor: Number(factors.primes[nextFactor++]) } });
    } else if (byForm.has(cell)) {
      batch.push({ candidate, entry: { kind: 'algebraic', ...present(algebraicFactor(candidate)) } });
    } else {
      batch.push({ candidate });
      asked++;
      proofBytes += expectedProofBytes(candidate);
    }
    if (asked >= ASKED_AT_ONCE || proofBytes >= PROOF_BYTES_AT_ONCE || batch.length >= CELLS_AT_ONCE) {
      yield batch;
      [batch, asked, proofBytes] = [[], 0, 0];
    }
  }
  if (batch.length > 0) yield batch;
}
