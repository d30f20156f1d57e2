import { z } from 'zod';
import { done, idParams, pageOf, pageQuery } from './fields.js';
import * as finds from './finds.js';
import * as hunts from './hunts.js';
import * as operations from './operations.js';
import { activity, activityQuery, feedQuery, overview, overviewQuery } from './overview.js';
import * as primes from './primes.js';
import * as reservations from './reservations.js';
import * as searches from './searches.js';
import * as volunteers from './volunteers.js';

export interface Route {
  readonly method: 'GET' | 'POST' | 'PATCH';
  /** Below `API_ROOT`, with `:name` for each of `params`. */
  readonly path: string;
  readonly summary: string;
  /** Whether it needs the admin token. On the other routes the token also shows held primes. */
  readonly admin?: boolean;
  /** Whether it needs the token of a volunteer, and acts for that one. */
  readonly volunteer?: boolean;
  readonly params?: z.ZodType;
  readonly query?: z.ZodType;
  readonly body?: z.ZodType;
  /** Whether the body is a file, sent as it is, as `application/octet-stream`. */
  readonly upload?: boolean;
  /** The JSON that it answers with. A route without one is a download. */
  readonly response?: z.ZodType;
  readonly status?: 201;
}

export const API_ROOT = '/api/v1';

const page = z.strictObject(pageQuery);
const read = { method: 'GET' } as const;
const adminRead = { method: 'GET', admin: true } as const;
const write = { method: 'POST', admin: true } as const;
const ofNumber = { ...read, params: primes.numberParams, query: primes.numberQuery } as const;
const ofSearch = { ...read, params: idParams } as const;
const steerSearch = { ...write, params: idParams, response: searches.searchDetail } as const;
const steerVolunteer = { ...write, params: idParams, response: volunteers.volunteerDetail } as const;
const steerJob = { ...write, params: operations.jobParams, response: done } as const;
const own = { method: 'POST', volunteer: true } as const;
const fromFile = { ...write, query: searches.newSearchQuery, upload: true } as const;

