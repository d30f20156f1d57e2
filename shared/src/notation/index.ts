export { parseDay, parsePeriod, type Period } from './dates.js';
export { parseDepth, parseSieveTo, type SieveTo } from './depth.js';
export { parseDuration } from './duration.js';
export { checkedForm, formatSequence, type FormText, parseForm } from './form.js';
export { type Hours, MINUTES_IN_DAY, parseHours } from './hours.js';
export { type LookedUp, lookUpCandidate } from './look-up.js';
export {
  parseAnyCandidate,
  parseCandidate,
  type ParsedNumber,
  parseNumber,
  parseSmallNumber,
  recogniseAnyCandidate,
  recogniseCandidate,
  recogniseTerms,
} from './number.js';
export { bytesIn, parseQuantity, parseShare, parseWhole } from './quantity.js';
export { quote } from './quote.js';
export {
  explainInterval,
  explainKs,
  type Interval,
  notesOnRange,
  parseInterval,
  parseKs,
  parseKSpans,
  parseRange,
  parseSpan,
  type RangeText,
} from './range.js';
export { candidateOfTerms, type Terms } from './terms.js';
