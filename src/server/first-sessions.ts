// The sessions that a server starts with: one for each file that it was given, or the museum.
// What a store remembers of them is kept, edits included.

import { basename } from 'node:path';
import { LinecastError } from '../../protocol/errors.js';
import type { SceneDocument } from '../../protocol/scene.js';
import type { Engine, Imported } from '../pool/engine.js';
import { assetsOf } from '../scene/edits.js';
import { sha256 } from '../scene/objects/fields.js';
import { fold, type Progress } from '../session/session.js';
import type { Sessions, Upload } from '../session/sessions.js';
import type { OpenedSession, Store } from '../store/store.js';
import type { Settings } from './options.js';

interface Host {
  engine: Engine;
  store: Store;
  sessions: Sessions;
  warn(session: string, message: string): void;
}

/** The lower-cased stem, with a number if an earlier file has the same. */
export function sessionIdsOf(paths: string[]): string[] {
  const ids = new Set<string>();
  for (const path of paths) {
    const name = basename(path).toLowerCase().normalize();
    const stem = name.replace(/(?<=.)\.gz$/, '').replace(/(?<=.)\.[^.]*$/, '');
    const base =
      stem
        .replace(/[^\p{L}\p{M}\p{N} _.+()-]/gu, '-')
        .replace(/^[^\p{L}\p{N}_]+/u, '')
        .slice(0, 100) || 'scene';
    let id = base;
    for (let number = 2; ids.has(id); number++) id = `${base}-${number}`;
    ids.add(id);
  }
  return [...ids];
}

/** `firstFile` is the import of `files[0]`, if that is under way. */
export async function addFirstSessions(
  host: Host,
  { files = [], museum, onProgress }: Settings,
  firstFile?: Promise<Imported>,
): Promise<void> {
  for (const [index, id] of sessionIdsOf(files).entries()) {
    const progress = { onProgress: (stage: string, fraction: number) => onProgress?.(files[index], stage, fraction) };
    const upload = await ((index === 0 && firstFile) || host.engine.importPath(files[index], progress));
    await adopt(host, id, upload, progress);
    upload.assets.clear();
    const warnings = await host.sessions.use(id, (session) => session.room.stage.scene.warnings);
    for (const warning of new Set([...upload.warnings, ...warnings])) host.warn(id, warning);
  }
  if (!museum) return;
  const upload = await (await import('../scene/museum/index.js')).museum();
  await adopt(host, 'museum', upload, { onProgress: (stage, fraction) => onProgress?.('museum', stage, fraction) });
}

/** Tells a file's scene from others, and names its asset if it has only one. */
function sourceOf(document: SceneDocument): string {
  const assets = assetsOf(document);
  const isModel = document.objects.length === 1 && assets.length === 1;
  return [sha256(JSON.stringify(document)), ...(isModel ? assets : [])].join(' ');
}

async function adopt(host: Host, id: string, upload: Upload, progress?: Progress): Promise<void> {
  const source = sourceOf(upload.document);
  const stored = await host.store.open(id);
  stored?.log.close();
  if (stored && stored.source === undefined) {
    return host.warn(
      id,
      'A session of this name was uploaded, and is served in place of the file; delete it to serve the file',
    );
  }
  if (stored?.source === source) return host.sessions.use(id, () => {});
  const document = stored ? carryEditsOver(host, id, stored, upload.document, source) : upload.document;
  try {
    await host.sessions.put(id, { ...upload, document }, { ...progress, source, replace: stored !== undefined });
  } catch (error) {
    // Nodes that start together all try.
    if (!(error instanceof LinecastError && error.code === 'conflict')) throw error;
  }
}

/** The file has changed. A model takes the old one's place among the edits; anything else starts afresh. */
function carryEditsOver(
  host: Host,
  id: string,
  stored: OpenedSession,
  fresh: SceneDocument,
  source: string,
): SceneDocument {
  const [oldAsset, newAsset] = [stored.source, source].map((text) => text?.split(' ')[1]);
  const edited = fold(stored.snapshot.document, stored.edits);
  if (sourceOf(edited) === stored.source) return fresh;
  if (!oldAsset || !newAsset) {
    host.warn(id, 'The file has changed, so the session starts from it again, without its edits');
    return fresh;
  }
  const objects = edited.objects.map((object) =>
    'asset' in object && object.asset === oldAsset ? { ...object, asset: newAsset } : object,
  );
  return { ...edited, objects };
}
