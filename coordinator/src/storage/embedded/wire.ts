/** The little of Postgres's wire protocol that is needed to put many connections on one backend. */

export const QUERY = 'Q'.charCodeAt(0);
export const SYNC = 'S'.charCodeAt(0);
export const TERMINATE = 'X'.charCodeAt(0);
const ERROR = 'E'.charCodeAt(0);
const IDLE = 'I'.charCodeAt(0);

/** A message is its type, its length (which counts itself), and its body. */
const HEAD = 5;

function message(type: string, body: string): Buffer {
  const bytes = Buffer.from(`${type}\0\0\0\0${body}`);
  bytes.writeUInt32BE(bytes.length - 1, 1);
  return bytes;
}

/** AuthenticationOk and ReadyForQuery. */
export const WELCOME = Buffer.concat([message('R', '\0\0\0\0'), message('Z', 'I')]);

export function queryMessage(sql: string): Buffer {
  return message('Q', `${sql}\0`);
}

/** An ErrorResponse that ends the connection, with the SQLSTATE of a server that has crashed. */
export function crashMessage(text: string): Buffer {
  return message('E', `SFATAL\0C57P02\0M${text}\0\0`);
}

/** The type and the bounds of each whole message. */
export function* messagesIn(bytes: Buffer): Generator<{ type: number; start: number; end: number }> {
  for (let start = 0; start + HEAD <= bytes.length;) {
    const end = start + 1 + bytes.readUInt32BE(start + 1);
    if (end > bytes.length) return;
    yield { type: bytes.readUInt8(start), start, end };
    start = end;
  }
}

/** Whether a reply leaves the backend outside any transaction. */
export function endsIdle(reply: Buffer): boolean {
  return reply.at(-1) === IDLE;
}

/** The text of the error, if a reply holds one that Postgres does not survive. */
export function fatalErrorIn(reply: Buffer): string | undefined {
  for (const { type, start, end } of messagesIn(reply)) {
    if (type !== ERROR) continue;
    const fields = reply.toString('utf8', start + HEAD, end).split('\0');
    if (fields.includes('VPANIC') || fields.includes('VFATAL'))
      return fields.find((field) => field.startsWith('M'))?.slice(1);
  }
  return undefined;
}
