export type { Evidence } from './entries.js';
export { isRangeCertificate } from './frames.js';
export { describeReport, type RangeReport } from './report.js';
export { verifyRangeCertificate, type VerifyOptions } from './verify.js';
export { type RangeCertificateSource, writeRangeCertificate } from './write.js';
