import type { Bitmap, Region } from '@prothgrid/shared/regions';
import type { Factors } from './factors.js';
import { sieveWithoutAddon } from './fallback/sieve.js';

/** The survivors that a prime from `from` to `to` divides properly. `survivors` is not altered. */
export function sieveRegion(region: Region, survivors: Bitmap, from: bigint, to: bigint): Factors {
  return sieveWithoutAddon(region, survivors, from, to);
}
