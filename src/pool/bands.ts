// What a frame is asked for, and what it gives: encoded bands in row order, as fast as their taker has room.
import type { ViewOptions } from '../../protocol/view.js';
import type { Mat4 } from '../geometry/types.js';

/** Another user, drawn into a frame. */
export interface Avatar {
  name: string;
  /** `rrggbb`. */
  color: string;
  /** From the head to the scene. A head looks along -z, as a camera does. */
  head: Mat4;
  hands?: Mat4[];
}

export interface FrameOptions {
  /**
   * Any object that stands for a user and outlasts the frame. Users get equal shares of the workers.
   * A frame without one is an export: all exports have one share together, and wait for their mosaics.
   */
  owner?: object;
  avatars?: Avatar[];
  /** A mosaic or avatar that the frame had to do without has come. Give the same function for all of a user's frames. */
  onRedraw?: () => void;
}

/** One encoding of a frame. It takes nothing from the frame's view but the size. */
export interface OutputOptions extends Pick<ViewOptions, 'codec' | 'quality' | 'chroma' | 'bandRows'> {
  /** No larger than the frame, from which it is averaged down. The frame's own, if left out. */
  size?: [number, number];
  /** Only these rows, [from, to). Both are multiples of the output's `bandRows`, or the picture's height. */
  rows?: [number, number];
  /** Asks for each band's hash. A band whose hash is found here, at `y / bandRows`, is not encoded. */
  hashes?: ArrayLike<number | undefined>;
}

/** Plain data. */
export interface EncodedBand {
  y: number;
  rows: number;
  /** Left out if the pixels are unchanged. BAND_HEADER_BYTES of its buffer are spare in front of it. */
  payload?: Uint8Array;
  /** Of the pixels, if `hashes` were given. */
  hash?: number;
}

export interface BandSink {
  /** Bytes that can be taken now. At 0 or less nothing is drawn or handed over until the output's `resume`. */
  room(): number;
  /** The next bands. All but the last fit in the room. */
  write(bands: EncodedBand[]): void;
  /** The trailer is empty unless every band of the picture was encoded. */
  end(trailer: Uint8Array): void;
  fail(error: Error): void;
}
