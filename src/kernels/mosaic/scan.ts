// Draws one scanline of a mosaic. Its triangles tile the picture, so the active edges need no table and no sorting:
// the triangle to the right of one crossing gives the next. Between crossings, colour runs linearly.
// As everywhere, a pixel belongs to the triangle that holds its centre, and left and top edges own ties.
import { loadPremultiplied, plusScaled, storeStraight } from './color';
import { apexStep, entryAt, MosaicHeader, stepX, stepY } from './grid';

/** `y` counts source rows from the first pixel's centre. A source pixel is `scale` of the `width` pixels wide. */
export function scanMosaic(mosaic: usize, y: f64, scale: f64, width: i32, output: usize): void {
  const header = changetype<MosaicHeader>(mosaic);
  const grid = mosaic + offsetof<MosaicHeader>();
  const stride = header.stride;
  const scanline = min(max(y, 0), f64(header.height - 1));
  const row = min(i32(scanline), header.height - 2);

  // The edge being crossed. Its top is on `row` or above, and its bottom below.
  let topX = 0;
  let topY = row;
  let bottomX = 0;
  let bottomY = row + 1;
  let leftX: f64 = -1;
  let leftColor = f32x4.splat(0);
  let x = 0;
  for (let isFirst = true; ; isFirst = false) {
    const down = (scanline - topY) / (bottomY - topY);
    const rightX = (topX + (bottomX - topX) * down + 0.5) * scale - 0.5;
    const top = loadPremultiplied(entryAt(grid, stride, 2 * topX, 2 * topY));
    const bottom = loadPremultiplied(entryAt(grid, stride, 2 * bottomX, 2 * bottomY));
    const rightColor = plusScaled(top, f32x4.sub(bottom, top), f32(down));
    // The half pixel outside the outermost centres has their colour.
    if (isFirst) leftColor = rightColor;
    const change = f32x4.sub(rightColor, leftColor);
    const perPixel = 1 / (rightX - leftX);
    for (const end = min(i32(ceil(rightX)), width); x < end; x++) {
      storeStraight(output + x * 4, plusScaled(leftColor, change, f32((x - leftX) * perPixel)));
    }
    leftX = rightX;
    leftColor = rightColor;

    const step = apexStep(grid, stride, bottomX, bottomY, topX, topY);
    if (step === 0) break;
    if (bottomY + stepY(step) <= row) {
      topX = bottomX + stepX(step);
      topY = bottomY + stepY(step);
    } else {
      bottomX += stepX(step);
      bottomY += stepY(step);
    }
  }
  for (; x < width; x++) storeStraight(output + x * 4, leftColor);
}
