// Starts one render for any number of clients: drawn at the largest size, averaged down for each smaller one,
// and encoded once for all who want the same (section 5.4 of the scanline paper).
import type { FrameMessage } from '../../protocol/messages.js';
import type { ViewOptions } from '../../protocol/view.js';
import { Trailer } from '../encode/index.js';
import type { Delivery } from './delivery.js';
import { Feed } from './feed.js';
import type { LocalMember, Member } from './member.js';
import type { Plan, Size } from './plan.js';
import type { Stage } from './stage.js';

export interface Order {
  member: LocalMember;
  plan: Plan;
  following?: FrameMessage['following'];
}

export interface Render {
  stage: Stage;
  /** Whose view it is. */
  camera: Member;
  /** Whose share of the workers it takes. */
  owner: object;
  /** Its size is not used. */
  view: ViewOptions;
  orders: Order[];
  /** Called for each encoding, when it is complete. */
  onEnd?: () => void;
}

let lastFrameNumber = 0;

export function startRender({ stage, camera, owner, view, orders, onEnd }: Render): void {
  const { scene, revision } = stage;
  const alpha = view.background === 'transparent';
  const trailerOf = (plan: Plan) => new Trailer({ ...plan, width: plan.size[0], height: plan.size[1], alpha });
  const deliveries = orders.map(({ member, plan }) =>
    member.local.stream.open(plan, orders.length > 1 ? trailerOf(plan) : undefined),
  );
  const size = [0, 1].map((axis) => Math.max(...orders.map(({ plan }) => plan.size[axis]))) as Size;
  // One number for all who share the render lets them share its very messages.
  lastFrameNumber = (lastFrameNumber + 1) >>> 0;
  const number = lastFrameNumber;
  try {
    const frame = scene.startFrame(
      { ...view, size },
      {
        owner,
        ...stage.frameOptions(
          camera,
          orders.map(({ member }) => member),
        ),
      },
    );
    if (owner === stage) for (const delivery of deliveries) delivery.hurry = () => frame.passTo(camera);
    for (const group of groupByEncoding(deliveries)) {
      new Feed({ frame, number, plan: group[0].plan, hashes: commonHashes(group), onEnd }, group);
    }
  } catch (error) {
    for (const delivery of deliveries) delivery.fail(error as Error);
    return;
  }
  deliveries.forEach((delivery, index) => {
    delivery.begin(
      { frame: number, revision, following: orders[index].following },
      (delivery.feed as Feed).output.header,
    );
  });
}

function groupByEncoding(deliveries: Delivery[]): Iterable<Delivery[]> {
  const groups = new Map<string, Delivery[]>();
  for (const delivery of deliveries) {
    const { size, codec, quality, chroma, bandRows } = delivery.plan;
    const key = `${size} ${codec} ${quality} ${chroma} ${bandRows}`;
    if (!groups.get(key)?.push(delivery)) groups.set(key, [delivery]);
  }
  return groups.values();
}

/** The bands that the whole group has, or nothing if none of it wants bands skipped. */
function commonHashes(group: Delivery[]): Float64Array | undefined {
  const some = group.find(({ hashes }) => hashes)?.hashes;
  return some?.map((hash, index) => (group.every(({ hashes }) => hashes?.[index] === hash) ? hash : 0));
}
