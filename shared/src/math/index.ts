export * from './integers.js';
export * from './large-gcd.js';
export * from './orders.js';
export * from './primes.js';
export * from './random.js';
