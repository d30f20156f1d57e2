import type { ReactNode } from 'react';
import { Store } from '../store.js';

export type Topic = 'action' | 'prime';

/** The latest notice of each topic, so that a run of primes cannot bury the page. */
export const notices = new Store<Partial<Record<Topic, { content: ReactNode }>>>({});

export function notify(content: ReactNode, topic: Topic = 'action'): void {
  notices.set({ ...notices.get(), [topic]: { content } });
}

export function dismiss(topic: Topic): void {
  notices.set({ ...notices.get(), [topic]: undefined });
}
