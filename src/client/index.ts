// `linecast/client`, for browsers and Node. In a browser, importing it defines `<linecast-view>`.
import { LinecastView } from './element.js';

export type { Camera, SceneFacts, User } from '../../protocol/api.js';
export { LinecastError } from '../../protocol/errors.js';
export type { Hit } from '../../protocol/messages.js';
export type { Op } from '../../protocol/scene.js';
export type { ConnectOptions } from './address.js';
export { connect, type LinecastClient, type Status, type View } from './client.js';
export type { Frame, FrameSink } from './inbox.js';
export type { Navigation } from './navigation.js';
export { canvasSink } from './painter.js';
export type { DisplayOptions } from './views.js';
export { LinecastView };

declare global {
  interface HTMLElementTagNameMap {
    'linecast-view': LinecastView;
  }
}

if (globalThis.customElements && !customElements.get('linecast-view')) {
  customElements.define('linecast-view', LinecastView);
}
