import type { Page } from 'playwright-core';
import { beforeAll, describe, expect, it } from 'vitest';
import { pathBox } from '../../src/geometry/curves.js';
import { launchChromium } from '../browser/support.js';
import { paint } from '../support/drawings.js';
import { hasProgram } from '../support/needs.js';
import { read, refusal } from './support.js';

const SIDE = 100;
const NAMESPACES = 'xmlns="http://www.w3.org/2000/svg" xmlns:xlink="http://www.w3.org/1999/xlink"';
const svg = (body: string, size = `width="${SIDE}" height="${SIDE}"`) => `<svg ${NAMESPACES} ${size}>${body}</svg>`;
const readSvg = (text: string, limits = {}) => read({ 'a.svg': text }, limits);
const shapesIn = (layers) => layers.flatMap((layer) => (layer.kind === 'group' ? shapesIn(layer.layers) : [layer]));
const shapesOf = async (body: string) => shapesIn((await readSvg(svg(body))).parts[0].drawing.layers);

/** Runs in the browser: the file as straight-alpha RGBA. */
async function drawInBrowser({ text, width, height }) {
  const image = new Image();
  image.src = `data:image/svg+xml,${encodeURIComponent(text)}`;
  await image.decode();
  const context = new OffscreenCanvas(width, height).getContext('2d');
  context.drawImage(image, 0, 0, width, height);
  return context.getImageData(0, 0, width, height).data.join();
}

/** The share of pixels on which we and the browser differ clearly, and the share that the browser paints. */
async function compareWith(tab: Page, text: string) {
  const { parts, page, warnings } = await readSvg(text);
  const zoom = 200 / page.max[0];
  const [width, height] = [200, Math.round(-zoom * page.min[1])];
  const theirs = (await tab.evaluate(drawInBrowser, { text, width, height })).split(',').map(Number);
  const ours = paint(parts[0].drawing.layers, {
    width,
    height,
    samples: 4,
    toScreen: [zoom, 0, 0, 0, -zoom, 0, 0, 0, 1],
  });
  let [differing, painted] = [0, 0];
  for (let at = 0; at < ours.length; at += 4) {
    const level = (rgba, channel: number) => (channel === 3 ? 1 : rgba[at + channel] / 255) * rgba[at + 3];
    if ([0, 1, 2, 3].some((channel) => Math.abs(level(ours, channel) - level(theirs, channel)) > 48)) differing++;
    if (theirs[at + 3] > 0) painted++;
  }
  return { differing: differing / (width * height), painted: painted / (width * height), warnings };
}

const STOPS = '<stop offset="0" stop-color="gold"/><stop offset="100%" style="stop-color:navy;stop-opacity:.5"/>';

const INKSCAPE = `<?xml version="1.0" encoding="UTF-8" standalone="no"?>
<!-- Created with Inkscape -->
<svg width="50mm" height="40mm" viewBox="0 0 50 40" ${NAMESPACES} xmlns:inkscape="urn:inkscape" xmlns:sodipodi="urn:sodipodi" xmlns:rdf="urn:rdf">
  <sodipodi:namedview pagecolor="#ffffff"><inkscape:grid type="xygrid"/></sodipodi:namedview>
  <metadata><rdf:RDF/></metadata>
  <defs><inkscape:path-effect effect="spiro"/>
    <linearGradient id="a">${STOPS}</linearGradient>
    <radialGradient xlink:href="#a" id="b" cx="20" cy="120" fx="16" fy="120" r="14" gradientTransform="matrix(1,0,0,0.5,0,60)" gradientUnits="userSpaceOnUse"/>
    <marker id="Arrow" style="overflow:visible" orient="auto" refX="0" refY="0"><path transform="scale(0.8)" d="M 5,0 -2,4 V -4 Z" style="fill:teal"/></marker>
  </defs>
  <g inkscape:groupmode="layer" inkscape:label="Layer 1" transform="translate(0,-100)">
    <rect style="fill:url(#b);stroke:#803300;stroke-width:2.5;paint-order:stroke fill markers;-inkscape-stroke:none" width="30" height="20" x="4" y="110" ry="3"/>
    <path style="fill:none;stroke:#000;stroke-width:1.2px;stroke-dasharray:none;marker-end:url(#Arrow)" d="m 5,135 c 20,5 35,0 38,-25"/>
  </g>
  <g style="display:none"><rect width="50" height="40"/></g>
</svg>`;

