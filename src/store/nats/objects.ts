// Blobs in a JetStream object store. The layout is the standard one, so NATS's own tools can read it. The client
// library's implementation is not used: it purges (see stream.ts), and gives up an upload when the leader changes.
import { LinecastError } from '../../../protocol/errors.js';
import { sha256 } from '../assets.js';
import type { Connection } from './connection.js';
import { Stream } from './stream.js';

const CHUNK_BYTES = 128 * 1024;

interface ObjectInfo {
  bucket: string;
  name: string;
  /** The last token of the chunks' subject. Here it is the name, so that chunks without their info can be found. */
  nuid: string;
  size: number;
  chunks: number;
  digest: string;
  mtime: string;
}

function paddedBase64Url(bytes: Buffer): string {
  return bytes.toString('base64').replaceAll('+', '-').replaceAll('/', '_');
}

async function digestOf(bytes: Uint8Array): Promise<string> {
  return `SHA-256=${paddedBase64Url(await sha256(bytes))}`;
}

export class ObjectBucket {
  private readonly stream: Stream;
  private readonly bucket: string;

  static async open(connection: Connection, bucket: string, replicas?: number): Promise<ObjectBucket> {
    const settings = {
      name: `OBJ_${bucket}`,
      subjects: [`$O.${bucket}.C.>`, `$O.${bucket}.M.>`],
      discard: 'new' as const,
      allow_rollup_hdrs: true,
    };
    return new ObjectBucket(await Stream.open(connection, settings, replicas), bucket);
  }

  private constructor(stream: Stream, bucket: string) {
    this.stream = stream;
    this.bucket = bucket;
  }

  names(): Promise<string[]> {
    return this.stream.tokensAfter(this.chunkSubject(''));
  }

  async write(name: string, bytes: Uint8Array): Promise<void> {
    const chunks = Math.max(1, Math.ceil(bytes.length / CHUNK_BYTES));
    const [digest, mtime] = [await digestOf(bytes), new Date().toISOString()];
    const info: ObjectInfo = { bucket: this.bucket, name, nuid: name, size: bytes.length, chunks, digest, mtime };
    try {
      for (let chunk = 0, sequence = 0; chunk < chunks; chunk++) {
        const data = bytes.subarray(chunk * CHUNK_BYTES, (chunk + 1) * CHUNK_BYTES);
        sequence = await this.appendAlone(this.chunkSubject(name), sequence, data);
      }
      await this.appendAlone(this.infoSubject(name), 0, Buffer.from(JSON.stringify(info)));
    } catch (error) {
      // If this fails too, a sweep will do it.
      await this.remove(name).catch(() => {});
      throw error;
    }
  }

  async read(name: string): Promise<Uint8Array | undefined> {
    const info = (await this.stream.last(this.infoSubject(name)))?.json<ObjectInfo>();
    if (!info) return undefined;
    const bytes = new Uint8Array(info.size);
    let length = 0;
    for await (const { data } of this.stream.after(this.chunkSubject(info.nuid), 0)) {
      bytes.set(data, length);
      length += data.length;
    }
    // A short one is being removed.
    if (length < info.size) return undefined;
    if ((await digestOf(bytes)) === info.digest) return bytes;
    throw new LinecastError('internal', `The object ${name} in NATS is damaged`);
  }

  async remove(name: string): Promise<void> {
    const info = await this.stream.last(this.infoSubject(name));
    if (info) await this.stream.delete(info.seq);
    for await (const chunk of this.stream.after(this.chunkSubject(name), 0)) await this.stream.delete(chunk.seq);
  }

  /** Appends to a subject that has no other writer. The expected sequence keeps a repeated chunk from being doubled. */
  private async appendAlone(subject: string, expected: number, data: Uint8Array): Promise<number> {
    const sequence = await this.stream.append(subject, expected, data);
    if (sequence === undefined) throw new LinecastError('unavailable', 'NATS lost a part of the upload. Try again');
    return sequence;
  }

  private chunkSubject(name: string): string {
    return `$O.${this.bucket}.C.${name}`;
  }

  private infoSubject(name: string): string {
    return `$O.${this.bucket}.M.${paddedBase64Url(Buffer.from(name))}`;
  }
}
