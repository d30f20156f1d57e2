/**
 * Feeds each parser damaged input, and fails on anything but a result or a clear refusal. Then it gives
 * the readers very long lines, which would show a pattern that backtracks.
 *
 *   npx tsx bench/formats-fuzz.ts [--seconds 10] [--seed 1] [PARSER...]
 */
import { parseArgs } from 'node:util';
import fc from 'fast-check';
import { InputError, present } from '../shared/src/errors/index.js';
import { readCandidates, readImport } from '../shared/src/formats/index.js';
import { CANDIDATE_FILES, DAMAGE_PROPERTIES, IMPORT_FILES } from '../shared/src/formats/testing/damage.js';

const LONG_LINE = 200_000;
/** Linear work on such a line takes milliseconds, and quadratic work takes minutes. */
const MAX_SECONDS = 3;

function cpuSeconds(): number {
  const { user, system } = process.cpuUsage();
  return (user + system) / 1e6;
}

async function fuzz(name: string, seed: number, seconds: number): Promise<void> {
  const property = present(DAMAGE_PROPERTIES[name], 'known parser') as fc.IAsyncProperty<[unknown]>;
  const start = cpuSeconds();
  let rounds = 0;
  while (cpuSeconds() - start < seconds)
    await fc.assert(property, { seed: 1e6 * seed + rounds++, numRuns: 500 });
  console.log(`${name}: ${500 * rounds} inputs in ${(cpuSeconds() - start).toFixed(1)} s, no fault`);
}

async function secondsToRead(file: AsyncIterable<unknown>): Promise<number> {
  const start = cpuSeconds();
  try {
    for await (const _ of file) break;
  } catch (error) {
    if (!(error instanceof InputError)) throw error;
  }
  return cpuSeconds() - start;
}

async function longLines(seed: number): Promise<void> {
  const files = [...Object.values(CANDIDATE_FILES), ...Object.values(IMPORT_FILES)];
  const pieces = [...' \t0 1a,;:([{"\'#-_.$'.split(''), '1 ', ',000', '1,', '""', '$a', 'is '];
  const cases = fc.sample(fc.tuple(fc.constantFrom(...files), fc.nat(), fc.constantFrom(...pieces)), {
    seed,
    numRuns: 600,
  });
  let slowest = 0;
  for (const [file, place, piece] of cases) {
    const at = place % file.length;
    const source = [Buffer.from(file.slice(0, at) + piece.repeat(LONG_LINE / piece.length) + file.slice(at))];
    slowest = Math.max(
      slowest,
      await secondsToRead(readCandidates(source)),
      await secondsToRead(readImport(source)),
    );
    if (slowest > MAX_SECONDS) throw new Error(`Slow on ${JSON.stringify({ file, at, piece })}.`);
  }
  console.log(`long lines: ${cases.length} inputs, the slowest in ${slowest.toFixed(2)} s`);
}

const { values, positionals } = parseArgs({
  options: { seconds: { type: 'string', default: '10' }, seed: { type: 'string', default: '1' } },
  allowPositionals: true,
});
for (const name of positionals.length > 0 ? positionals : [...Object.keys(DAMAGE_PROPERTIES), 'long-lines']) {
  if (name === 'long-lines') await longLines(Number(values.seed));
  else await fuzz(name, Number(values.seed), Number(values.seconds));
}
