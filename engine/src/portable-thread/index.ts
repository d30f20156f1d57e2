/** What a thread of a `MessagePlatform` runs. */
import { type FromThread, soon, type ToThread } from '../portable/messages.js';
import { advanceRuns } from '../tasks/advance-runs.js';
import { proveHits } from '../tasks/hits.js';
import { huntBlock, sievePairsPiece } from '../tasks/hunts.js';
import { decideCandidates } from '../tasks/numbers.js';
import { planRuns } from '../tasks/plan-runs.js';
import { type AnyTask, runTask } from '../tasks/run-task.js';
import { selfTest } from '../tasks/self-test.js';
import { sievePiece } from '../tasks/sieve.js';
import type { TaskName } from '../tasks/thread.js';
import { timeTeam } from '../tasks/time-team.js';
import type { Control, Order } from '../threads/control.js';

/** Well within the time that an aborted task has to stop, and too seldom to cost anything. */
const LISTEN_EVERY_MS = 100;
const REPORT_EVERY_MS = 100;

/** Those of a `Calculator`. None loads later, when the connection may be gone. */
const TASKS: Partial<Record<TaskName, AnyTask>> = {
  planRuns,
  advanceRuns,
  decideCandidates,
  proveHits,
  sievePiece,
  huntBlock,
  sievePairsPiece,
  timeTeam,
  selfTest,
};

function taskNamed(name: TaskName): AnyTask {
  const task = TASKS[name];
  if (task === undefined) throw new Error(`The task ${name} runs only under Node.`);
  return task;
}

class MessageControl implements Control {
  order: Order = 'run';
  readonly ear = this;
  readonly #post: (message: FromThread) => void;
  #listenedAt = performance.now();
  #reportedAt = -Infinity;

  constructor(post: (message: FromThread) => void) {
    this.#post = post;
  }

  set progress(progress: number) {
    if (performance.now() - this.#reportedAt < REPORT_EVERY_MS) return;
    this.#reportedAt = performance.now();
    this.#post({ progress: Math.min(1, progress) });
  }

  get isDue(): boolean {
    return performance.now() - this.#listenedAt >= LISTEN_EVERY_MS;
  }

  async listen(): Promise<void> {
    await new Promise<void>((resolve) => soon(resolve));
    this.#listenedAt = performance.now();
  }
}

/** Returns the function that takes the thread's messages. */
export function serveTasks(post: (message: FromThread) => void): (message: ToThread) => void {
  let control = new MessageControl(post);
  return (message) => {
    if ('order' in message) return void (control.order = message.order);
    const { request } = message;
    control = new MessageControl(post);
    void runTask(() => taskNamed(request.name), request, { control }).then((reply) => post({ reply }));
  };
}
