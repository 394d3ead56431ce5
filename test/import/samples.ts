// Small files of our own, one or two for each format. The tests vary them and the fuzzer mutates them.
import { PNG } from 'pngjs';

export function picture(): Buffer {
  const png = new PNG({ width: 2, height: 2 });
  png.data.set([255, 0, 0, 255, 0, 255, 0, 255, 0, 0, 255, 255, 255, 255, 0, 255]);
  return PNG.sync.write(png);
}

export const OBJ = `# A house front, façade
mtllib house.mtl
v 0 0 0
v 1.5 0 0
v 1.5 1.25 0
v 0.75 2.5 0
v 0 1.25 0
v 0.5 0.5 -1.5
vt 0 0
vt 1 0
vt 1 0.5
vn 0 0 1
usemtl façade
f 1/1/1 2/2/1 3/3/1 4/3/1 5/1/1
usemtl roof
s 1
f 3 6 4
f 4 6 5
l 1 6 2
p 6
`;

export const MTL = `newmtl façade
Kd 1 0.5 0.25
map_Kd -s 2 2 brick.png
newmtl roof
Kd 0.5 0 0
d 0.5
`;

const facet = (...corners: string[]) =>
  `facet normal 0 0 0\nouter loop\n${corners.map((corner) => `vertex ${corner}\n`).join('')}endloop\nendfacet\n`;

export const STL = `solid café\n${facet('0 0 0', '1.5 0 0', '1.5 2.25 0')}${facet('0 0 0', '1.5 2.25 0', '0 2.25 0')}endsolid café\n`;
export const STL_FACES = ['0,0,0 1.5,0,0 1.5,2.25,0', '0,0,0 1.5,2.25,0 0,2.25,0'];

export function binaryStl({ header = '', count = 2, attribute = 0 } = {}): Buffer {
  const bytes = Buffer.alloc(84 + 2 * 50);
  bytes.write(header, 'latin1');
  bytes.writeUInt32LE(count, 80);
  for (const [index, face] of STL_FACES.entries()) {
    for (const [at, value] of face.split(/[ ,]/).entries()) bytes.writeFloatLE(Number(value), 96 + 50 * index + 4 * at);
    bytes.writeUInt16LE(attribute, 132 + 50 * index);
  }
  return bytes;
}

export const PLY = `ply
format ascii 1.0
comment café
element vertex 5
property float x
property float y
property float z
property uchar red
property uchar green
property uchar blue
element face 2
property list uchar int vertex_indices
end_header
0 0 0 255 0 0
1.5 0 0 0 255 0
1.5 2.25 0 0 0 255
0 2.25 0 255 255 255
0.5 3.5 1 0 0 0
4 0 1 2 3
3 3 2 4
`;

const WRITERS = {
  char: 'Int8',
  uchar: 'Uint8',
  short: 'Int16',
  ushort: 'Uint16',
  int: 'Int32',
  uint: 'Uint32',
  float: 'Float32',
  double: 'Float64',
};
export const PLY_TYPES = Object.keys(WRITERS);

/** A binary PLY from its header lines and its values, each with its type. */
function binaryPly(order: 'little' | 'big', header: string[], values: [string, number][], eol = '\n'): Buffer {
  const data = values.map(([type, value]) => {
    const view = new DataView(new ArrayBuffer(Number(WRITERS[type].replace(/\D/g, '')) / 8));
    view[`set${WRITERS[type]}`](0, value, order === 'little');
    return new Uint8Array(view.buffer);
  });
  const lines = ['ply', `format binary_${order}_endian 1.0`, ...header, 'end_header', ''];
  return Buffer.concat([Buffer.from(lines.join(eol)), ...data]);
}

/** A triangle of the given number type, whose first data byte is that of a line feed if the type is a byte. */
export function plyTriangle(order: 'little' | 'big', type: string, eol?: string): Buffer {
  const header = [
    'element vertex 3',
    ...['x', 'y', 'z'].map((axis) => `property ${type} ${axis}`),
    'element face 1',
    `property list ${type} ${type} vertex_indices`,
  ];
  return binaryPly(
    order,
    header,
    [10, 0, 0, 0, 20, 0, 0, 0, 30, 3, 0, 1, 2].map((value) => [type, value]),
    eol,
  );
}

