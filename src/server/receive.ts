// Reads an upload into memory, within the limits: multipart files, or a body that is one file.
// A file's name is only a label by which other files of the upload find it. It never reaches the disk or the log.
import type { FastifyRequest } from 'fastify';
import { LinecastError } from '../../protocol/errors.js';
import { checkLimit, type Limits } from '../../protocol/limits.js';
import type { InputFile } from '../import/read.js';

/** All uploads together may hold this many times the limit for one. */
const CONCURRENT_FULL_UPLOADS = 4;

export class Uploads {
  private heldBytes = 0;

  constructor(private readonly limits: Limits) {}

  /** The bytes count as held until `signal` aborts. `name` is for a body that is one file. */
  async receive(request: FastifyRequest, name: string, signal: AbortSignal): Promise<InputFile[]> {
    checkLimit(this.limits, 'maxUploadBytes', Number(request.headers['content-length'] ?? 0), 'Bytes in the upload');
    signal.throwIfAborted();
    let total = 0;
    signal.addEventListener('abort', () => {
      this.heldBytes -= total;
    });
    const count = (bytes: number) => {
      signal.throwIfAborted();
      total += bytes;
      this.heldBytes += bytes;
      checkLimit(this.limits, 'maxUploadBytes', total, 'Bytes in the upload');
      if (this.heldBytes > CONCURRENT_FULL_UPLOADS * this.limits.maxUploadBytes) {
        throw new LinecastError('rate_limited', 'The server is busy with other uploads; try again in a moment');
      }
    };
    try {
      // The connection has to outlive a refusal, to carry it.
      const files = request.isMultipart()
        ? await this.receiveParts(request, count)
        : [{ name, bytes: await collect(request.raw.iterator({ destroyOnReturn: false }), count) }];
      if (files.some(({ bytes }) => bytes.length > 0)) return files;
      throw new LinecastError('bad_request', 'The upload is empty');
    } catch (error) {
      if (error instanceof LinecastError) throw error;
      throw new LinecastError('bad_request', `The upload is cut short or malformed: ${(error as Error).message}`);
    }
  }

  private async receiveParts(request: FastifyRequest, count: (bytes: number) => void): Promise<InputFile[]> {
    const files: InputFile[] = [];
    const limits = { fileSize: Number.POSITIVE_INFINITY, parts: Number.POSITIVE_INFINITY };
    for await (const part of request.files({ preservePath: true, isPartAFile: () => true, limits })) {
      checkLimit(this.limits, 'maxFiles', files.length + 1, 'Files in the upload');
      files.push({ name: part.filename || part.fieldname, bytes: await collect(part.file, count) });
    }
    return files;
  }
}

/** The bytes get a buffer of their own, which can be handed to another thread. */
async function collect(chunks: AsyncIterable<Buffer>, count: (bytes: number) => void): Promise<Uint8Array> {
  const parts: Buffer[] = [];
  let length = 0;
  for await (const chunk of chunks) {
    count(chunk.length);
    parts.push(chunk);
    length += chunk.length;
  }
  const bytes = new Uint8Array(length);
  parts.reduce((offset, part) => offset + part.copy(bytes, offset), 0);
  return bytes;
}
