import { randomUUID } from 'node:crypto';
import { present } from '@prothgrid/shared/errors';
import { unpackBitmap } from '@prothgrid/shared/protocol';
import { countCells } from '@prothgrid/shared/regions';
import type { Region } from '../generated/client.js';
import { advanceRegion } from '../regions/advance.js';
import { worthSieving } from '../regions/worth-sieving.js';
import type { Tx } from '../storage/index.js';
import type { NewJob } from './row.js';
import { nextSieveInterval, SIEVE_JOB_MEMORY, sizeClassOf } from './sizing.js';

export interface Cut {
  readonly seconds: number;
  readonly tick: number;
}

/** Makes the next sieve job of a region, under the search's lock. */
export async function cutSieveJob(tx: Tx, region: Region, cut: Cut): Promise<NewJob | undefined> {
  const survivors = countCells(worthSieving(unpackBitmap(present(region.survivors)), region.members));
  if (survivors === 0) {
    await tx.region.updateMany({ where: { id: region.id }, data: { sieveTarget: region.sieveCut } });
    await advanceRegion(tx, region.id);
    return undefined;
  }
  const { from, to, seconds, factors } = nextSieveInterval(
    { cut: region.sieveCut, target: region.sieveTarget, survivors, primesPerSecond: region.sieveRate },
    cut.seconds,
  );
  const job: NewJob = {
    id: randomUUID(),
    kind: 'sieve',
    searchId: region.searchId,
    regionId: region.id,
    sizeClass: sizeClassOf(seconds),
    seconds,
    memory: SIEVE_JOB_MEMORY,
    nFrom: region.nFrom,
    nTo: region.nTo,
    count: factors,
    pFrom: from,
    pTo: to,
    createdTick: cut.tick,
  };
  await tx.job.createMany({ data: [job] });
  await tx.region.updateMany({ where: { id: region.id }, data: { sieveCut: to } });
  return job;
}
