// Builds an `image` object: a picture's rectangle, centred on the origin at the size asked for.
import type { ImageObject } from '../../../protocol/objects/basic.js';
import type { Bounds } from '../../geometry/types.js';
import type { MeshPart } from '../model.js';
import type { Builder } from './builder.js';

export const buildImage: Builder<ImageObject> = async (object, context) => {
  const picture = await context.readPicture(object.asset, object.name ?? object.id);
  const [columns, rows] = (picture.page as Bounds).max;
  const width = object.width ?? ((object.height ?? rows) * columns) / rows;
  const height = object.height ?? (width * rows) / columns;
  const [x, y] = [width / 2, height / 2];
  const { mesh, material } = picture.parts[0] as MeshPart;
  const matrix = [width / columns, 0, 0, 0, 0, height / rows, 0, 0, 0, 0, width / columns, 0, -x, -y, 0, 1];
  return { parts: [{ kind: 'mesh', mesh, material, matrix }], page: { min: [-x, -y, 0], max: [x, y, 0] } };
};
