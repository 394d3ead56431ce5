// Loads the compiled kernels and hands out the memory they work in.
import { readFileSync } from 'node:fs';
import { LinecastError } from '../../protocol/errors.js';

const PAGE_BYTES = 65_536;
const MAX_PAGES = 65_536;

const modules = new Map<string, WebAssembly.Module>();

/** A file in dist/, whether this module runs from there or from its source. */
export function builtFile(path: string): URL {
  return new URL(`${import.meta.url.endsWith('.ts') ? '../../dist' : '../..'}/${path}`, import.meta.url);
}

/** A memory that threads can share. Its first page is never handed out, so address 0 means "none". */
export function createMemory(): WebAssembly.Memory {
  return new WebAssembly.Memory({ initial: 1, maximum: MAX_PAGES, shared: true });
}

/**
 * Claims zeroed pages for good and returns their address. Growing is atomic, so any thread may call this.
 * Pages cost no physical memory until they are touched.
 */
export function claimPages(memory: WebAssembly.Memory, bytes: number): number {
  try {
    return memory.grow(Math.ceil(bytes / PAGE_BYTES)) * PAGE_BYTES;
  } catch (cause) {
    throw new LinecastError('limit_exceeded', 'This needs more than the 4 GiB that one scene may take', { cause });
  }
}

/** Lets this thread see pages that another has just claimed. */
export function refreshMemory(memory: WebAssembly.Memory): void {
  memory.grow(0);
}

/** The exports of src/kernels/NAME/index.ts, working on the given memory. Addresses come back signed. */
export function instantiate<Exports>(name: string, memory: WebAssembly.Memory): Exports {
  let module = modules.get(name);
  if (!module) {
    module = new WebAssembly.Module(readFileSync(builtFile(`kernels/${name}.wasm`)));
    modules.set(name, module);
  }
  return new WebAssembly.Instance(module, { env: { memory } }).exports as Exports;
}
