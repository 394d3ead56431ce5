// Draws a revision's light buffers once, for all its users. The render workers do it, as they have the scratch for it.
import { lightBufferSize } from '../../render/light-buffers.js';
import type { Derivation } from '../derived.js';
import { runAhead, shotOf } from '../shots.js';

export const lightBuffers: Derivation = {
  isWantedBy: ({ shadows, shading }) => shadows === 'buffer' && shading === 'lit',
  optional: false,
  async derive({ scene, address, view, holder, signal, publish }) {
    const { bytes, parts } = lightBufferSize(scene.storage.memory, address);
    const buffers = scene.storage.allocate(bytes, holder);
    let next = 0;
    // One part to a worker at a time leaves each room for other users' rows in between.
    const drawInTurn = async () => {
      while (next < parts) {
        signal.throwIfAborted();
        const shot = shotOf(scene, holder, view, () => ({ address }));
        await runAhead(scene, shot, { type: 'lightBuffers', buffers, part: next++ });
      }
    };
    await Promise.all(Array.from({ length: scene.scheduler.workerCount }, drawInTurn));
    publish({ lightBuffers: buffers });
  },
};
