import { randomInt } from 'node:crypto';
import { setImmediate as nextTurn } from 'node:timers/promises';
import {
  type Candidate,
  candidateOf,
  cullenCandidate,
  type Form,
  formatCandidate,
  formOf,
  hasProthForm,
  rootForm,
  writtenIn,
} from '@prothgrid/shared/numbers';
import { countKs, type Range } from '@prothgrid/shared/regions';
import { confirmsAlgebraicForm } from '@prothgrid/shared/sieving';
import type { CallOptions, Engine, Refusal } from '../pool/index.js';
import { Backlog } from './backlog.js';
import { ByteReader, Invalid } from './bytes.js';
import { confirmsCovering, confirmsFactor } from './divisibility.js';
import { type Entry, readEntry } from './entries.js';
import { type FrameKind, FrameReader } from './frames.js';
import { decodeHeader, type Header, nameOf, readKAndN } from './header.js';
import type { RangeReport } from './report.js';
import { decodeStrip, kDispenser } from './strips.js';
import { Tally } from './tally.js';

export interface VerifyOptions extends CallOptions {
  /** The share of the proofs and repeated tests to check, above 0 and up to 1. All else is always checked. */
  readonly sample?: number | undefined;
  /** The size of the file. Without it there is no progress. */
  readonly size?: number | undefined;
}

const MAX_LIST_LENGTH = 2 ** 18;
const ENTRIES_IN_A_TURN = 2 ** 16;
const DRAWS = 2 ** 47;

/** Checks a range certificate, trusting nothing in it. The candidates are listed from its ranges alone. */
export async function verifyRangeCertificate(
  chunks: AsyncIterable<Uint8Array>,
  engine: Engine,
  options: VerifyOptions = {},
): Promise<RangeReport | Refusal> {
  const { signal, size, sample = 1, onProgress, onWarning } = options;
  signal?.throwIfAborted();
  const frames = new FrameReader(chunks);
  const backlog = new Backlog(engine, { onWarning, onProgress: (at) => size && onProgress?.(at / size) });
  const abort = (): void => backlog.abort(signal?.reason);
  signal?.addEventListener('abort', abort);
  try {
    const { kind, payload } = await frames.next();
    if (kind !== 'header') throw new Invalid('the file has no header');
    return await new Checker(
      decodeHeader(new ByteReader(payload), frames.version),
      frames,
      backlog,
      sample,
    ).check();
  } catch (error) {
    backlog.abort(error);
    if (error instanceof Invalid) return { valid: false, reason: error.message };
    throw error;
  } finally {
    signal?.removeEventListener('abort', abort);
    await backlog.settled();
    await frames.close();
  }
}

class Checker {
  readonly #header: Header;
  readonly #form: Form;
  readonly #frames: FrameReader;
  readonly #backlog: Backlog;
  readonly #sample: number;
  readonly #tally: Tally;
  #entries = 0;

  constructor(header: Header, frames: FrameReader, backlog: Backlog, sample: number) {
    this.#header = header;
    this.#form = formOf(header);
    this.#frames = frames;
    this.#backlog = backlog;
    this.#sample = sample;
    this.#tally = new Tally(header, sample);
  }

