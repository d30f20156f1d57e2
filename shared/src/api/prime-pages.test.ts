import { expect, it } from 'vitest';
import { describeListing, primePagesEntry, submissionOf } from './prime-pages.js';

const PRIME = { k: '3', n: 2_478_785, digits: 746_190, divides: [], twin: false };

it('writes the comments that the Prime Pages have, and no others', () => {
  const divides = [
    { a: 2, b: 1, m: 2_478_782 },
    { a: 3, b: 1, m: 2_478_782 },
    { a: 3, b: 2, m: 2_478_780 },
    { a: 7, b: 1, m: 2_478_784 },
  ];
  const lineOf = (prime: Parameters<typeof primePagesEntry>[0]): string =>
    submissionOf(primePagesEntry(prime, undefined));
  expect(lineOf(PRIME)).toBe('3*2^2478785+1');
  expect(lineOf({ ...PRIME, divides })).toBe(
    '3*2^2478785+1 Divides Fermat F(2478782), Divides GF(2478782,3)',
  );
  expect(lineOf({ ...PRIME, twin: true })).toBe('3*2^2478785+1 Twin (p+2)');
  expect(lineOf({ ...PRIME, k: '1449', n: 5797, cullen: 5796 })).toBe('5796*2^5796+1 Cullen');
});

it('says that a prime would be listed only once the operator has set the size', () => {
  const verdictOf = (digits: number, least?: number): string =>
    describeListing(primePagesEntry({ ...PRIME, digits }, least));
  expect(verdictOf(746_190)).toMatch(/^It may be large enough/);
  expect(verdictOf(746_190, 746_190)).toMatch(/^It would enter .* 746,190 digits/);
  expect(verdictOf(746_190, 746_191)).toMatch(/^It is too small .* 746,191 digits/);
  expect(verdictOf(1000)).toMatch(/^It is too small .* well over 400,000 digits/);
});
