import { createHash } from 'node:crypto';
import { InputError, present } from '@prothgrid/shared/errors';
import { AwsClient } from 'aws4fetch';
import { OutageError, reasonOf } from '../outage.js';
import { addressOf, type S3Settings } from '../settings.js';
import {
  type ByteRange,
  checkKey,
  MissingProofError,
  piecesOf,
  type ProofStore,
  type Stored,
} from './store.js';

/** A put holds one part in memory. S3 wants at least 5 MiB in each but the last, and at most 10,000. */
const PART_BYTES = 8 * 2 ** 20;
const DELETES_AT_ONCE = 16;
/** For the answer to begin: little for a request with no body, and time for a part on a slow line. */
const ANSWER_MS = 15_000;
const UPLOAD_MS = 120_000;

type Call = { method: string; body?: Uint8Array<ArrayBuffer> | Buffer; headers?: Record<string, string> };

function tagIn(xml: string, tag: string): string | undefined {
  return new RegExp(`<${tag}>([^<]*)</${tag}>`).exec(xml)?.[1];
}

function outageOf(error: unknown): OutageError {
  const reason = reasonOf(error instanceof Error ? (error.cause ?? error) : error);
  return new OutageError(`The proof store does not answer: ${reason}.`);
}

/** Proofs in a bucket, addressed by path. It calls that one endpoint with that one key, and follows no redirect. */
export class S3ProofStore implements ProofStore {
  private readonly client: AwsClient;
  private readonly base: string;

  private constructor({ url, ...signing }: S3Settings) {
    this.client = new AwsClient({ ...signing, service: 's3', retries: 0 });
    this.base = url.href.replace(/\/+$/, '');
  }

  static async open(settings: S3Settings): Promise<S3ProofStore> {
    const store = new S3ProofStore(settings);
    try {
      await store.ping();
    } catch (error) {
      throw new InputError(
        `Cannot use the bucket ${addressOf(settings.url)}. ${reasonOf(error)}. Check PROTHGRID_S3_URL, its key and its region, and that the bucket exists.`,
      );
    }
    return store;
  }

  async ping(): Promise<void> {
    await this.text(`${this.base}?list-type=2&max-keys=1`, { method: 'GET' });
  }

  async put(key: string, chunks: AsyncIterable<Uint8Array>): Promise<Stored> {
    const url = this.urlOf(key);
    let upload: string | undefined;
    let stored: Stored | undefined;
    const parts: string[] = [];
    try {
      for await (const { data, index, whole } of piecesOf(chunks, PART_BYTES)) {
        stored = whole;
        if (whole !== undefined && index === 0) {
          await this.text(url, { method: 'PUT', body: data });
          return whole;
        }
        upload ??= await this.beginUpload(url);
        const response = await this.send(`${upload}&partNumber=${index + 1}`, { method: 'PUT', body: data });
        await this.read(response);
        parts.push(
          `<Part><PartNumber>${index + 1}</PartNumber><ETag>${response.headers.get('etag')}</ETag></Part>`,
        );
      }
      const body = Buffer.from(`<CompleteMultipartUpload>${parts.join('')}</CompleteMultipartUpload>`);
      // This call can fail after it has answered 200.
      const fault = tagIn(await this.text(present(upload), { method: 'POST', body }), 'Code');
      if (fault !== undefined) throw new OutageError(`The proof store could not finish an upload: ${fault}.`);
      return present(stored);
    } catch (error) {
      if (upload !== undefined) await this.text(upload, { method: 'DELETE' }).catch(() => {});
      throw error;
    }
  }

  async *get(key: string, range?: ByteRange): AsyncGenerator<Uint8Array> {
    if (range?.length === 0) return;
    const headers = range && { range: `bytes=${range.offset}-${range.offset + range.length - 1}` };
    const response = await this.send(this.urlOf(key), { method: 'GET', headers });
    if (!response.ok) {
      const xml = await response.text();
      const isMissing = tagIn(xml, 'Code') === 'NoSuchKey' || response.status === 416;
      throw isMissing ? new MissingProofError(key) : this.refusal(response, xml);
    }
    let bytes = 0;
    try {
      for await (const chunk of present(response.body) as AsyncIterable<Uint8Array>) {
        bytes += chunk.length;
        yield chunk;
      }
    } catch (error) {
      throw outageOf(error);
    }
    if (range !== undefined && bytes !== range.length) throw new MissingProofError(key);
  }

  async delete(keys: readonly string[]): Promise<void> {
    const deleteOne = async (key: string): Promise<void> => {
      const response = await this.send(this.urlOf(key), { method: 'DELETE' });
      await (response.status === 404 ? response.body?.cancel() : this.read(response));
    };
    for (let start = 0; start < keys.length; start += DELETES_AT_ONCE)
      await Promise.all(keys.slice(start, start + DELETES_AT_ONCE).map(deleteOne));
  }

  private urlOf(key: string): string {
    checkKey(key);
    return `${this.base}/${key}`;
  }

  private async beginUpload(url: string): Promise<string> {
    const id = tagIn(await this.text(`${url}?uploads`, { method: 'POST' }), 'UploadId');
    return `${url}?uploadId=${encodeURIComponent(present(id, 'name for the upload'))}`;
  }

  private async send(url: string, { method, body, headers }: Call): Promise<Response> {
    const digest = createHash('sha256').update(body ?? '');
    const controller = new AbortController();
    const timer = setTimeout(() => controller.abort(new Error('timed out')), body ? UPLOAD_MS : ANSWER_MS);
    try {
      return await this.client.fetch(url, {
        method,
        body,
        headers: { ...headers, 'x-amz-content-sha256': digest.digest('hex') },
        redirect: 'manual',
        signal: controller.signal,
      });
    } catch (error) {
      throw outageOf(error);
    } finally {
      clearTimeout(timer);
    }
  }

  private async read(response: Response): Promise<string> {
    const xml = await response.text().catch((error: unknown) => Promise.reject(outageOf(error)));
    if (!response.ok) throw this.refusal(response, xml);
    return xml;
  }

  private async text(url: string, call: Call): Promise<string> {
    return this.read(await this.send(url, call));
  }

  /** A key that has expired is the operator's to mend, like a server that is down, and no fault of a worker. */
  private refusal(response: Response, xml: string): OutageError {
    return new OutageError(
      `The proof store answers ${response.status} ${tagIn(xml, 'Code') ?? response.statusText}.`,
    );
  }
}
