import { readFileSync } from 'node:fs';
import { availableParallelism } from 'node:os';
import { isDeepStrictEqual } from 'node:util';
import { examine, type Finding, type Report } from '@prothgrid/coordinator/doctor';
import { Engine } from '@prothgrid/engine/pool';
import { type AddonName, chooseKernel } from '@prothgrid/kernel/addon';
import { availableKernels } from '@prothgrid/kernel/arithmetic';
import { sieveKernels, sieveRegion } from '@prothgrid/kernel/sieve';
import { InputError } from '@prothgrid/shared/errors';
import { parseRange } from '@prothgrid/shared/notation';
import { countCandidates, fullBitmap, SMALL_SIEVE_LIMIT } from '@prothgrid/shared/regions';
import { describeAddonFault } from '../../terminal/kernel-notice.js';

function checkNode(): string {
  const manifest = readFileSync(new URL('../../../../package.json', import.meta.url), 'utf8');
  const least = (JSON.parse(manifest) as { engines: { node: string } }).engines.node.replace('>=', '');
  const { node } = process.versions;
  if (node.localeCompare(least, 'en', { numeric: true }) < 0)
    throw new InputError(`This is Node ${node}. Install Node ${least} or later.`);
  return `Node ${node} on ${process.platform}-${process.arch}, with ${availableParallelism()} threads.`;
}

function requireAddon(name: AddonName): void {
  const fault = describeAddonFault(name);
  if (fault !== undefined) throw new InputError(fault);
}

function reportPass(kernel: string, [best]: readonly string[]): Report {
  const passed = `${kernel} passed its self-test.`;
  return kernel === best
    ? passed
    : { warning: `${passed} Unset PROTHGRID_KERNEL to use ${best}, which is faster.` };
}

async function checkKernel(): Promise<Report> {
  requireAddon('arithmetic');
  const engine = new Engine({ threads: 1 });
  try {
    return reportPass((await engine.selfTest()).kernel, availableKernels());
  } finally {
    await engine.close();
  }
}

/** The addon must find the same factors as the sieve on BigInt, which shares no code with it. */
function checkSieve(): Report {
  requireAddon('sieve');
  requireAddon('hunts');
  const chosen = chooseKernel(sieveKernels().filter((name) => name !== 'bigint'));
  const region = parseRange({ k: '3..99', n: '1..1000' });
  const all = fullBitmap(Number(countCandidates(region)));
  const [found, expected] = [chosen, 'bigint'].map((kernel) =>
    sieveRegion(region, all, SMALL_SIEVE_LIMIT, SMALL_SIEVE_LIMIT + 5000n, { kernel }),
  );
  if (found?.cells.length === 0 || !isDeepStrictEqual(found, expected))
    throw new Error(
      `${chosen} failed its self-test. Set PROTHGRID_KERNEL to another kernel, and report this.`,
    );
  return reportPass(chosen, sieveKernels());
}

export async function examineMachine(): Promise<Finding[]> {
  return [
    await examine('node', checkNode),
    await examine('kernel', checkKernel),
    await examine('sieve', checkSieve),
  ];
}
