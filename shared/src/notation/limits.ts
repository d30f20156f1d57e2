import { MAX_BITS } from '../numbers/index.js';

/** Brackets, signs and powers inside one another. */
export const MAX_NESTING = 100;
/** Numbers and signs in one expression. */
export const MAX_TOKENS = 2000;
/** Characters in one expression: room for the digits of a number of `MAX_BITS`. */
export const MAX_EXPRESSION_LENGTH = 41_000_000;
/** The sizes of all the steps of one expression, added up, in bits. */
export const MAX_WORK = 8 * MAX_BITS;
