export * from './advance.js';
export * from './bigint.js';
export type * from './ring.js';
