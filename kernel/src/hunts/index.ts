export { type HuntOptions, huntKernels } from './addon.js';
export * from './divisors.js';
export * from './residues.js';
export * from './sieves.js';
