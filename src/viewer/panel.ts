// What a side panel is, and what it may use of the open session.
import type { ObjectSummary, SessionInfo } from '../../protocol/api.js';
import type { Op } from '../client/index.js';
import type { IconName } from './icons.js';

export interface PanelContext {
  /** The session as last fetched. It has the scene document for editors only. */
  readonly info: SessionInfo;
  readonly canEdit: boolean;
  /** Calls back after `info` has changed, for as long as the panel is open. */
  onChange(listener: () => void): void;
  /** Applies an edit and says whether it held. A refusal is shown to the user. */
  edit(ops: Op[]): Promise<boolean>;
  /** For sliders and drags: one update is under way at a time, and those that wait are merged. */
  update(id: ObjectSummary['id'], set: Record<string, unknown>): void;
  /** JSON from a path below the session's address, such as `volumes`. A body makes it a POST. Throws LinecastError. */
  request<Result>(path: string, body?: unknown): Promise<Result>;
  /** Shows a short message. */
  notify(text: string): void;
}

export interface Panel<Context = PanelContext> {
  title: string;
  icon: IconName;
  /** Whether this session has any use for the panel. Always, if left out. */
  available?(context: Context): boolean;
  /** Called each time that the panel opens. */
  create(context: Context): HTMLElement;
}
