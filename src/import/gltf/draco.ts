// KHR_draco_mesh_compression, through Google's decoder. Its module lives for one file, since its heap never shrinks.
import type { Decoder, DecoderModule, Mesh } from 'draco3dgltf';
import { LinecastError } from '../../../protocol/errors.js';
import { checkLimit } from '../../../protocol/limits.js';
import type { Asset } from './asset.js';
import type { Primitive } from './schema.js';

type Packing = NonNullable<NonNullable<Primitive['extensions']>['KHR_draco_mesh_compression']>;

export interface DracoMesh {
  indices: Uint32Array;
  attributes: Map<string, Float32Array>;
}

export type DracoDecoder = (packing: Packing) => DracoMesh;

export async function createDracoDecoder(asset: Asset): Promise<DracoDecoder> {
  const draco = await (await import('draco3dgltf')).default.createDecoderModule();
  return (packing) => {
    const bytes = asset.bufferView(packing.bufferView);
    try {
      return decode(draco, asset, bytes, packing);
    } catch (error) {
      if (error instanceof LinecastError) throw error;
      const cause = error instanceof Error ? error.message : 'the decoder gave up';
      throw asset.source.error(`the Draco data in bufferViews[${packing.bufferView}] is damaged (${cause})`);
    }
  };
}

function decode(draco: DecoderModule, asset: Asset, bytes: Uint8Array, packing: Packing): DracoMesh {
  const [decoder, buffer, mesh] = [new draco.Decoder(), new draco.DecoderBuffer(), new draco.Mesh()];
  asset.spend(bytes.length);
  buffer.Init(new Int8Array(bytes.buffer, bytes.byteOffset, bytes.length), bytes.length);
  const status = decoder.DecodeBufferToMesh(buffer, mesh);
  if (!status.ok()) throw new Error(status.error_msg());
  checkLimit(asset.source.limits, 'maxPolygons', mesh.num_faces(), `Triangles in ${asset.source.file.name}`);
  const indices = new Uint32Array(
    copyOut(draco, asset, 12 * mesh.num_faces(), (size, at) => decoder.GetTrianglesUInt32Array(mesh, size, at)),
  );
  const wanted = Object.entries(packing.attributes).filter(([name]) => name !== 'TANGENT');
  const attributes = new Map(wanted.map(([name, id]) => [name, readAttribute(draco, asset, decoder, mesh, id)]));
  for (const object of [mesh, buffer, decoder]) draco.destroy(object);
  return { indices, attributes };
}

function readAttribute(draco: DecoderModule, asset: Asset, decoder: Decoder, mesh: Mesh, id: number): Float32Array {
  const attribute = decoder.GetAttributeByUniqueId(mesh, id);
  const size = 4 * mesh.num_points() * attribute.num_components();
  return new Float32Array(
    copyOut(draco, asset, size, (_, at) =>
      decoder.GetAttributeDataArrayForAllPoints(mesh, attribute, draco.DT_FLOAT32, size, at),
    ),
  );
}

/** Lets `write` fill some of the decoder's heap, and returns a copy. */
function copyOut(draco: DecoderModule, asset: Asset, size: number, write: (size: number, at: number) => void) {
  asset.spend(size);
  const at = draco._malloc(size);
  write(size, at);
  const { buffer } = draco.HEAPU8.slice(at, at + size);
  draco._free(at);
  return buffer;
}
