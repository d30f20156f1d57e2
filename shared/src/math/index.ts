export * from './integers.js';
export * from './orders.js';
export * from './primes.js';
export * from './random.js';
