// A structure set as one fixed model, for a `model` object. A session of its own keeps the structures editable.

import type { Part } from '../../scene/model.js';
import { buildSlice, buildStructure } from '../../scene/objects/contours.js';
import { overrideMaterial } from '../../scene/objects/material.js';
import type { Contents } from '../read.js';
import type { InputFile, Source } from '../source.js';
import { importDicom } from './document.js';

export async function readDicom({ limits }: Source, files: InputFile[]): Promise<Contents> {
  const { document, assets, warnings } = importDicom(files, limits);
  const context = { limits, readAsset: async (hash: string) => assets.get(hash) as Uint8Array };
  const parts: Part[] = [];
  for (const object of document.objects) {
    if (object.visible === false || (object.type !== 'structure' && object.type !== 'slice')) continue;
    const built = await (object.type === 'slice' ? buildSlice(object, context) : buildStructure(object, context));
    for (const part of built.parts) {
      parts.push({ ...part, name: object.name, material: overrideMaterial(part.material, object.material ?? {}) });
    }
  }
  return { parts, cameras: document.camera ? [{ up: [0, 0, 1], ...document.camera }] : [], warnings };
}
