// The parts of glTF 2.0 and its extensions that are read, with the defaults of the specification.
import { z } from 'zod';

const index = z.int().nonnegative();
const offset = index.default(0);
const name = z.string().optional().catch(undefined);
const vec2 = z.tuple([z.number(), z.number()]);
const vec3 = z.tuple([z.number(), z.number(), z.number()]);
const vec4 = z.tuple([z.number(), z.number(), z.number(), z.number()]);
const attributes = z.record(z.string(), index);
const list = <T extends z.ZodType>(item: T) => z.array(item).default([]);
const extensions = <T extends z.ZodRawShape>(shape: T) => z.object(shape).partial().optional();

const meshopt = z.object({
  buffer: index,
  byteOffset: offset,
  byteLength: index,
  byteStride: z.int().min(1).max(256),
  count: index,
  mode: z.enum(['ATTRIBUTES', 'TRIANGLES', 'INDICES']),
  filter: z.enum(['NONE', 'OCTAHEDRAL', 'QUATERNION', 'EXPONENTIAL', 'COLOR']).default('NONE'),
});

const bufferView = z.object({
  buffer: index,
  byteOffset: offset,
  byteLength: index,
  byteStride: index.optional(),
  extensions: extensions({ EXT_meshopt_compression: meshopt, KHR_meshopt_compression: meshopt }),
});

const componentType = z.literal([5120, 5121, 5122, 5123, 5125, 5126]);

const accessor = z.object({
  bufferView: index.optional(),
  byteOffset: offset,
  componentType,
  normalized: z.boolean().default(false),
  count: index,
  type: z.enum(['SCALAR', 'VEC2', 'VEC3', 'VEC4', 'MAT2', 'MAT3', 'MAT4']),
  sparse: z
    .object({
      count: index,
      indices: z.object({ bufferView: index, byteOffset: offset, componentType }),
      values: z.object({ bufferView: index, byteOffset: offset }),
    })
    .optional(),
});

const primitive = z.object({
  attributes,
  indices: index.optional(),
  material: index.optional(),
  mode: z.int().min(0).max(6).default(4),
  targets: list(attributes),
  extensions: extensions({ KHR_draco_mesh_compression: z.object({ bufferView: index, attributes }) }),
});

const textureInfo = z.object({
  index,
  texCoord: offset,
  extensions: extensions({
    KHR_texture_transform: z.object({
      offset: vec2.default([0, 0]),
      rotation: z.number().default(0),
      scale: vec2.default([1, 1]),
      texCoord: index.optional(),
    }),
  }),
});

const material = z.object({
  pbrMetallicRoughness: z
    .object({ baseColorFactor: vec4, baseColorTexture: textureInfo, metallicRoughnessTexture: z.unknown() })
    .partial()
    .optional(),
  normalTexture: z.unknown().optional(),
  occlusionTexture: z.unknown().optional(),
  emissiveFactor: vec3.default([0, 0, 0]),
  emissiveTexture: textureInfo.optional(),
  alphaMode: z.enum(['OPAQUE', 'MASK', 'BLEND']).default('OPAQUE'),
  alphaCutoff: z.number().default(0.5),
  doubleSided: z.boolean().default(false),
  extensions: extensions({
    KHR_materials_unlit: z.object({}),
    KHR_materials_emissive_strength: z.object({ emissiveStrength: z.number().default(1) }),
    KHR_materials_transmission: z.object({ transmissionFactor: z.number().default(0) }),
    KHR_materials_pbrSpecularGlossiness: z.object({ diffuseFactor: vec4, diffuseTexture: textureInfo }).partial(),
  }),
});

const imageSource = z.object({ source: index.optional() });

const node = z.object({
  name,
  children: list(index),
  matrix: z.array(z.number()).length(16).optional(),
  translation: vec3.optional(),
  rotation: vec4.optional(),
  scale: vec3.optional(),
  mesh: index.optional(),
  skin: index.optional(),
  camera: index.optional(),
  weights: z.array(z.number()).optional(),
  extensions: extensions({
    KHR_lights_punctual: z.object({ light: index }),
    KHR_node_visibility: z.object({ visible: z.boolean().default(true) }),
    EXT_mesh_gpu_instancing: z.object({ attributes }),
  }),
});

const light = z.object({
  type: z.enum(['directional', 'point', 'spot']),
  color: vec3.default([1, 1, 1]),
  intensity: z.number().default(1),
  range: z.number().optional(),
});

const camera = z.object({
  name,
  perspective: z.object({ yfov: z.number() }).optional(),
  orthographic: z.object({ ymag: z.number() }).optional(),
});

export const gltfSchema = z.object({
  extensionsUsed: list(z.string()),
  extensionsRequired: list(z.string()),
  buffers: list(z.object({ uri: z.string().optional() })),
  bufferViews: list(bufferView),
  accessors: list(accessor),
  images: list(z.object({ name, uri: z.string().optional(), bufferView: index.optional() })),
  samplers: list(z.object({ magFilter: index, wrapS: index, wrapT: index }).partial()),
  textures: list(
    imageSource.extend({
      sampler: index.optional(),
      extensions: extensions({ EXT_texture_webp: imageSource }),
    }),
  ),
  materials: list(material),
  meshes: list(z.object({ name, primitives: list(primitive), weights: list(z.number()) })),
  skins: list(z.object({ joints: z.array(index), inverseBindMatrices: index.optional() })),
  cameras: list(camera),
  nodes: list(node),
  scenes: list(z.object({ nodes: list(index) })),
  scene: index.optional(),
  animations: list(z.unknown()),
  extensions: extensions({ KHR_lights_punctual: z.object({ lights: list(light) }) }),
});

export type Gltf = z.infer<typeof gltfSchema>;
export type Accessor = z.infer<typeof accessor>;
export type Primitive = z.infer<typeof primitive>;
export type TextureInfo = z.infer<typeof textureInfo>;
export type GltfNode = z.infer<typeof node>;
export type Meshopt = z.infer<typeof meshopt>;