/** Every route of the API. The server, its OpenAPI document and the clients are all made from this. */
// prettier-ignore
export const ROUTES = {
  overview: { ...read, path: '/overview', query: overviewQuery, response: overview,
    summary: 'The grid at a glance' },
  activity: { ...read, path: '/activity', query: activityQuery, response: activity,
    summary: 'Tests and factors a second, over time' },
  feed: { ...read, path: '/feed.atom', query: feedQuery,
    summary: 'The newest primes, Fermat divisors and twins, as an Atom feed' },

  listSearches: { ...read, path: '/searches', query: searches.searchesQuery, response: pageOf(searches.search),
    summary: 'Searches, newest first' },
  createSearch: { ...write, path: '/searches', body: searches.newSearch, response: searches.searchDetail, status: 201,
    summary: 'Start a search of a range' },
  createSearchFromFile: { ...fromFile, path: '/searches/from-file', response: searches.fileSearch, status: 201,
    summary: 'Start a search of the candidates in a file' },
  estimate: { method: 'POST', path: '/estimate', body: searches.newSearch, response: searches.estimate,
    summary: 'What a search of a range would take and find' },
  estimateFromFile: { ...fromFile, path: '/estimate/from-file', response: searches.fileEstimate,
    summary: 'What a search of a file would take and find' },
  getSearch: { ...ofSearch, path: '/searches/:id', response: searches.searchDetail,
    summary: 'The state and progress of a search' },
  searchMap: { ...ofSearch, path: '/searches/:id/map', response: searches.searchMap,
    summary: 'A map of k against n by stage, with the primes' },
  searchStops: { ...ofSearch, path: '/searches/:id/stops', query: page, response: pageOf(searches.stop),
    summary: 'The first prime or the covering set of each k that has one' },
  searchCertificate: { ...ofSearch, path: '/searches/:id/certificate', query: searches.sliceQuery,
    summary: 'The range certificate of a search, or of a slice of it' },
  searchResults: { ...ofSearch, path: '/searches/:id/results', query: searches.resultsQuery,
    summary: 'The results of a search as LLR or PRST lines, or its factors' },
  searchSurvivors: { ...ofSearch, path: '/searches/:id/survivors', query: searches.survivorsQuery,
    summary: 'A sieve file of the candidates of a search that are not known to be composite' },
  stateDepth: { ...steerSearch, path: '/searches/:id/sieved', body: searches.statedDepth,
    summary: 'Say how deep a search was sieved elsewhere, once its factors are imported' },
  changeSearch: { ...steerSearch, method: 'PATCH', path: '/searches/:id', body: searches.searchChange,
    summary: 'Set the name, priority, deadlines or sieve of a search' },
  pauseSearch: { ...steerSearch, path: '/searches/:id/pause',
    summary: 'Pause a search' },
  resumeSearch: { ...steerSearch, path: '/searches/:id/resume',
    summary: 'Resume a search' },
  cancelSearch: { ...steerSearch, path: '/searches/:id/cancel',
    summary: 'Cancel a search; its verdicts are kept' },
  extendSearch: { ...steerSearch, path: '/searches/:id/extend', body: searches.extension,
    summary: 'Extend the range of a search' },
  dropKs: { ...steerSearch, path: '/searches/:id/drop', body: searches.drop,
    summary: 'Take some k no further' },
  restoreKs: { ...steerSearch, path: '/searches/:id/restore', body: searches.drop,
    summary: 'Undo a drop: these k go on from where they stood' },

  listPrimes: { ...read, path: '/primes', query: primes.primesQuery, response: primes.primesPage,
    summary: 'Primes, filtered and sorted' },
  exportPrimes: { ...read, path: '/primes/export', query: primes.primesExportQuery,
    summary: 'Primes as CSV, JSON Lines, an OEIS b-file or the classic table' },
  getPrime: { ...ofNumber, path: '/primes/:k/:n', response: primes.primeDetail,
    summary: 'One prime, with its certificate' },
  primeCertificate: { ...ofNumber, path: '/primes/:k/:n/certificate',
    summary: 'The certificate of a prime, as a file' },
  primeDecimal: { ...ofNumber, path: '/primes/:k/:n/decimal',
    summary: 'The decimal expansion of a prime' },
  lookUp: { ...read, path: '/numbers', query: primes.lookupQuery, response: primes.numberReport,
    summary: 'All that is known of a number, as people type it' },
  getNumber: { ...ofNumber, path: '/numbers/:k/:n', response: primes.numberReport,
    summary: 'All that is known of k*2^n+1, or with `form` of k*b^n+c' },
  numberProof: { ...ofNumber, path: '/numbers/:k/:n/proof',
    summary: 'The proof of a composite, where one is kept' },
  coverage: { ...read, path: '/coverage', query: primes.coverageQuery, response: pageOf(primes.coverage),
    summary: 'For each k that was searched, the intervals of n that are complete' },
  listHunted: { ...read, path: '/hunted', query: hunts.huntedQuery, response: pageOf(hunts.hunted),
    summary: 'The k and n that hunts have been through, and what for' },

  listWorkers: { ...read, path: '/workers', query: volunteers.workersQuery, response: pageOf(volunteers.worker),
    summary: 'Workers, newest first' },
  listVolunteers: { ...read, path: '/volunteers', query: volunteers.volunteersQuery, response: pageOf(volunteers.volunteer),
    summary: 'Volunteers, by credit' },
  getVolunteer: { ...read, path: '/volunteers/:id', params: idParams, response: volunteers.volunteerDetail,
    summary: 'One volunteer, with their history' },
  listTeams: { ...read, path: '/teams', query: page, response: pageOf(volunteers.team),
    summary: 'Teams, by credit' },
  enrol: { ...write, path: '/volunteers', body: volunteers.enrolment, response: volunteers.enrolled, status: 201,
    summary: 'Enrol a trusted volunteer' },
  revoke: { ...steerVolunteer, path: '/volunteers/:id/revoke', response: volunteers.shutOut,
    summary: 'Revoke a token, and do again all that rests on its word' },
  ban: { ...steerVolunteer, path: '/volunteers/:id/ban', response: volunteers.shutOut,
    summary: 'Shut a volunteer out' },
  reinstate: { ...steerVolunteer, path: '/volunteers/:id/reinstate',
    summary: 'Let a volunteer back in' },
  listVersions: { ...read, path: '/versions', query: page, response: pageOf(volunteers.programVersion),
    summary: 'Versions of the worker program' },
  refuseVersion: { ...write, path: '/versions', body: volunteers.versionRefusal, response: done,
    summary: 'Refuse a version of the worker program, or take it again' },

  join: { method: 'POST', path: '/me', body: reservations.newcomer, response: volunteers.enrolled, status: 201,
    summary: 'Become a volunteer, with no worker' },
  getOwnStanding: { ...own, method: 'GET', path: '/me', response: reservations.ownStanding,
    summary: 'Your blocks, and your primes that are being verified' },
  changeOwnEmail: { ...own, method: 'PATCH', path: '/me', body: reservations.ownChange, response: reservations.ownStanding,
    summary: 'Leave an address at which to be told of your finds, or none' },
  listReservations: { ...read, path: '/reservations', query: reservations.reservationsQuery, response: pageOf(reservations.reservation),
    summary: 'Who holds what, newest first' },
  reserve: { ...own, path: '/reservations', body: reservations.newReservation, response: reservations.reservation, status: 201,
    summary: 'Take a block of a search that allows it' },
  blockFile: { ...own, method: 'GET', path: '/reservations/:id/block', params: idParams, query: reservations.blockQuery,
    summary: 'What is left of your block, as a sieve file' },
  handIn: { ...own, path: '/reservations/:id/results', params: idParams, query: reservations.handInQuery, upload: true, response: reservations.handInReport,
    summary: 'Send results for your block' },
  giveBack: { ...own, path: '/reservations/:id/give-back', params: idParams, response: reservations.reservation,
    summary: 'Return what is left of your block to the grid' },
  takeBackBlock: { ...write, path: '/reservations/:id/take-back', params: idParams, response: reservations.reservation,
    summary: 'Take a block from its holder' },

  checkToken: { ...adminRead, path: '/session', response: done,
    summary: 'Whether the token is the admin token' },
  openSession: { ...write, path: '/session', body: operations.newSession, response: operations.session,
    summary: 'Exchange the admin token for a session, as the dashboard does' },
  closeSession: { ...write, path: '/session/end', response: done,
    summary: 'End the session whose token this request bears' },
  getFinds: { ...adminRead, path: '/finds', response: finds.finds,
    summary: 'Primes that are being verified, and the backlog of the study of divisors and twins' },
  changeFindRules: { ...write, method: 'PATCH', path: '/finds', body: finds.findRulesChange, response: finds.finds,
    summary: 'Switch that study on or off, or set the least size on the Prime Pages' },
  listJobs: { ...adminRead, path: '/jobs', query: operations.jobsQuery, response: pageOf(operations.job),
    summary: 'Unfinished jobs, with their leases' },
  retryJob: { ...steerJob, path: '/jobs/:id/retry',
    summary: 'Queue a job that was set aside' },
  takeBackJob: { ...steerJob, path: '/jobs/:id/take-back',
    summary: 'Take a job from its workers' },
  listRechecks: { ...adminRead, path: '/rechecks', query: page, response: pageOf(operations.recheck),
    summary: 'Rechecks, newest first' },
  getRecheck: { ...adminRead, path: '/rechecks/:id', params: idParams, response: operations.recheck,
    summary: 'The progress of a recheck' },
  orderRecheck: { ...write, path: '/rechecks', body: operations.newRecheck, response: operations.recheck, status: 201,
    summary: 'Do results again' },
  listDisagreements: { ...adminRead, path: '/disagreements', query: operations.disagreementsQuery, response: pageOf(operations.disagreement),
    summary: 'Results that differed when done again, newest first' },
  importFile: { ...write, path: '/imports', query: operations.importQuery, upload: true, response: operations.importReport,
    summary: 'Import factors, LLR or PRST results, or a table of known primes' },
  audit: { ...adminRead, path: '/audit', query: operations.auditQuery, response: pageOf(operations.auditEntry),
    summary: 'The audit log, newest first' },
  checkLedger: { ...adminRead, path: '/check', response: operations.ledgerCheck,
    summary: 'Audit the account of every candidate against the facts; it may take minutes' },
  backup: { ...adminRead, path: '/backup',
    summary: 'A backup of the database and the proofs' },
} as const satisfies Record<string, Route>;
