import { parseQuantity } from '@prothgrid/shared/notation';
import { expect, it } from 'vitest';
import { formatAge, formatKs, formatMeasure, formatShare, formatShort } from './figures.js';

it('shows 100% only when all is done, and 0% only when nothing is', () => {
  expect([0, 1e-9, 0.29, 0.99999, 1].map(formatShare)).toEqual(['0%', '<0.1%', '29%', '99.9%', '100%']);
});

it('shortens a number to a form that the forms read back', () => {
  expect([0, 0.25, 999, 999_999, 2 ** 20].map(formatShort)).toEqual(['0', '0.25', '999', '1M', '1.05M']);
  expect(parseQuantity(formatShort(37e9))).toBe(37_000_000_000n);
});

it('keeps a slow rate from reading as zero', () => {
  expect([0.000_123_4, 12.34, 123_456.7].map(formatMeasure)).toEqual(['0.000123', '12.3', '123,457']);
});

it('cuts a long list of k short, and keeps its end', () => {
  expect(formatKs('3,7..11')).toBe('3, 7–11');
  expect(formatKs('3,7,11,15,19,23,27..99')).toBe('3, 7, 11, 15, …, 27–99');
});

it('gives an age only within the last day', () => {
  expect([-5, 59, 60, 7200, 86_400].map(formatAge)).toEqual([
    undefined,
    'just now',
    '1 min ago',
    '2 h ago',
    undefined,
  ]);
});
