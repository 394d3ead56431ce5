// `linecast/protocol`: what a client or a tool needs to speak to a server.
export type {
  AssetList,
  Camera,
  Edit,
  Invite,
  InviteRequest,
  ObjectSummary,
  Role,
  SceneFacts,
  SessionInfo,
  SessionList,
  UploadEvent,
  User,
} from './api.js';
export {
  BAND_CODECS,
  BAND_HEADER_BYTES,
  type BandCodec,
  type BandMessage,
  readBand,
} from './band.js';
export { ERROR_STATUS, type ErrorCode, type ErrorReport, LinecastError } from './errors.js';
export { DEFAULT_LIMITS, type Limits } from './limits.js';
export {
  type ClientMessage,
  clientMessageSchema,
  type EditMessage,
  type ErrorMessage,
  type FrameMessage,
  type Hit,
  PROTOCOL_VERSION,
  type ServerMessage,
  type ViewMessage,
  type WelcomeMessage,
} from './messages.js';
export { type Op, opSchema, type SceneDocument, type SceneObject, sceneSchema } from './scene.js';
export { type ViewOptions, viewSchema } from './view.js';
