export * from './bitmap.js';
export * from './columns.js';
export * from './ks.js';
export * from './range.js';
