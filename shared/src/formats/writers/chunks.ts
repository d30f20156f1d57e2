/** What a writer takes: an array, a generator or a database cursor. */
export type Rows<Row> = Iterable<Row> | AsyncIterable<Row>;

/** Text is handed on in pieces of about this many characters. */
const CHUNK_LENGTH = 2 ** 16;

/** The text of each row, gathered into chunks. */
export async function* chunksOf<Row>(
  rows: Rows<Row>,
  textOf: (row: Row) => string,
  head = '',
): AsyncGenerator<string> {
  let chunk = head;
  for await (const row of rows) {
    chunk += textOf(row);
    if (chunk.length < CHUNK_LENGTH) continue;
    yield chunk;
    chunk = '';
  }
  if (chunk !== '') yield chunk;
}
