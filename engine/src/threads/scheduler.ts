/** A task that wants threads. */
export interface Applicant {
  /** Tasks with the same owner count as one party when threads are shared out. */
  readonly owner: object;
  /** Whether it runs faster on several threads. */
  readonly wide: boolean;
  /** The most threads that it takes, if it is wide. */
  readonly widest?: number | undefined;
  /** The least time between its start and a request to pause. */
  readonly turnMs: number;
  /** While this is true it gives up its threads, and is granted none. */
  readonly rests?: (() => boolean) | undefined;
  /** Asks it to end its turn. It may take its time, or not be able to. */
  pause(): void;
}

interface Waiter {
  readonly applicant: Applicant;
  readonly resolve: (threads: number) => void;
}

interface Turn {
  readonly threads: number;
  readonly since: number;
  pausing: boolean;
}

/** A sleeping task keeps its thread and its memory, so only so many may sleep. */
export function mostSleepers(threads: number): number {
  return 2 * threads + 2;
}

/**
 * Shares a fixed count of threads among owners. The one that holds the fewest goes first.
 *
 * A pool's queue would not do. It gives each task one thread until it ends, but a large test wants several and runs for
 * days, while short checks must get past it. A browser has no pool at all. So Piscina only keeps Node's threads alive.
 *
 * A task that neither hands back its state nor sleeps, such as a block of a hunt, computes on after its turn has
 * ended. Until it is done, more threads are busy than the count.
 */
export class Scheduler {
  readonly #threads: number;
  readonly #turns = new Map<Applicant, Turn>();
  readonly #soon: (then: () => void) => void;
  #waiters: Waiter[] = [];
  #free: number;
  #sleepers = 0;

  /** `soon` calls back once the promises that are settling now have had their effects. */
  constructor(threads: number, soon: (then: () => void) => void) {
    this.#soon = soon;
    this.#threads = threads;
    this.#free = threads;
  }

  /** Resolves to the count of threads granted, or to 0 if the request was withdrawn. */
  acquire(applicant: Applicant): Promise<number> {
    return new Promise((resolve) => {
      this.#waiters.push({ applicant, resolve });
      this.#dispatchSoon();
    });
  }

  release(applicant: Applicant): void {
    this.#free += this.#turns.get(applicant)?.threads ?? 0;
    this.#turns.delete(applicant);
    this.#dismiss((waiting) => waiting === applicant);
    this.#dispatchSoon();
  }

  /** Ends a turn and asks for another, unless too many tasks are asleep already. */
  requeue(applicant: Applicant): Promise<number> | undefined {
    if (this.#sleepers >= mostSleepers(this.#threads)) return undefined;
    this.#sleepers++;
    this.release(applicant);
    return this.acquire(applicant).finally(() => this.#sleepers--);
  }

  withdraw(owner: object): void {
    this.#dismiss((applicant) => applicant.owner === owner);
  }

  /** Ends the turns that have become unfair, and those that could now have more threads. */
  review(now = performance.now()): void {
    let unserved = this.#wakeful().length;
    const contested = unserved > 0;
    if (contested && this.#free > 0) this.#dispatchSoon();
    for (const turn of this.#turns.values()) if (turn.pausing) unserved -= turn.threads;
    for (const [applicant, turn] of this.#turns) {
      if (turn.pausing || now - turn.since < applicant.turnMs) continue;
      const isDue = contested
        ? unserved > 0 && this.#isInTheWay(applicant, turn)
        : this.#couldWiden(applicant, turn);
      if (isDue || applicant.rests?.() === true) {
        turn.pausing = true;
        unserved -= turn.threads;
        applicant.pause();
      }
    }
  }

  #wakeful(): Waiter[] {
    return this.#waiters.filter(({ applicant }) => applicant.rests?.() !== true);
  }

  #dismiss(matches: (applicant: Applicant) => boolean): void {
    for (const { applicant, resolve } of this.#waiters) if (matches(applicant)) resolve(0);
    this.#waiters = this.#waiters.filter(({ applicant }) => !matches(applicant));
  }

  #isInTheWay({ owner }: Applicant, turn: Turn): boolean {
    if (turn.threads > 1) return true;
    const enough = Math.max(1, this.#heldBy(owner) - 1);
    return this.#wakeful().some(
      ({ applicant }) => applicant.owner !== owner && this.#heldBy(applicant.owner) < enough,
    );
  }

  #couldWiden(applicant: Applicant, turn: Turn): boolean {
    return (
      applicant.wide && this.#free > 0 && turn.threads < Math.min(this.#share(), applicant.widest ?? Infinity)
    );
  }

  #share(): number {
    return Math.max(1, Math.floor(this.#threads / (this.#turns.size + this.#wakeful().length)));
  }

  #heldBy(owner: object): number {
    let held = 0;
    for (const [applicant, turn] of this.#turns) if (applicant.owner === owner) held += turn.threads;
    return held;
  }

  /** Tasks that are about to apply must be counted before threads are called spare. */
  #dispatchSoon(): void {
    this.#soon(() => this.#dispatch());
  }

  #dispatch(): void {
    while (this.#free > 0) {
      const wakeful = this.#wakeful();
      if (wakeful.length === 0) return;
      const next = wakeful.reduce((best, waiter) =>
        this.#heldBy(waiter.applicant.owner) < this.#heldBy(best.applicant.owner) ? waiter : best,
      );
      const { wide, widest = Infinity } = next.applicant;
      const threads = wide ? Math.min(this.#free, this.#share(), widest) : 1;
      this.#waiters.splice(this.#waiters.indexOf(next), 1);
      this.#turns.set(next.applicant, { threads, since: performance.now(), pausing: false });
      this.#free -= threads;
      next.resolve(threads);
    }
  }
}
