export * from './area.js';
export { areOddAndBelow2To63, sumOfWords } from './halves.js';
export * from './hits.js';
export * from './line.js';
export * from './order.js';
export * from './packing.js';
export * from './survivors.js';
