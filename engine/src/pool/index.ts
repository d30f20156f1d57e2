export type * from './api.js';
export * from './engine.js';
