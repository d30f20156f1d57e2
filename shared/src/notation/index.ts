export { MAX_BITS } from './limits.js';
export {
  parseCandidate,
  type ParsedNumber,
  parseNumber,
  parseSmallNumber,
  recogniseCandidate,
} from './number.js';
export { parseQuantity } from './quantity.js';
export { grouped, quote } from './quote.js';
export { type Interval, parseInterval, parseKs, parseRange, type RangeText } from './range.js';
