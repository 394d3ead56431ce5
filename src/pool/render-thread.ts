// The entry of a render worker: it draws a range of rows once, and encodes each band for every output that wants it.
import { getPriority, setPriority } from 'node:os';
import { type MessagePort, parentPort, workerData } from 'node:worker_threads';
import { BAND_HEADER_BYTES } from '../../protocol/band.js';
import { reportOf } from '../../protocol/errors.js';
import { BandEncoder, bandRowsOf, Reducer, sourceRowsOf } from '../encode/index.js';
import { Renderer } from '../render/renderer.js';
import type { Band } from '../render/view.js';
import { refreshMemory } from '../wasm/kernel.js';
import { collectGarbage } from './garbage.js';
import {
  CANCEL_SLOTS,
  isFullSize,
  type Report,
  type Setup,
  type Slice,
  type ToWorker,
  type WorkerData,
} from './rows/jobs.js';

/** A report wakes the event loop and then the client, on cores that could be drawing; so most jobs make just one. */
const REPORT_INTERVAL_MS = 10;
const REPORT_BYTES = 256 << 10;
/** With every core drawing, a finished band would otherwise wait for the end of a time slice before it is sent. */
const NICENESS = 5;
/** For the same reason a worker steps aside after a frame's first rows, for about as long as sending them takes. */
const STEP_ASIDE_MS = 0.3;

interface Tools {
  memory: WebAssembly.Memory;
  renderer: Renderer;
  encoder: BandEncoder;
  reducers: Reducer[];
}

const port = parentPort as MessagePort;
const { cancelled, fillsCores }: WorkerData = workerData;
const memories = new Map<number, WebAssembly.Memory>();
const toolsByScene = new Map<number, Tools>();
let setup: Setup;
let bands: Report['bands'] = [];
let unreportedBytes = 0;

function report(end?: Report['end']): void {
  const buffers = bands.flatMap(({ payload }) => (payload ? [payload.buffer as ArrayBuffer] : []));
  port.postMessage({ bands, end } satisfies Report, buffers);
  bands = [];
  unreportedBytes = 0;
}

function currentTools(): Tools {
  const memory = memories.get(setup.scene) as WebAssembly.Memory;
  if (memory.buffer.byteLength < setup.memoryBytes) refreshMemory(memory);
  let tools = toolsByScene.get(setup.scene);
  tools ??= { memory, renderer: new Renderer(memory), encoder: new BandEncoder(memory), reducers: [] };
  toolsByScene.set(setup.scene, tools);
  return tools;
}

/** What to do with each band of the frame for one slice. */
function consumerOf(slice: Slice, index: number, tools: Tools): (band: Band) => void {
  const { format, from, to, hashes } = slice;
  const bandRows = bandRowsOf(format);
  const encode = (band: Band) => {
    const hash = hashes && tools.encoder.hash(band);
    const isKnown = hashes?.[(band.y - from) / bandRows] === hash && hash !== undefined;
    const payload = isKnown
      ? undefined
      : tools.encoder.encode(band, format, BAND_HEADER_BYTES).subarray(BAND_HEADER_BYTES);
    bands.push({ slice: index, y: band.y, rows: band.rows, payload, hash });
    unreportedBytes += payload?.length ?? 0;
  };
  if (isFullSize(format, setup.view)) return (band) => band.y >= from && band.y < to && encode(band);
  tools.reducers[index] ??= new Reducer(tools.memory);
  const reducer = tools.reducers[index];
  reducer.start({ source: setup.view, target: format, from, to, bandRows });
  return (band) => {
    for (const reduced of reducer.push(band)) encode(reduced);
  };
}

function drawRows(id: number, slices: Slice[]): void {
  const { handle, view } = setup;
  const tools = currentTools();
  const consumers = slices.map((slice, index) => consumerOf(slice, index, tools));
  const fullSize = slices.find(({ format }) => isFullSize(format, view));
  const bandRows = fullSize ? bandRowsOf(fullSize.format) : 16;
  const ranges = slices.map(({ format, from, to }) => sourceRowsOf({ source: view, target: format, from, to }));
  const from = Math.floor(Math.min(...ranges.map(([top]) => top)) / bandRows) * bandRows;
  const to = Math.max(...ranges.map(([, bottom]) => bottom));
  let reportAt = from === 0 ? 0 : performance.now() + REPORT_INTERVAL_MS;
  for (const band of tools.renderer.renderRows(handle, view, from, to, bandRows)) {
    for (const consume of consumers) consume(band);
    if (isCancelled(id) || band.y + band.rows >= to) return;
    const now = performance.now();
    if (now < reportAt && unreportedBytes < REPORT_BYTES) continue;
    report();
    reportAt = now + REPORT_INTERVAL_MS;
  }
}

function opensFrame({ from, to, format }: Slice): boolean {
  return from === 0 && to < format.height;
}

function isCancelled(id: number): boolean {
  return Atomics.load(cancelled, id % CANCEL_SLOTS) === id;
}

function drop(scene: number): void {
  memories.delete(scene);
  toolsByScene.delete(scene);
  setImmediate(collectGarbage);
}

/** Only Linux gives each thread a priority of its own. */
function giveWayToEventLoop(): void {
  try {
    if (process.platform === 'linux') setPriority(Math.min(19, getPriority() + NICENESS));
  } catch {
    // A sandbox may forbid it, which costs only latency.
  }
}

giveWayToEventLoop();
port.on('message', (message: ToWorker) => {
  if (message.type === 'drop') return drop(message.scene);
  if (message.setup) {
    const { memory, ...rest } = message.setup;
    if (memory) memories.set(rest.scene, memory);
    setup = rest;
  }
  const start = performance.now();
  const end: Report['end'] = { ms: 0 };
  try {
    if (message.type === 'pick')
      end.picked = currentTools().renderer.pick(setup.handle, setup.view, message.x, message.y);
    else if (message.type === 'lightBuffers')
      currentTools().renderer.drawLightBuffers(setup.handle, message.buffers, message.part);
    else if (!isCancelled(message.id)) drawRows(message.id, message.slices);
  } catch (error) {
    end.error = reportOf(error);
  }
  report({ ...end, ms: performance.now() - start });
  if (fillsCores && message.type === 'rows' && opensFrame(message.slices[0])) {
    Atomics.wait(cancelled, 0, Atomics.load(cancelled, 0), STEP_ASIDE_MS);
  }
});
