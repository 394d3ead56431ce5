// Reading files that a test writes out, and describing what was read in a form that can be compared.
import { DEFAULT_LIMITS, type Limits } from '../../protocol/limits.js';
import { transformPoint } from '../../src/geometry/matrix.js';
import { readModel } from '../../src/import/read.js';
import type { MeshPart, Model } from '../../src/scene/model.js';

export type Files = Record<string, string | Uint8Array>;

export function inputsOf(files: Files) {
  return Object.entries(files).map(([name, content]) => ({ name, bytes: Buffer.from(content) }));
}

export function read(files: Files, limits: Partial<Limits> = {}): Promise<Model> {
  return readModel(inputsOf(files), { limits: { ...DEFAULT_LIMITS, ...limits } });
}

export const meshParts = (model: Model) => model.parts as MeshPart[];

export const rounded = (values: Iterable<number>) => [...values].map((value) => Number(value.toFixed(4)) + 0);

/** For each face, line or point of a part, one attribute at each of its corners. */
export function cornersOf({ mesh }: MeshPart, attribute: 'positions' | 'normals' | 'uvs' | 'colors') {
  const values = mesh[attribute];
  const width = values.length / (mesh.positions.length / 3);
  const corners = [...mesh.indices].map((index) => rounded(values.subarray(width * index, width * (index + 1))));
  const faces: number[][][] = [];
  while (corners.length > 0) {
    faces.push(
      corners.splice(0, mesh.ringSizes?.[faces.length] ?? { triangles: 3, lines: 2, points: 1 }[mesh.topology]),
    );
  }
  return faces;
}

/** Every face in world coordinates, as text such as "0,0,0 1,0,0 0,1,0". */
export function facesOf(model: Model): string[] {
  return meshParts(model).flatMap((part) =>
    cornersOf(part, 'positions').map((face) =>
      face.map((point) => rounded(transformPoint(part.matrix, point))).join(' '),
    ),
  );
}

/** A refusal with this code, whose message matches. */
export const refusal = (code: string, message: RegExp) => ({
  name: 'LinecastError',
  code,
  message: { asymmetricMatch: (text: string) => message.test(text), toString: () => `${message}` },
});
