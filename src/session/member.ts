// Somebody in a session: a user of this node or of another, or a watcher whom the others do not see.
import type { User } from '../../protocol/api.js';
import type { Mat4 } from '../geometry/types.js';
import type { Audience } from './audience.js';
import type { StreamView } from './plan.js';
import type { Stream } from './stream.js';
import type { Wire } from './wire.js';

export interface Member {
  user: User;
  view?: StreamView;
  /** Rises whenever the avatar may look different. */
  poseVersion: number;
  /** Worked out from the view when it is first needed. */
  head?: Mat4;
  /** Those on this node who follow this member. */
  audience?: Audience;
  /** The same for each frame, so that the engine keeps one. */
  onRedraw?: () => void;
  /** Only on the member's own node. */
  local?: Local;
}

export interface Local {
  wire: Wire;
  stream: Stream;
  leader?: Member;
  /** Tells which avatars the last frame showed, and in what pose. */
  avatarsDrawn: string;
  /** The stage's `poseVersion` when that was last known to be right. */
  avatarsChecked: number;
  /** The last frame had to do without something that is there now. */
  outdated: boolean;
}

export type LocalMember = Member & { local: Local };
