import { expect, it, vi } from 'vitest';
import { probe } from './health.js';

it('answers while a ping hangs, sends no second one, and recovers when it returns', async () => {
  let answer = (): void => {};
  const ping = vi.fn(async () => {}).mockReturnValueOnce(new Promise((resolve) => (answer = resolve)));
  const check = probe(ping);
  expect(await Promise.all([check(), check()])).toEqual([false, false]);
  expect(ping).toHaveBeenCalledOnce();
  answer();
  expect(await check()).toBe(true);
  ping.mockRejectedValueOnce(new Error('away'));
  expect(await check()).toBe(false);
});
