import { present } from '@prothgrid/shared/errors';
import { blockOf, countBlocks, unpackSurvivors } from '@prothgrid/shared/hunts';
import { Checkpointer } from '../checkpoints/checkpointer.js';
import { sha256 } from '../checkpoints/format.js';
import type { Storage } from '../checkpoints/storage.js';
import type { CheckpointOptions, DivisorsRequest, Factors, HuntedBlock, PairsRequest } from '../pool/api.js';
import type { Call } from '../threads/call.js';
import { savedShareOfPrimes, sieveInPieces } from './pieces.js';

/** A checkpoint's state: the blocks that are done. */
type Saved = readonly (readonly [index: number, block: HuntedBlock])[];

function digestOfBlocks({ area, blockCells, depth, bases }: DivisorsRequest): string {
  return sha256(
    `divisors ${area.kFrom} ${area.kTo} ${area.nFrom} ${area.nTo} ${blockCells} ${depth} ${bases.join()}`,
  );
}

function digestOfPairs({ line, from, to, survivors }: PairsRequest): string {
  return sha256(`${line.hunt} ${line.n} ${line.firstK} ${line.cells} ${from} ${to} ${sha256(survivors)}`);
}

/** The share of a hunt's job that its checkpoint holds; undefined if it has none. */
export async function savedHuntFraction(
  storage: Storage,
  request: (DivisorsRequest | PairsRequest) & { checkpoint: CheckpointOptions },
): Promise<number | undefined> {
  if ('line' in request) return savedShareOfPrimes(storage, request, digestOfPairs(request));
  const saved = await new Checkpointer<Saved>(
    storage,
    request.checkpoint,
    digestOfBlocks(request),
    () => {},
  ).load();
  return saved && saved.length / countBlocks(request.area, request.blockCells);
}

/** Hunts blocks of an area, one to a thread. */
export async function huntBlocks(call: Call, request: DivisorsRequest): Promise<HuntedBlock[]> {
  const { area, blockCells, depth, bases, checkpoint } = request;
  const indices = request.only ?? Array.from({ length: countBlocks(area, blockCells) }, (_, index) => index);
  const checkpointer =
    checkpoint &&
    new Checkpointer<Saved>(call.storage, checkpoint, digestOfBlocks(request), (line) => call.warn(line));
  const done = new Map(await checkpointer?.load());
  const left = indices.filter((index) => !done.has(index));
  call.expect(indices.length, indices.length - left.length);
  const work = call.spread(
    left,
    () => 1,
    async (index) => {
      done.set(index, await call.run('huntBlock', { line: blockOf(area, blockCells, index), depth, bases }));
    },
  );
  await (checkpointer?.during(work, () => [...done]) ?? work);
  return indices.map((index) => present(done.get(index)));
}

export function sievePairs(call: Call, request: PairsRequest): Promise<Factors> {
  const { line } = request;
  const survivors = unpackSurvivors(request.survivors, line.cells);
  return sieveInPieces(call, request, digestOfPairs(request), (piece) =>
    call.run('sievePairsPiece', { line, survivors, ...piece }),
  );
}
