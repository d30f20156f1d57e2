/** Opens the folder in its argument, and commits one row after another. It prints the n of each that is acknowledged. */
import { openStorage } from '@prothgrid/coordinator/storage';
import { pino } from 'pino';

const { db } = await openStorage({ folder: process.argv[2], env: {}, log: pino({ enabled: false }) });
for (let n = 1; ; n++) {
  await db.fact.create({ data: { k: 3n, n, evidence: 'rerun' } });
  console.log(n);
}
