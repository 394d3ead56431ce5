// SVG as one flat drawing. Its page is the viewport in CSS pixels, with the top left corner at the origin;
// SVG's y runs down and the scene's runs up, so the page lies below the x axis.

import { type Box, growBox } from '../../geometry/box.js';
import { identity } from '../../geometry/matrix.js';
import type { Vec2 } from '../../geometry/types.js';
import type { Layer } from '../../scene/drawing/drawing.js';
import { parseColor } from '../css-color.js';
import type { Contents } from '../read.js';
import type { Source } from '../source.js';
import { Boxes } from './boxes.js';
import { rootScope, type Styled, SvgDocument } from './document.js';
import { group, LayerBuilder, rectangle } from './layers.js';
import { MAX_COORDINATE } from './shapes.js';
import { fitViewBox, parseViewBox, scale, type ViewBox } from './values.js';

/** What browsers give an SVG that states no size. */
const DEFAULT_VIEWPORT: Vec2 = [300, 150];
/** Around the shapes of such a file, as a share of their longer side. */
const MARGIN = 0.025;

export async function readSvg(source: Source): Promise<Contents> {
  const document = new SvgDocument(source);
  source.progress(0.5);
  const hasText = document.elements.some(({ name }) => name === 'text');
  const builder = new LayerBuilder(document, hasText ? (await import('./text.js')).outlineText : undefined);
  const { attributes } = document.root;
  const root = document.style(document.root, rootScope(DEFAULT_VIEWPORT));
  const viewBox = parseViewBox(attributes.viewBox);
  if (attributes.viewBox !== undefined && !viewBox) document.invalid('viewBox', attributes.viewBox);
  const size = statedSize(document, root, viewBox);
  const viewport: Vec2 = [size[0] ?? DEFAULT_VIEWPORT[0], size[1] ?? DEFAULT_VIEWPORT[1]];

  const contents = builder.children({ ...root, viewport: viewBox ? [viewBox[2], viewBox[3]] : viewport });
  const fit = viewBox && fitViewBox(viewBox, viewport, attributes.preserveAspectRatio);
  const layers = group(builder.withEffects(root, contents), { transform: fit });
  const extent = new Boxes(true).ofLayers(layers);
  const [left, top, right, bottom] = pageOf(size, extent);
  if (layers.length > 0 && !extent.every((side) => Math.abs(side) <= MAX_COORDINATE)) {
    throw source.error('its transforms take shapes out of the range of numbers');
  }
  const overflows = extent[0] < left || extent[1] < top || extent[2] > right || extent[3] > bottom;
  const drawing = {
    layers: group(overflows ? clipToPage(layers, [left, top, right, bottom]) : layers, { transform: scale(1, -1) }),
  };
  return {
    parts: layers.length > 0 ? [{ kind: 'drawing', drawing, matrix: identity() }] : [],
    page: { min: [left, -bottom, 0], max: [right, 0 - top, 0] },
    background: backgroundOf(root),
  };
}

/** A side that is missing or a percentage follows from the viewBox, if there is one. */
function statedSize(document: SvgDocument, root: Styled, viewBox: ViewBox | undefined): (number | undefined)[] {
  const [width, height] = ['width', 'height'].map((side) => {
    const length = root.element.attributes[side]?.includes('%') ? undefined : document.length(root, side);
    return length !== undefined && length > 0 && length <= MAX_COORDINATE ? length : undefined;
  });
  if (!viewBox) return [width, height];
  const zoom = width ? width / viewBox[2] : height ? height / viewBox[3] : 1;
  return [width ?? zoom * viewBox[2], height ?? zoom * viewBox[3]];
}

/** A file that lacks a side has no viewport of its own, so its page goes round its shapes. */
function pageOf([width, height]: (number | undefined)[], extent: Box): Box {
  const longerSide = Math.max(extent[2] - extent[0], extent[3] - extent[1]);
  if ((!width || !height) && longerSide > 0) return growBox(extent, MARGIN * longerSide);
  return [0, 0, width ?? DEFAULT_VIEWPORT[0], height ?? DEFAULT_VIEWPORT[1]];
}

function clipToPage(layers: Layer[], [left, top, right, bottom]: Box): Layer[] {
  return group(layers, { clip: group(rectangle(right - left, bottom - top), { transform: [1, 0, 0, 1, left, top] }) });
}

/** Drawings are made for white paper, unless they say otherwise. */
function backgroundOf({ own }: Styled): string {
  const color = parseColor(own['background-color'] ?? '');
  const channels = color?.[3] === 1 ? color.slice(0, 3) : [1, 1, 1];
  return Buffer.from(channels.map((channel) => Math.round(255 * channel))).toString('hex');
}