const ILLUSTRATOR = `<?xml version="1.0" encoding="iso-8859-1"?>
<!DOCTYPE svg PUBLIC "-//W3C//DTD SVG 1.1//EN" "svg11.dtd" [
  <!ENTITY ns_svg "http://www.w3.org/2000/svg">
  <!ENTITY ns_ai "urn:illustrator">
  <!ENTITY st2 "fill:#E6007E;">
]>
<svg xmlns="&ns_svg;" xmlns:i="&ns_ai;" xmlns:xlink="http://www.w3.org/1999/xlink" x="0px" y="0px" viewBox="0 0 100 100" style="enable-background:new 0 0 100 100;" xml:space="preserve">
<style type="text/css"><![CDATA[
  .st0{clip-path:url(#SVGID_2_);fill:#29ABE2;}
  .st1,.st0{stroke:#000000;stroke-width:3;stroke-miterlimit:10;}
]]></style>
<switch><foreignObject requiredExtensions="&ns_ai;" width="1" height="1"><i:pgfRef/></foreignObject>
<g i:extraneous="self"><defs><circle id="SVGID_1_" cx="40" cy="40" r="30"/></defs>
<clipPath id="SVGID_2_"><use xlink:href="#SVGID_1_" style="overflow:visible;"/></clipPath>
<path class="st0" d="M20.5,20.5h60v60h-60V20.5z"/><polygon class="st1" style="&st2;" points="60,90 90,90 75,60 "/></g></switch>
<i:pgf>eJzs</i:pgf></svg>`;

const FIGMA = `<svg width="100" height="100" viewBox="0 0 100 100" fill="none" ${NAMESPACES}>
<g clip-path="url(#clip0_1_2)">
<mask id="mask0_1_2" style="mask-type:alpha" maskUnits="userSpaceOnUse" x="0" y="0" width="80" height="80"><circle cx="40" cy="40" r="40" fill="#090909"/></mask>
<g mask="url(#mask0_1_2)"><rect x="20" y="-10" width="90" height="60" transform="rotate(15 20 -10)" fill="url(#paint0_radial_1_2)"/></g>
<mask id="path-3-inside-1" fill="white"><rect x="10" y="65" width="60" height="30" rx="4"/></mask>
<rect x="10" y="65" width="60" height="30" rx="4" stroke="#0D99FF" stroke-width="12" mask="url(#path-3-inside-1)"/></g>
<defs><radialGradient id="paint0_radial_1_2" cx="0" cy="0" r="1" gradientUnits="userSpaceOnUse" gradientTransform="translate(50 20) rotate(90) scale(30 45)">${STOPS}</radialGradient>
<clipPath id="clip0_1_2"><rect width="60" height="100" fill="white"/></clipPath></defs></svg>`;

