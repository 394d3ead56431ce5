// The size and encoding of a client's next frame: what it asked for, or less on a thin link, or lossless at rest.
import type { z } from 'zod';
import type { BandCodec } from '../../protocol/band.js';
import type { clientMessageSchema } from '../../protocol/messages.js';
import { DEFAULT_QUALITY, DEFAULT_SIZE } from '../../protocol/view.js';
import { bandRowsOf } from '../encode/format.js';

export type Size = [number, number];

/** A `view` message with its defaults filled in. */
export type StreamView = Extract<z.output<typeof clientMessageSchema>, { type: 'view' }>;

export interface Plan {
  /** The client's own view, also while it follows another. */
  view: StreamView;
  refined: boolean;
  size: Size;
  codec: BandCodec;
  quality: number;
  chroma: '420' | '444';
  bandRows: number;
  /** The share of the asked frame's bytes that this one should take. */
  thrift: number;
}

/** On a thin link, a moving frame should take this long to send. */
const FRAME_SECONDS = 0.12;

/** The ways down, each with the share of bytes that it roughly leaves: first the quality, then the size. */
const STEPS = [
  { quality: 1, scale: 1, thrift: 1 },
  { quality: 0.7, scale: 1, thrift: 0.65 },
  { quality: 0.5, scale: 1, thrift: 0.5 },
  { quality: 0.5, scale: 3 / 4, thrift: 0.32 },
  { quality: 0.5, scale: 1 / 2, thrift: 0.17 },
  { quality: 0.5, scale: 1 / 3, thrift: 0.085 },
  { quality: 0.5, scale: 1 / 4, thrift: 0.05 },
  { quality: 0.5, scale: 1 / 6, thrift: 0.025 },
  { quality: 0.5, scale: 1 / 8, thrift: 0.015 },
];

/** Only JPEG has a quality to lower. */
const SIZE_STEPS = STEPS.slice(2).map(({ scale }) => ({ quality: 1, scale, thrift: scale ** 2 }));

export function sizeOf(view: Pick<StreamView, 'size' | 'rest'>, refined = false): Size {
  return (refined ? view.rest?.size : undefined) ?? view.size ?? [...DEFAULT_SIZE];
}

/** The largest picture of a given shape that fits in `size`. A shape that is within rounding of it fills it. */
export function fitShape([shapeWidth, shapeHeight]: Size, [width, height]: Size): Size {
  const ratio = shapeWidth / shapeHeight / (width / height);
  if (Math.abs(ratio - 1) < 0.005) return [width, height];
  const round = (side: number) => Math.max(1, Math.round(side));
  return ratio > 1 ? [width, round(height / ratio)] : [round(width * ratio), height];
}

function planOf(view: StreamView, refined: boolean, size: Size, quality: number, thrift: number): Plan {
  const codec = refined ? 'png' : (view.codec ?? 'jpeg');
  const chroma = view.chroma ?? '420';
  const bandRows = bandRowsOf({ codec, chroma, bandRows: view.bandRows ?? 16 });
  return { view, refined, size, codec, quality, chroma, bandRows, thrift };
}

export function refinedPlan(view: StreamView, size: Size): Plan {
  return planOf(view, true, size, 100, 1);
}

/** `fullBytes` is what a frame would take as asked for, judging by the last one. */
export function movingPlan(view: StreamView, size: Size, bytesPerSecond: number, fullBytes: number): Plan {
  const steps = (view.codec ?? 'jpeg') === 'jpeg' ? STEPS : SIZE_STEPS;
  const budget = (view.adapt ?? view.refine) ? bytesPerSecond * FRAME_SECONDS : Number.POSITIVE_INFINITY;
  const step = steps.find(({ thrift }) => fullBytes * thrift <= budget) ?? steps[steps.length - 1];
  const quality = Math.ceil((view.quality ?? DEFAULT_QUALITY) * step.quality);
  const [width, height] = size.map((side) => Math.ceil(side * step.scale));
  // Two eyes split a width evenly.
  return planOf(view, false, [view.eyes && step.scale < 1 ? width + (width & 1) : width, height], quality, step.thrift);
}

/** Whether a lossless frame would add anything to this one. */
export function wantsRefining({ view, refined, codec, thrift }: Plan): boolean {
  return view.refine && !refined && (codec === 'jpeg' || codec === 'gif' || thrift < 1 || view.rest !== undefined);
}
