import { mkdirSync, readFileSync, renameSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { threadId } from 'node:worker_threads';
import { codeOf, messageOf } from '@prothgrid/shared/errors';
import type { Journal, JournalEntry } from '@prothgrid/shared/powers';
import { decodeCheckpoint, encodeCheckpoint } from './format.js';
import type { JournalPlace } from './storage.js';

/** Flushes come no sooner than this many times as long as the last one took. */
const WORK_FOR_A_FLUSH = 100;

/** A journal with a checkpoint file for each entry. Trouble with the disk is reported, and never stops the work. */
export class DiskJournal implements Journal {
  readonly #place: JournalPlace;
  readonly #warn: (message: string) => void;
  readonly #unsaved = new Map<string, JournalEntry>();
  #dueAt: number;
  #failing = false;

  constructor(place: JournalPlace, warn: (message: string) => void) {
    this.#place = place;
    this.#warn = warn;
    this.#dueAt = performance.now() + 1000 * place.seconds;
  }

  get isDue(): boolean {
    return performance.now() >= this.#dueAt;
  }

  read(key: string): JournalEntry | undefined {
    const path = join(this.#place.folder, key);
    let fault: string;
    try {
      const read = decodeCheckpoint(readFileSync(path, 'utf8'), key);
      if ('state' in read) return read.state as JournalEntry;
      ({ fault } = read);
    } catch (error) {
      if (codeOf(error) === 'ENOENT' || codeOf(error) === 'ENOTDIR') return undefined;
      fault = `cannot be read (${messageOf(error)})`;
    }
    this.#warn(`The checkpoint ${path} ${fault}. That power starts again.`);
    return undefined;
  }

  write(key: string, entry: JournalEntry): void {
    this.#unsaved.set(key, entry);
  }

  flush(): void {
    const { folder, seconds } = this.#place;
    const started = performance.now();
    try {
      mkdirSync(folder, { recursive: true });
      const draft = join(folder, `${threadId}.tmp`);
      for (const [key, entry] of this.#unsaved) {
        writeFileSync(draft, encodeCheckpoint(key, entry).join(''), { flush: true });
        renameSync(draft, join(folder, key));
      }
    } catch (error) {
      if (!this.#failing)
        this.#warn(
          `Cannot save a checkpoint in ${folder}: ${messageOf(error)}. The work goes on without it.`,
        );
      this.#failing = true;
    }
    this.#unsaved.clear();
    const now = performance.now();
    this.#dueAt = now + Math.max(1000 * seconds, WORK_FOR_A_FLUSH * (now - started));
  }
}
