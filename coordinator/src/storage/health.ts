/** Whether each part of the storage answers. */
export type Health = { database: boolean; queue: boolean; proofs: boolean };

const PATIENCE_MS = 1000;

/** Turns a ping into a check that answers in time. Callers share the ping in flight, so pings never pile up. */
export function probe(ping: () => Promise<unknown>): () => Promise<boolean> {
  const waiting = new Set<(isUp: boolean) => void>();
  let isPinging = false;

  async function pingOnce(): Promise<void> {
    isPinging = true;
    const isUp = await ping().then(
      () => true,
      () => false,
    );
    isPinging = false;
    for (const answer of waiting) answer(isUp);
  }

  return () =>
    new Promise((resolve) => {
      const answer = (isUp: boolean): void => {
        clearTimeout(timer);
        waiting.delete(answer);
        resolve(isUp);
      };
      // After a stall of this process, an answer that has arrived meanwhile is read first.
      const timer = setTimeout(() => setImmediate(answer, false), PATIENCE_MS);
      waiting.add(answer);
      if (!isPinging) void pingOnce();
    });
}
