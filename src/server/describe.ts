// What a caller is told of a session. A viewer gets pixels and names, and never the geometry.
import type { ObjectSummary, Role, SessionInfo } from '../../protocol/api.js';
import type { Session } from '../session/session.js';

export function describeSession(session: Session, role: Role): SessionInfo {
  const { stage, roster } = session.room;
  const seesGeometry = role !== 'viewer';
  const objects = session.document.objects.map((object): ObjectSummary => {
    const { id, type, name, visible = true } = object;
    const color = 'material' in object ? object.material?.color : undefined;
    return { id, type, name, visible, color, bounds: seesGeometry ? stage.scene.boundsOf(id) : undefined };
  });
  return {
    id: session.id,
    role,
    ...stage.facts(),
    scene: seesGeometry ? session.document : undefined,
    objects,
    users: roster.users(),
    // A warning may quote from a file.
    warnings: seesGeometry ? stage.scene.warnings : [],
  };
}
