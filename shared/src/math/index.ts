export * from './integers.js';
export * from './primes.js';
