// Edits from a drag. One is under way at a time and those that wait are merged, so a slow link builds no backlog.
import type { Op } from '../../protocol/scene.js';

export type Update = (id: string, set: Record<string, unknown>) => void;

/** `edit` reports its own failures. */
export function mergedUpdates(edit: (ops: Op[]) => Promise<unknown>): Update {
  const waiting = new Map<string, Record<string, unknown>>();
  let sending = false;

  async function flush(): Promise<void> {
    sending = true;
    while (waiting.size > 0) {
      const ops = [...waiting].map(([id, set]): Op => ({ op: 'update', id, set }));
      waiting.clear();
      await edit(ops);
    }
    sending = false;
  }

  return (id, set) => {
    waiting.set(id, { ...waiting.get(id), ...set });
    if (!sending) void flush();
  };
}