describe.runIf(hasProgram('chromium'))('agrees with Chromium', () => {
  let tab: Page;
  beforeAll(async () => {
    const browser = await launchChromium();
    tab = await browser.newPage();
    return () => browser.close();
  });

  it.each(
    Object.entries({
      Inkscape: INKSCAPE,
      Illustrator: ILLUSTRATOR,
      Figma: FIGMA,
      'the cascade':
        svg(`<style>/* { */ rect { fill: red } #a { fill: lime } .b { fill: blue } g > .c { fill: gold !important } svg g [rx] { stroke: #000 }</style>
        <rect width="40" height="40" id="a" class="b" fill="black"/><rect x="50" width="40" height="40" class="c b"/>
        <g stroke-width="8"><rect y="50" width="40" height="40" class="c" style="fill:red"/><a><rect x="50" y="50" width="40" height="40" rx="1" class="c"/></a></g>`),
      colours: svg(
        ['#0f08', 'rgb(20%, 40%, 90%)', 'rgba(255,0,0,.5)', 'hsl(280, 80%, 40%)', 'currentColor', 'DarkOrange']
          .map((fill, at) => `<rect color="plum" y="${14 * at}" width="90" height="12" fill="${fill}"/>`)
          .join(''),
      ),
      units: svg(
        '<rect x="1mm" y="0.1in" width="2cm" height="2em" font-size="12pt"/><circle cx="50%" cy="75%" r="20%"/>',
      ),
      'gradients in box units':
        svg(`<linearGradient id="a" x1="10%" x2="0.4" y2="0.3" spreadMethod="reflect">${STOPS}</linearGradient><radialGradient id="b" xlink:href="#a" fx="0.3"/>
        <rect x="5" y="5" width="90" height="30" fill="url(#a)" fill-opacity="0.8"/><ellipse cx="50" cy="70" rx="40" ry="20" fill="url('#b')" stroke="url(#a)" stroke-width="8"/>`),
      'nested clips':
        svg(`<clipPath id="a" clipPathUnits="objectBoundingBox"><circle cx=".5" cy=".5" r=".5"/></clipPath>
        <clipPath id="b" transform="translate(5)"><path clip-rule="evenodd" fill="none" d="M0 0H80V80H0ZM30 30H60V60H30Z"/></clipPath>
        <g clip-path="url(#b)"><rect x="10" y="10" width="90" height="60" clip-path="url(#a)" transform="skewY(10)"/></g>`),
      'nested viewports':
        svg(`<svg x="10" y="10" width="40" height="80" viewBox="0 0 10 10" preserveAspectRatio="xMaxYMin slice"><circle cx="5" cy="5" r="5"/></svg>
        <symbol id="s" viewBox="0 0 1 2"><rect width="100%" height="100%" fill="red"/></symbol><use href="#s" x="55" y="20" width="40" height="40"/>`),
      markers:
        svg(`<marker id="m" viewBox="0 0 10 10" refX="5" refY="5" markerWidth="6" markerHeight="6" orient="auto"><path d="M0 0L10 5L0 10z" fill="red"/></marker>
        <path d="M15 80L30 20Q60 10 60 50L85 80" fill="none" stroke="blue" stroke-width="3" style="marker:url(#m)"/>`),
      'a transform origin': svg(
        '<rect x="30" y="40" width="50" height="20" transform="rotate(40)" transform-origin="center"/>',
      ),
      'opacity over a fill and a stroke': svg(
        '<circle cx="50" cy="50" r="30" fill="red" stroke="blue" stroke-width="20" opacity=".6"/>',
      ),
    }),
  )('on %s', async (_, text) => {
    const { differing, painted, warnings } = await compareWith(tab, text);
    expect(painted).toBeGreaterThan(0.05);
    expect(differing).toBeLessThan(0.004);
    expect(warnings).toEqual([]);
  });
});

describe('the page', () => {
  it.each([
    ['width="2in" height="25,4mm"', [192, 96]],
    ['viewBox="5 5 40 30" width="100%"', [40, 30]],
    ['viewBox="0,0,40,30" height="60"', [80, 60]],
  ])('of <svg %s>', async (size, [width, height]) => {
    const { page } = await readSvg(svg('<rect x="10" y="10" width="60" height="10"/>', size));
    expect(page).toEqual({ min: [0, expect.closeTo(-height), 0], max: [expect.closeTo(width), 0, 0] });
  });

  it.each(['height="800"', 'width="100%" height="100%"'])('goes round the shapes of <svg %s>', async (size) => {
    const { page } = await readSvg(svg('<rect x="10" y="10" width="40" height="10"/>', size));
    expect(page).toEqual({ min: [9, -21, 0], max: [51, -9, 0] });
  });

  it('cuts off what lies outside it', async () => {
    const { parts } = await readSvg(svg('<rect width="60" height="60"/>', 'width="10" height="20"'));
    const alphas = paint(parts[0].drawing.layers, { toScreen: [1, 0, 0, 0, -1, 0, 0, 0, 1] }).filter(
      (_, at) => at % 4 === 3,
    );
    expect(alphas.filter((alpha) => alpha > 0)).toHaveLength(200);
  });
});

