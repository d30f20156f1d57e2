export { listSearchPrimes } from '../catalogue/primes.js';
export { describeSearch } from '../catalogue/searches.js';
export { importFile } from '../imports/index.js';
export { checkOrder, type SearchOrder } from '../searches/create.js';
export { exportCertificate } from '../searches/export-certificate.js';
export { selectionOfFile } from '../searches/from-file.js';
export { chooseSearch } from './choose-search.js';
export { followSearch } from './follow.js';
export { listCoverings } from './coverings.js';
