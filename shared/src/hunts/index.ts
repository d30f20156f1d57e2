export * from './hits.js';
export * from './line.js';
export * from './survivors.js';
