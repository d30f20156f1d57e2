import { randomBytes } from 'node:crypto';
import { messageOf } from '@prothgrid/shared/errors';
import type { Logger } from 'pino';

/** Short texts between the processes of one grid. They are hints: the database has the facts. */
export type Signals = {
  /**
   * Tells every other process, in order. It never throws and never waits. A text that cannot be sent, or has
   * 7,000 bytes or more, reaches the others as a gap. One whose sender is killed first is lost without a sign.
   */
  send(text: string): void;
  /**
   * `onGap` is called whenever texts may have been missed, so that the listener can read the database afresh.
   * That includes the moment at which this process first begins to hear. Returns a function that stops both.
   */
  listen(onText: (text: string) => void, onGap: () => void): () => void;
};

export type Subscriber = {
  onMessage(message: string): void;
  /** Messages arrive from now on. Earlier ones may have been missed. */
  onHearing(): void;
  /** Messages cannot reach this process, until the next `onHearing`. */
  onDeaf(reason: string): void;
};

/** Carries messages to all of a grid's processes, the sender among them. */
export type Channel = {
  /** Rejects if any of them may not have been delivered. */
  publish(messages: readonly string[]): Promise<unknown>;
  /** Stays subscribed through outages. Returns a function that ends the subscription. */
  subscribe(subscriber: Subscriber): () => Promise<void>;
};

/** An embedded grid has one process. */
export const NO_SIGNALS: Signals = { send() {}, listen: () => () => {} };

/** Postgres takes messages of under 8,000 bytes. */
const TEXT_BYTES_LIMIT = 7000;
/** Past this many unsent texts, one gap tells the others as much. */
const BACKLOG_LIMIT = 10_000;
const RESEND_MS = 500;
/** How often a process that cannot hear reports a gap. */
const DEAF_GAP_MS = 2000;

/** The sender; a serial number, since Postgres drops equal messages of one batch; and the text, which a gap lacks. */
const MESSAGE = /^(\S+) \d+(?: (.*))?$/s;

type Listener = { onText: (text: string) => void; onGap: () => void };

export class ChannelSignals implements Signals {
  private readonly sender = randomBytes(8).toString('hex');
  private readonly listeners = new Set<Listener>();
  private serial = 0;
  private unsent: string[] = [];
  private owesGap = false;
  private sending: Promise<void> | undefined;
  private resendTimer: NodeJS.Timeout | undefined;
  private deafTimer: NodeJS.Timeout | undefined;
  private unsubscribe: (() => Promise<void>) | undefined;
  private isClosed = false;

  constructor(
    private readonly channel: Channel,
    private readonly log: Logger,
  ) {}

  send(text: string): void {
    const fits = Buffer.byteLength(text) < TEXT_BYTES_LIMIT && this.unsent.length < BACKLOG_LIMIT;
    if (!fits) return this.sendGap();
    this.unsent.push(text);
    this.flush();
  }

  /** Tells the others that they may have missed what this process sent. */
  sendGap(): void {
    this.owesGap = true;
    this.flush();
  }

  listen(onText: (text: string) => void, onGap: () => void): () => void {
    const listener = { onText, onGap };
    this.listeners.add(listener);
    if (!this.isClosed)
      this.unsubscribe ??= this.channel.subscribe({
        onMessage: (message) => this.receive(message),
        onHearing: () => this.beginHearing(),
        onDeaf: (reason) => this.beginPolling(reason),
      });
    return () => void this.listeners.delete(listener);
  }

  /** Sends what is still unsent, if it can. */
  async close(): Promise<void> {
    this.isClosed = true;
    this.listeners.clear();
    clearTimeout(this.resendTimer);
    clearInterval(this.deafTimer);
    await Promise.all([this.sending, this.unsubscribe?.()]);
  }

  private flush(): void {
    if (!this.isClosed && this.resendTimer === undefined) this.sending ??= this.publishAll();
  }

  /** One batch is under way at a time, which keeps the order. */
  private async publishAll(): Promise<void> {
    // What the caller sends in one go makes one batch.
    await Promise.resolve();
    try {
      while (this.unsent.length > 0 || this.owesGap) {
        const bodies = [...this.unsent.map((text) => ` ${text}`), ...(this.owesGap ? [''] : [])];
        this.unsent = [];
        this.owesGap = false;
        await this.channel.publish(bodies.map((body) => `${this.sender} ${this.serial++}${body}`));
      }
    } catch {
      this.owesGap = true;
      this.resendTimer = setTimeout(() => {
        this.resendTimer = undefined;
        this.flush();
      }, RESEND_MS).unref();
    }
    this.sending = undefined;
  }

  private receive(message: string): void {
    const [, sender, text] = MESSAGE.exec(message) ?? [];
    if (sender !== undefined && sender !== this.sender) this.tell(text);
  }

  private beginHearing(): void {
    clearInterval(this.deafTimer);
    this.deafTimer = undefined;
    this.tell(undefined);
  }

  private beginPolling(reason: string): void {
    if (this.isClosed || this.deafTimer !== undefined) return;
    this.log.warn(
      `This process cannot hear the grid's others, so it reads the database every ${DEAF_GAP_MS / 1000} seconds. ${reason}`,
    );
    this.deafTimer = setInterval(() => this.tell(undefined), DEAF_GAP_MS).unref();
    this.tell(undefined);
  }

  private tell(text: string | undefined): void {
    for (const { onText, onGap } of this.listeners) {
      try {
        if (text === undefined) onGap();
        else onText(text);
      } catch (error) {
        this.log.error(`Acting on a signal failed: ${messageOf(error)}`);
      }
    }
  }
}
