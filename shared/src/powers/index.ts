export * from './cyclotomic.js';
export * from './lucas.js';
export * from './power.js';
export * from './progress.js';
