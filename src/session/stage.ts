// The revision that a session shows now, with the other users drawn into it (section 5.5 of the scanline paper).
import type { Camera, SceneFacts } from '../../protocol/api.js';
import type { ViewOptions } from '../../protocol/view.js';
import type { Mat4 } from '../geometry/types.js';
import type { FrameOptions } from '../pool/bands.js';
import type { Revision } from '../pool/engine.js';
import { chooseAvatars } from './avatars.js';
import type { LocalMember, Member } from './member.js';
import { sizeOf } from './plan.js';
import type { Roster } from './roster.js';

/** Users who rest are redrawn for the others' moves in turn: so many looked at and so many redrawn in each beat. */
const BEAT_MS = 50;
const CHECKS_PER_BEAT = 32;
const REDRAWS_PER_BEAT = 2;
/** A head this close to one's own, as a share of the distance to the target, is not drawn. */
const PERSONAL_SPACE = 0.01;

type Posed = Member & { head: Mat4 };

export class Stage {
  /** Rises whenever any avatar may look different. */
  private poseVersion = 0;
  private timer?: NodeJS.Timeout;
  /** Whose turn it is, among the local members. */
  private turns: Iterator<LocalMember> = [][Symbol.iterator]();
  /** Something has changed since this round of turns began. */
  private unsettled = false;

  constructor(
    private readonly roster: Roster,
    public scene: Revision,
    public revision: number,
  ) {}

  facts(): SceneFacts {
    const { bounds, camera, page, document } = this.scene;
    return { revision: this.revision, bounds, camera, page, shadows: document.shadows };
  }

  /** Takes over the caller's hold on `scene`. */
  show(scene: Revision, revision: number): void {
    this.scene.release();
    this.scene = scene;
    this.revision = revision;
    // A view that names no camera moves with the scene's bounds.
    for (const member of this.roster.members.values()) member.head = undefined;
    this.roster.announceScene(() => ({ type: 'scene', ...this.facts() }));
    // All fall due before any starts, so that followers are ready for their leader's render.
    for (const { local } of this.roster.locals) local.stream.invalidate(false);
    for (const { local } of this.roster.locals) local.stream.resume();
  }

  /** A member's avatar has moved, changed, come or gone. */
  posed(member: Member): void {
    member.head = undefined;
    member.poseVersion = ++this.poseVersion;
    if (this.roster.locals.size > (this.roster.locals.has(member as LocalMember) ? 1 : 0)) this.takeTurns();
  }

  /** The member's last frame could now be drawn better, as a name tag or a mosaic has been built since. */
  private outdated(member: Member): void {
    for (const { local } of [member, ...(member.audience?.followers ?? [])]) if (local) local.outdated = true;
    this.takeTurns();
  }

  /** The options for a frame through the camera of `member`, which `takers` are about to get. */
  frameOptions(member: Member, takers: LocalMember[]): Pick<FrameOptions, 'avatars' | 'onRedraw'> {
    const seen = this.seenBy(member);
    const drawn = { avatarsDrawn: signatureOf(seen), avatarsChecked: this.poseVersion, outdated: false };
    for (const { local } of takers) Object.assign(local, drawn);
    member.onRedraw ??= () => this.outdated(member);
    return {
      avatars: seen.map(({ user, head, view }) => ({ name: user.name, color: user.color, head, hands: view?.hands })),
      onRedraw: member.onRedraw,
    };
  }

  /** The scene's own camera stands in if an edit has taken away the one that the view names. Its frame will say so. */
  cameraOf(view: ViewOptions): Camera {
    try {
      return this.scene.cameraOf(view);
    } catch {
      return this.scene.camera;
    }
  }

  close(): void {
    clearTimeout(this.timer);
    this.scene.release();
  }

  private seenBy(member: Member): Posed[] {
    const { view } = member;
    if (!view?.avatars || this.roster.members.size < (this.roster.members.has(member.user.id) ? 2 : 1)) return [];
    const camera = this.cameraOf(view);
    const [width, height] = sizeOf(view);
    const distance = Math.hypot(...camera.target.map((value, axis) => value - camera.eye[axis]));
    return chooseAvatars(this.others(member), camera, width / height, distance * PERSONAL_SPACE);
  }

  private others(self: Member): Posed[] {
    const others: Posed[] = [];
    for (const member of this.roster.members.values()) {
      if (member === self || !member.view || member.user.following) continue;
      // The reader of a flat drawing has no avatar, unless they are in VR.
      if (this.scene.page && !member.view.hands?.length) continue;
      try {
        member.head ??= member.view.head ?? this.scene.headOf(member.view);
        others.push(member as Posed);
      } catch {} // Without a camera, there is no avatar.
    }
    return others;
  }

  private takeTurns(): void {
    this.unsettled = true;
    this.timer ??= setTimeout(() => this.beat(), BEAT_MS);
  }

  private beat(): void {
    this.timer = undefined;
    for (let checks = 0, redraws = 0; checks < CHECKS_PER_BEAT && redraws < REDRAWS_PER_BEAT; checks++) {
      const turn = this.turns.next();
      if (turn.done && !this.unsettled) return;
      if (turn.done) {
        this.turns = this.roster.locals.values();
        this.unsettled = false;
        if (checks > 0) break;
      } else if (this.redrawIfChanged(turn.value)) redraws++;
    }
    this.timer = setTimeout(() => this.beat(), BEAT_MS);
  }

  private redrawIfChanged(member: LocalMember): boolean {
    if (!member.local.outdated && !this.seesChange(member)) return false;
    // Followers first, so that they are ready for their leader's render.
    for (const { local } of [...(member.audience?.followers ?? []), member]) {
      local.outdated = false;
      local.stream.touch();
    }
    return true;
  }

  private seesChange(member: LocalMember): boolean {
    const { local } = member;
    if (local.avatarsChecked === this.poseVersion || !member.view) return false;
    local.avatarsChecked = this.poseVersion;
    return signatureOf(this.seenBy(local.leader ?? member)) !== local.avatarsDrawn;
  }
}

const signatureOf = (seen: Member[]) => seen.map(({ poseVersion }) => poseVersion).join();
