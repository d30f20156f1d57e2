export * from './address.js';
export * from './downloads.js';
export {
  IDEMPOTENCY_HEADER,
  MAX_PAGE_SIZE,
  type Page,
  type Problem,
  problem,
  type ProblemCode,
} from './fields.js';
export * from './finds.js';
export * from './hunts.js';
export * from './operations.js';
export * from './overview.js';
export * from './prime-pages.js';
export * from './primes.js';
export * from './reservations.js';
export * from './routes.js';
export * from './searches.js';
export * from './sieve-plan.js';
export * from './spelling.js';
export * from './volunteers.js';
export * from './wording.js';
