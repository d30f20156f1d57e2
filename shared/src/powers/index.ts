export * from './cyclotomic.js';
export * from './digits.js';
export * from './exponent.js';
export * from './journal.js';
export * from './lucas.js';
export * from './multi-power.js';
export * from './power.js';
export * from './progress.js';
