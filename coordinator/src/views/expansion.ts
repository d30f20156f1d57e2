import { once } from 'node:events';
import { Worker } from 'node:worker_threads';
import { MAX_EXPANSION_DIGITS } from '@prothgrid/shared/api';
import { InputError } from '@prothgrid/shared/errors';
import { type Candidate, digitsOf, formatCandidate, formOf, valueOf } from '@prothgrid/shared/numbers';
import { formatCount } from '@prothgrid/shared/units';

/** Up to here an expansion takes less time than starting a thread. */
const INLINE_DIGITS = 30_000;

const EXPAND = `
  const { parentPort, workerData: { k, n, b, c } } = require('node:worker_threads');
  parentPort.postMessage((k * BigInt(b) ** BigInt(n) + BigInt(c)).toString());`;

export function isLongExpansion(candidate: Candidate): boolean {
  return digitsOf(candidate) > INLINE_DIGITS;
}

export async function decimalExpansion(candidate: Candidate): Promise<string> {
  if (!isLongExpansion(candidate)) return valueOf(candidate).toString();
  if (digitsOf(candidate) > MAX_EXPANSION_DIGITS) {
    throw new InputError(
      `The grid expands up to ${formatCount(MAX_EXPANSION_DIGITS)} digits. For this one, give PARI/GP print(${formatCandidate(candidate)}).`,
    );
  }
  const thread = new Worker(EXPAND, {
    eval: true,
    execArgv: [],
    workerData: { ...candidate, ...formOf(candidate) },
  });
  const [expansion] = await once(thread, 'message');
  return String(expansion);
}