  async check(): Promise<RangeReport> {
    for (const [k, n] of this.#header.firstPrimes) {
      this.#backlog.addTest(candidateOf(k, n, this.#form), true);
      if (this.#backlog.isFull) await this.#backlog.send(this.#frames.position);
    }
    for (const range of this.#header.ranges) {
      await (range.family === 'cullen' ? this.#checkEntries(cullenCells(range)) : this.#checkStrips(range));
    }
    for (;;) {
      const { kind, payload } = await this.#frames.next();
      if (kind === 'end' && payload.length === 0) break;
      if (kind !== 'list') throw new Invalid('the file has more entries than its ranges have candidates');
      await this.#checkList(new ByteReader(payload));
    }
    const checksum = await this.#frames.finish();
    await this.#backlog.finish(this.#frames.position);
    return this.#tally.report(checksum, this.#backlog.inconclusive);
  }

  async #expect(kind: FrameKind, missing: string): Promise<{ reader: ByteReader; start: number }> {
    this.#backlog.throwIfFailed();
    const start = this.#frames.position;
    const frame = await this.#frames.next();
    if (frame.kind !== kind || frame.payload.length === 0)
      throw new Invalid(`the file does not account for ${missing}`);
    return { reader: new ByteReader(frame.payload), start };
  }

  async #checkStrips(range: Range & { family: 'proth' }): Promise<void> {
    const rows = range.nTo - range.nFrom + 1;
    const nextKs = kDispenser(range.ks);
    const missing = `every k of ${nameOf(range)}`;
    for (let left = countKs(range.ks); left > 0n;) {
      const { reader } = await this.#expect('strip', missing);
      const { width, coverings } = decodeStrip(reader, this.#frames.version);
      if (width > left) throw new Invalid(`the file has more values of k than ${nameOf(range)}`);
      left -= BigInt(width);
      const columns: Column[] = [];
      for (const [column, k] of nextKs(width).entries()) {
        const covering = coverings.get(column);
        if (covering === undefined) {
          const lastN = Math.max(
            range.nFrom - 1,
            Math.min(range.nTo, this.#header.firstPrimes.get(k) ?? Infinity),
          );
          columns.push({ k, lastN });
          this.#tally.add('skipped', range.nTo - lastN);
        } else {
          if (!confirmsCovering(k, this.#form, covering))
            throw new Invalid(`the covering set for k = ${k} does not cover it`);
          this.#tally.add('coveringSet', rows);
          await this.#breathe();
        }
      }
      await this.#checkEntries(stripCells(columns, range));
    }
  }

  async #checkList(reader: ByteReader): Promise<void> {
    const form = rootForm(this.#header);
    const candidates = reader.list('listed candidates', MAX_LIST_LENGTH, () => readKAndN(reader, form));
    reader.end('a list');
    for (const candidate of candidates) this.#tally.addListed(candidate);
    await this.#checkEntries(candidates.values(), true);
  }

  /** Entries carry no names: each is held to the candidate whose turn it is, so none can be lost or moved. */
  async #checkEntries(candidates: Iterator<Candidate>, listed = false): Promise<void> {
    for (let next = candidates.next(); next.done !== true;) {
      const { reader, start } = await this.#expect('entries', formatCandidate(next.value));
      for (; !reader.done; next = candidates.next()) {
        if (next.done === true)
          throw new Invalid('the file has more entries than its ranges have candidates');
        this.#checkEntry(next.value, readEntry(reader, next.value), listed);
        if (this.#backlog.isFull) await this.#backlog.send(start + reader.offset);
        if (++this.#entries % ENTRIES_IN_A_TURN === 0) await this.#breathe();
      }
    }
  }

  #checkEntry(candidate: Candidate, entry: Entry, listed: boolean): void {
    const { firstPrimes } = this.#header;
    const written = firstPrimes.size > 0 && !listed ? writtenIn(this.#form, candidate) : undefined;
    const firstN = written && firstPrimes.get(written.k);
    const isFirstPrime = written !== undefined && firstN === written.n;
    const refuse = (fault: string): never => {
      throw new Invalid(`the entry for ${formatCandidate(candidate)} is false: ${fault}`);
    };
    if (isFirstPrime && entry.kind !== 'prime') refuse('the header calls it a first prime');
    switch (entry.kind) {
      case 'factor':
        if (!confirmsFactor(entry.factor, candidate)) refuse(`${entry.factor} is not a proper factor`);
        return this.#tally.add('factor');
      case 'algebraic':
        if (!confirmsAlgebraicForm(candidate, entry)) refuse('it has no such algebraic factor');
        return this.#tally.add('algebraicFactor');
      case 'sieve-file':
        if (this.#header.sieveFile === undefined)
          refuse('it rests on a sieve file, and the header names none');
        return this.#tally.add('sieveFile');
      case 'uncovered':
        if (!listed) throw new Invalid(`the file does not account for ${formatCandidate(candidate)}`);
        return this.#tally.addUncovered(candidate);
      case 'prime':
        if (written !== undefined && written.n < (firstN ?? 0))
          refuse(`the header says that its k has no prime before n = ${firstN}`);
        if (!isFirstPrime) this.#backlog.addTest(candidate, true);
        return this.#tally.addTested(candidate, 'prime', true);
      case 'proof':
      case 'recompute': {
        // Drawn only now, from the system's randomness, so that a forger cannot know what will be looked at.
        const drawn = this.#sample === 1 || randomInt(DRAWS) < this.#sample * DRAWS;
        if (drawn && entry.kind === 'proof') this.#backlog.addProof(candidate, entry.proof);
        else if (drawn) this.#backlog.addTest(candidate, false);
        return this.#tally.addTested(candidate, entry.kind === 'proof' ? 'proof' : 'recomputed', drawn);
      }
    }
  }

  /** Lets progress be shown and an interrupt be heard. */
  async #breathe(): Promise<void> {
    await nextTurn();
    this.#backlog.throwIfFailed();
  }
}

interface Column {
  readonly k: bigint;
  readonly lastN: number;
}

function* stripCells(columns: readonly Column[], range: Range): Generator<Candidate> {
  for (let n = range.nFrom, open = columns; open.length > 0; n++) {
    if (open.some(({ lastN }) => lastN < n)) open = open.filter(({ lastN }) => lastN >= n);
    for (const { k } of open) yield hasProthForm(range) ? { k, n } : candidateOf(k, n, range.form);
  }
}

function* cullenCells({ nFrom, nTo, form }: Range): Generator<Candidate> {
  for (let index = nFrom; index <= nTo; index++) yield cullenCandidate(index, form);
}
