export { type HuntOptions, huntKernels } from './kernels.js';
export * from './divisors.js';
export * from './residues.js';
export * from './sieves.js';
