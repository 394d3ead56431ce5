// Keeps one BSP tree for a scene across its revisions. The S-buffer draws what has changed since the tree was built,
// so an edit waits for no tree; a new one is built when most of the scene has changed and then come to rest.
import { setTimeout as sleep } from 'node:timers/promises';
import { castTree, type StoredTree } from '../../scene/bsp/cast.js';
import type { Derivation, DerivationContext } from '../derived.js';
import { Held } from '../held.js';
import type { TreeRequest } from '../load/bsp-tree.js';
import type { Storage } from '../storage.js';

/** Of a revision's opaque polygons. */
const LEAST_SHARE = 0.5;
/** Longer than the pause between two steps of a drag. */
const REBUILD_AFTER_MS = 1000;
/** A tree outlasts its last revision by this long, for the next one to take up. It holds that revision's geometry. */
const KEEP_MS = 20_000;

type Tree = Held & { built: Promise<StoredTree> };

/** The tree that each scene's revisions use. Only the first may be unfinished. */
const trees = new WeakMap<Storage, Tree>();
const rebuilding = new WeakSet<Storage>();

function releaseLater(tree: Tree): void {
  setTimeout(() => tree.release(), KEEP_MS).unref();
}

function startTree({ scene: { storage }, address, holder }: DerivationContext): Tree {
  const request: TreeRequest = { memory: storage.memory, address, limits: storage.limits };
  const held = new Held();
  held.keep(holder);
  const built = storage.runTask<StoredTree>('bsp-tree', 'loadBspTree', request, { holder: held });
  const tree = Object.assign(held, { built });
  const forget = () => trees.get(storage) === tree && trees.delete(storage);
  tree.onFree(forget);
  void built.catch(forget).then(() => releaseLater(tree));
  return tree;
}

/** Publishes the revision's match with a tree, and returns how much of the revision the tree holds. */
async function use(
  tree: Tree,
  { scene: { storage }, address, signal, publish, holder }: DerivationContext,
): Promise<number> {
  tree.hold();
  try {
    const built = await tree.built;
    signal.throwIfAborted();
    const { bytes, share } = castTree(storage.memory, address, built);
    publish({ bsp: storage.store(bytes, holder) });
    // Not `holder.keep`: the tree keeps the holder of the revision that it was built from.
    tree.hold();
    signal.addEventListener('abort', () => releaseLater(tree));
    return share;
  } finally {
    tree.release();
  }
}

async function rebuildAtRest(context: DerivationContext): Promise<void> {
  await sleep(REBUILD_AFTER_MS, undefined, { signal: context.signal, ref: false });
  const { storage } = context.scene;
  if (rebuilding.has(storage)) return;
  rebuilding.add(storage);
  try {
    const tree = startTree(context);
    await tree.built;
    trees.set(storage, tree);
    await use(tree, context);
  } finally {
    rebuilding.delete(storage);
  }
}

export const bspTree: Derivation = {
  isWantedBy: ({ visibility }) => visibility !== 'sbuffer',
  optional: false,
  async derive(context) {
    const { scene, signal } = context;
    const tree = trees.get(scene.storage) ?? startTree(context);
    trees.set(scene.storage, tree);
    if ((await use(tree, context)) >= LEAST_SHARE) return;
    rebuildAtRest(context).catch((error) => {
      if (!signal.aborted && !scene.storage.closing.aborted)
        scene.warn(`The BSP tree is not renewed: ${error.message}`);
    });
  },
};
