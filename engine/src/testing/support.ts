import { mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { leastNonResidue } from '@prothgrid/shared/methods';
import type { Candidate } from '@prothgrid/shared/numbers';
import type { Trial } from '@prothgrid/shared/proth';
import { onTestFinished } from 'vitest';
import { Engine, type EngineOptions } from '../pool/index.js';

/** Removed when the test ends. */
export function scratchFolder(): string {
  const folder = mkdtempSync(join(tmpdir(), 'prothgrid-engine-'));
  onTestFinished(() => rmSync(folder, { recursive: true, force: true }));
  return folder;
}

/** Closed when the test ends. */
export function scratchEngine(options: EngineOptions): Engine {
  const engine = new Engine(options);
  onTestFinished(() => engine.close());
  return engine;
}

/** The first candidates of one k, from n on, that a Proth test decides. */
export function trialsFrom(k: bigint, n: number, count: number): Trial[] {
  const trials: Trial[] = [];
  for (; trials.length < count; n++) {
    const search = leastNonResidue({ k, n });
    if (search.kind === 'base') trials.push({ candidate: { k, n }, base: search.base });
  }
  return trials;
}

export function candidatesFrom(k: bigint, n: number, count: number): Candidate[] {
  return trialsFrom(k, n, count).map(({ candidate }) => candidate);
}