describe('text', () => {
  const boxesOf = async (body: string) => (await shapesOf(body)).map(({ path }) => pathBox(path));

  it('stands on its baseline, and is anchored as a whole', async () => {
    const [first, second] = await boxesOf(
      '<text x="50" y="60" font-size="20" text-anchor="middle">\n  H<tspan fill="red">H</tspan>\n</text>',
    );
    expect(first[3]).toBeCloseTo(60);
    expect(first[1]).toBeCloseTo(60 - 0.727 * 20, 0);
    expect((first[0] + second[2]) / 2).toBeCloseTo(50, 1);
  });

  it('places lines by tspan, and letters by a list', async () => {
    const boxes = await boxesOf(
      '<text style="font: 10px sans-serif"><tspan x="5 45" y="20">HH</tspan><tspan x="5" dy="1.5em">H</tspan></text>',
    );
    expect(boxes.map(([left, , , bottom]) => [Math.floor(left), Math.round(bottom)])).toEqual([
      [5, 20],
      [45, 20],
      [5, 35],
    ]);
  });
});

it('gives picking the id, title and data of an element', async () => {
  const [shape] = await shapesOf(
    '<g id="all"><rect id="r1" data-area="12" width="5" height="5"><title>Hall</title></rect></g>',
  );
  expect(shape.properties).toEqual({ id: 'r1', title: 'Hall', 'data-area': '12' });
});

describe('what is left out or refused', () => {
  const BOX = '<rect width="5" height="5"/>';

  it('names features, external files and cycles, and draws the rest', async () => {
    const { parts, warnings } = await readSvg(
      svg(`<pattern id="p"/><image href="a.png"/><image href="b.png"/><g filter="url(#f)">${BOX}</g><rect width="5" height="5" fill="url(#p) red"/>
        <use href="other.svg#a"/><g id="loop"><use href="#loop"/></g><path d="M0 0L5 0L5 5L?"/>`),
    );
    expect(shapesIn(parts[0].drawing.layers)).toHaveLength(3);
    const causes = [
      /"image", "filter", "pattern"\.$/,
      /never loaded: "other.svg#a"/,
      /back to themselves.*"loop"/,
      /up to a fault/,
    ];
    expect(warnings).toEqual(causes.map((cause) => expect.stringMatching(cause)));
  });

  it('leaves an external entity empty', async () => {
    const { parts, warnings } = await readSvg(
      `<!DOCTYPE svg [<!ENTITY x SYSTEM "notes.txt">]>${svg('<text>&x;</text>')}`,
    );
    expect(parts).toEqual([]);
    expect(warnings[0]).toMatch(/External entities are never loaded/);
  });

  const tenfold = (make: (level: number) => string) => Array.from({ length: 12 }, (_, level) => make(level)).join('');

  it.each([
    [
      'entities that multiply',
      `<!DOCTYPE svg [<!ENTITY e0 "ha">${tenfold((at) => `<!ENTITY e${at + 1} "${`&e${at};`.repeat(10)}">`)}]>${svg('<text>&e12;</text>')}`,
      'bad_file',
      /entities/,
    ],
    [
      'uses that multiply',
      svg(`<g id="u0">${BOX}</g>${tenfold((at) => `<g id="u${at + 1}">${`<use href="#u${at}"/>`.repeat(10)}</g>`)}`),
      'limit_exceeded',
      /maxInstances/,
    ],
    ['deep nesting', svg('<g>'.repeat(100_000)), 'limit_exceeded', /maxNesting/],
    [
      'a selector that backtracks',
      svg(`<style>a ${'g '.repeat(30)}rect{fill:red}</style>${'<g>'.repeat(60)}${BOX}${'</g>'.repeat(60)}`),
      'limit_exceeded',
      /style rules/,
    ],
    ['broken XML', svg('\n<g>\n<rect></g>'), 'bad_file', /line 3: not well-formed/],
  ])('refuses %s', async (_, text, code, message) => {
    await expect(readSvg(text, { maxInstances: 5000, maxPolygons: 100_000 })).rejects.toMatchObject(
      refusal(code, message),
    );
  });
});
