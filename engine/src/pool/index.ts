export type * from './api.js';
export * from './engine.js';
export { HardwareError } from '@prothgrid/shared/proth';
