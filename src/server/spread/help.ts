// Draws rows of other nodes' posters.
import { once } from 'node:events';
import type { Session } from '../../session/session.js';
import type { Sessions } from '../../session/sessions.js';
import type { Cluster } from '../../store/store.js';
import { APPEALS, type Appeal, endOf, type Offer, offersOf, packBands, queueOf, type Range } from './messages.js';

/** Each may hold a scene in memory. Their owners draw any more by themselves. */
const MAX_POSTERS = 8;
/** A poster's owner may die, or its reader stall. */
const IDLE_MS = 30_000;

/** Returns the way to stop. */
export function helpWithPosters(cluster: Cluster, sessions: Sessions, workers: number): () => void {
  const posters = new Set<AbortController>();

  /** Serves the poster's queue until `ended`. A node that has moved on to another revision stays out. */
  async function help({ poster, epoch, revision, view }: Appeal, session: Session, ended: AbortController) {
    if (session.epoch !== epoch || session.revision !== revision) return;
    const scene = session.room.stage.scene.hold();
    try {
      // The owner should not wait for this node's shadows or trees.
      await scene.ready(view);
      if (ended.signal.aborted) return;
      const idle = setTimeout(() => ended.abort(), IDLE_MS);
      const stopServing = cluster.serve<Range>(queueOf(poster), async (range) => {
        idle.refresh();
        return packBands(await scene.renderRange(view, range, { signal: AbortSignal.any([ended.signal]) }));
      });
      cluster.publish(offersOf(poster), { workers } satisfies Offer);
      await once(ended.signal, 'abort');
      clearTimeout(idle);
      stopServing();
    } finally {
      scene.release();
    }
  }

  const stopListening = cluster.subscribe<Appeal>(APPEALS, async (appeal) => {
    if (posters.size >= MAX_POSTERS) return;
    const ended = new AbortController();
    const unsubscribe = cluster.subscribe(endOf(appeal.poster), () => ended.abort());
    posters.add(ended);
    // A session that cannot be loaded here is reported to those who ask for it here.
    await sessions.use(appeal.session, (session) => help(appeal, session, ended)).catch(() => {});
    posters.delete(ended);
    unsubscribe();
  });

  return () => {
    stopListening();
    for (const ended of posters) ended.abort();
  };
}
