// Draws into the headset: the newest frame, reprojected for each eye, and the controllers' rays. The only WebGL here.
import type { Mat4 } from '../vector.js';

const PICTURE_VERTEX = `attribute vec2 corner; uniform mat3 warp; varying vec3 drawn;
void main() { drawn = warp * vec3(corner, 1.); gl_Position = vec4(corner, 0., 1.); }`;

// `columns` holds the edges of this eye's half, and half a texel. Beyond the margin, the picture fades to black.
const PICTURE_FRAGMENT = `precision highp float; uniform sampler2D frame; uniform vec3 columns; varying vec3 drawn;
void main() {
  vec2 at = drawn.xy / drawn.z;
  float u = clamp(mix(columns.x, columns.y, .5 + .5 * at.x), columns.x + columns.z, columns.y - columns.z);
  float shown = step(0., drawn.z) * (1. - smoothstep(1., 1.1, max(abs(at.x), abs(at.y))));
  gl_FragColor = vec4(texture2D(frame, vec2(u, .5 - .5 * at.y)).rgb * shown, 1.);
}`;

// The same four corners make a ribbon 4 mm wide and 3 m long, which thins to nothing.
const RAY_VERTEX = `attribute vec2 corner; uniform mat4 toClip;
void main() { gl_Position = toClip * vec4(.001 * corner.x * (1. - corner.y), 0., -1.5 - 1.5 * corner.y, 1.); }`;
const RAY_FRAGMENT = 'void main() { gl_FragColor = vec4(.95, .71, .36, 1.); }';

export class Display {
  readonly gl: WebGLRenderingContext;
  readonly #picture: WebGLProgram;
  readonly #ray: WebGLProgram;
  #frameWidth = 0;

  constructor() {
    const gl = document.createElement('canvas').getContext('webgl', { xrCompatible: true, antialias: false });
    if (!gl) throw new Error('VR needs WebGL, which this browser has turned off');
    this.gl = gl;
    this.#picture = this.#link(PICTURE_VERTEX, PICTURE_FRAGMENT);
    this.#ray = this.#link(RAY_VERTEX, RAY_FRAGMENT);
    gl.bindBuffer(gl.ARRAY_BUFFER, gl.createBuffer());
    gl.bufferData(gl.ARRAY_BUFFER, new Float32Array([-1, -1, 1, -1, -1, 1, 1, 1]), gl.STATIC_DRAW);
    gl.enableVertexAttribArray(0);
    gl.vertexAttribPointer(0, 2, gl.FLOAT, false, 0, 0);
    gl.bindTexture(gl.TEXTURE_2D, gl.createTexture());
    gl.texParameteri(gl.TEXTURE_2D, gl.TEXTURE_MIN_FILTER, gl.LINEAR);
    for (const wrap of [gl.TEXTURE_WRAP_S, gl.TEXTURE_WRAP_T]) gl.texParameteri(gl.TEXTURE_2D, wrap, gl.CLAMP_TO_EDGE);
  }

  /** Takes a frame with both eyes side by side. */
  upload(frame: HTMLCanvasElement): void {
    const { gl } = this;
    gl.texImage2D(gl.TEXTURE_2D, 0, gl.RGBA, gl.RGBA, gl.UNSIGNED_BYTE, frame);
    this.#frameWidth = frame.width;
  }

  begin(layer: XRWebGLLayer): void {
    this.gl.bindFramebuffer(this.gl.FRAMEBUFFER, layer.framebuffer);
    this.gl.clearColor(0, 0, 0, 1);
    this.gl.clear(this.gl.COLOR_BUFFER_BIT);
  }

  /** `warp` comes from `reprojection`. Each of `rays` takes a controller's space to this eye's clip space. */
  drawEye({ x, y, width, height }: XRViewport, side: number, warp: number[], rays: Mat4[]): void {
    const { gl } = this;
    const middle = (this.#frameWidth >> 1) / this.#frameWidth;
    const [left, right] = side ? [middle, 1] : [0, middle];
    gl.viewport(x, y, width, height);
    gl.useProgram(this.#picture);
    gl.uniformMatrix3fv(gl.getUniformLocation(this.#picture, 'warp'), false, warp);
    gl.uniform3f(gl.getUniformLocation(this.#picture, 'columns'), left, right, 0.5 / this.#frameWidth);
    gl.drawArrays(gl.TRIANGLE_STRIP, 0, 4);
    gl.useProgram(this.#ray);
    for (const toClip of rays) {
      gl.uniformMatrix4fv(gl.getUniformLocation(this.#ray, 'toClip'), false, toClip);
      gl.drawArrays(gl.TRIANGLE_STRIP, 0, 4);
    }
  }

  close(): void {
    this.gl.getExtension('WEBGL_lose_context')?.loseContext();
  }

  #link(vertexSource: string, fragmentSource: string): WebGLProgram {
    const { gl } = this;
    const program = gl.createProgram();
    for (const source of [vertexSource, fragmentSource]) {
      const shader = gl.createShader(source === vertexSource ? gl.VERTEX_SHADER : gl.FRAGMENT_SHADER) as WebGLShader;
      gl.shaderSource(shader, source);
      gl.compileShader(shader);
      gl.attachShader(program, shader);
    }
    gl.bindAttribLocation(program, 0, 'corner');
    gl.linkProgram(program);
    if (gl.getProgramParameter(program, gl.LINK_STATUS)) return program;
    throw new Error(`A VR shader does not compile: ${gl.getProgramInfoLog(program)}`);
  }
}
