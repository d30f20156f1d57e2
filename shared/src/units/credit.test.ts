import { expect, it } from 'vitest';
import { formatCredit } from './figures.js';

it.each([
  [0, '0'],
  [0.001, '<0.01'],
  [0.04, '0.04'],
  [12.34, '12.3'],
  [999.6, '1,000'],
  [12_345.6, '12,346'],
])('shows a credit of %d as %s', (credit, text) => {
  expect(formatCredit(credit)).toBe(text);
});
