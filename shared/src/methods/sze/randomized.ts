import type { Decision } from '../core/decision.js';
import { randomBase, show, type Task } from '../core/task.js';
import { demandProthForm } from '../proth/proth.js';
import { climbChain, decideHalted, decideThree } from './chain.js';
import { descendToOrderFour } from './order-four.js';

/** Sze's Algorithm 4.1: the chain from a random base, which for a prime lacks less than one root on average. */
export function szeRandomized(task: Task): Decision {
  const { k } = demandProthForm(task, 'sze');
  const { value } = task;
  if (value === 3n) return decideThree('sze');
  // With 1 and −1, these would be one more than the 2k roots of x^2k = 1 that a field can hold.
  const tried = new Set<bigint>();
  while (tried.size < 2n * k - 1n) {
    let base = randomBase(task);
    while (tried.has(base)) base = base === value - 2n ? 2n : base + 1n;
    tried.add(base);
    task.explain?.(`Algorithm 4.1 draws a = ${show(base)}.`);
    const found = descendToOrderFour(task.ring(), base, task.progress);
    if (found === undefined) continue;
    if ('reason' in found) return decideHalted(task, 'sze', found);
    task.explain?.(`a^k has order 2^${found.level}, and gives √−1 = ${show(found.rootOfMinusOne)}.`);
    return climbChain(task, 'sze', found);
  }
  return decideHalted(task, 'sze', { reason: 'more than 2k numbers have an order that divides 2k' });
}