export const SVG = `<?xml version="1.0"?>
<!DOCTYPE svg [<!ENTITY blue "#0000ff">]>
<svg xmlns="http://www.w3.org/2000/svg" xmlns:xlink="http://www.w3.org/1999/xlink" width="40" height="30" viewBox="0 0 80 60">
<style>.warm, g > circle { fill: url(#fade); stroke: &blue; }</style>
<defs>
<linearGradient id="base"><stop offset="0" stop-color="red"/><stop offset="1" stop-color="rgb(0, 128, 0)"/></linearGradient>
<radialGradient id="fade" xlink:href="#base" r="0.75"/>
<clipPath id="window"><rect x="5" y="5" width="60" height="40" rx="4"/></clipPath>
<mask id="veil"><ellipse cx="40" cy="30" rx="30" ry="20" fill="white"/></mask>
<marker id="tip" orient="auto"><path d="M0 0L3 1.5L0 3z"/></marker>
<symbol id="leaf" viewBox="0 0 10 10"><path d="M0 0Q10 0 10 10C5 10 0 5 0 0Z"/></symbol>
</defs>
<g id="façade" clip-path="url(#window)" opacity="0.5" transform="rotate(10 40 30)">
<circle cx="20" cy="20" r="12.5"/>
<use xlink:href="#leaf" x="30" width="20" height="20"/>
</g>
<polyline class="warm" points="5,55 30,40 70,55" stroke-dasharray="4 2" marker-end="url(#tip)"/>
<path d="M50 30a10 5 30 1 0 10 10" mask="url(#veil)"/>
<text x="5" y="55" font-size="12">Hé <tspan font-weight="bold">A</tspan></text>
</svg>
`;

export const GEOJSON = `{"type": "FeatureCollection", "features": [
{"type": "Feature", "properties": {"name": "Île", "fill": "#ff0000"}, "geometry": {"type": "MultiPolygon", "coordinates":
[[[[10, 50], [10.5, 50], [10.5, 50.5], [10, 50.5], [10, 50]], [[10.1, 50.1], [10.1, 50.2], [10.2, 50.2], [10.1, 50.1]]]]}},
{"type": "Feature", "id": 7, "properties": null, "geometry": {"type": "GeometryCollection", "geometries": [
{"type": "LineString", "coordinates": [[10, 50, 120], [10.75, 50.25, 130]]}, {"type": "Point", "coordinates": [10.25, 50.75]}]}}
]}
`;

/** A glTF with one triangle in accessor 0. `arrays` become accessors 1, 2 and so on, and `more` replaces top-level keys. */
export function gltfWith(more: object = {}, ...arrays: [Float32Array | Uint16Array, string][]) {
  const all: typeof arrays = [[new Float32Array([0, 0, 0, 1, 0, 0, 0, 1, 0]), 'VEC3'], ...arrays];
  const widths = { SCALAR: 1, VEC2: 2, VEC3: 3, VEC4: 4, MAT4: 16 };
  return {
    asset: { version: '2.0' },
    buffers: all.map(([array]) => ({
      uri: `data:application/octet-stream;base64,${Buffer.from(array.buffer).toString('base64')}`,
    })),
    bufferViews: all.map(([array], buffer) => ({ buffer, byteLength: array.byteLength })),
    accessors: all.map(([array, type], bufferView) => ({
      bufferView,
      type,
      count: array.length / widths[type],
      componentType: array instanceof Float32Array ? 5126 : 5123,
    })),
    meshes: [{ primitives: [{ attributes: { POSITION: 0 } }] }],
    nodes: [{ mesh: 0 }],
    scenes: [{ nodes: [0] }],
    ...more,
  };
}

/** A textured, morphed and skinned triangle under a light and a camera. */
export const GLTF = JSON.stringify(
  gltfWith(
    {
      images: [{ name: 'brick', uri: `data:image/png;base64,${picture().toString('base64')}` }],
      textures: [{ source: 0 }],
      materials: [{ name: 'façade', pbrMetallicRoughness: { baseColorTexture: { index: 0 } }, alphaMode: 'MASK' }],
      meshes: [
        {
          weights: [0.5],
          primitives: [
            {
              attributes: { POSITION: 0, TEXCOORD_0: 1, JOINTS_0: 2, WEIGHTS_0: 3 },
              indices: 4,
              material: 0,
              mode: 5,
              targets: [{ POSITION: 0 }],
            },
          ],
        },
      ],
      skins: [{ joints: [1] }],
      cameras: [{ perspective: { yfov: 1 } }],
      extensions: { KHR_lights_punctual: { lights: [{ type: 'point', intensity: 50 }] } },
      nodes: [
        { children: [1, 2, 3], mesh: 0, scale: [1, 2, 1] },
        { translation: [2, 0, 0], rotation: [0, 0, 0, 1] },
        { mesh: 0, skin: 0 },
        { translation: [0, 0, 5], camera: 0, extensions: { KHR_lights_punctual: { light: 0 } } },
      ],
    },
    [new Float32Array([0, 0, 1, 0, 0, 1]), 'VEC2'],
    [new Uint16Array(12), 'VEC4'],
    [new Float32Array([1, 0, 0, 0, 1, 0, 0, 0, 1, 0, 0, 0]), 'VEC4'],
    [new Uint16Array([0, 1, 2]), 'SCALAR'],
  ),
  null,
  1,
);

export function glbOf(json: object, binary: Uint8Array): Buffer {
  const text = Buffer.from(JSON.stringify(json).padEnd(Math.ceil(JSON.stringify(json).length / 4) * 4));
  const words = (...values: number[]) => new Uint8Array(new Uint32Array(values).buffer);
  const total = 28 + text.length + binary.length;
  return Buffer.concat([
    words(0x46546c67, 2, total, text.length, 0x4e4f534a),
    text,
    words(binary.length, 0x4e4942),
    binary,
  ]);
}
