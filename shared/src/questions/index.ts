export * from './fermat-divisors.js';
export * from './twin.js';
