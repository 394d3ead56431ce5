// SVG path data: the text of a `d` attribute.
import svgpath from 'svgpath';
import { type Path, PathBuilder } from '../../geometry/path.js';

/** What svgpath's parser leaves on its result, and its typings leave out. */
type Parsed = ReturnType<typeof svgpath> & { err: string };

/** The commands before a fault. The parser itself keeps none of them. */
function parseUpTo(data: string, error: string): Parsed {
  let end = Number(/at pos (\d+)/.exec(error)?.[1] ?? 0);
  // Steps back a number at a time: no command takes more than seven.
  for (let tries = 0; tries < 8 && end > 0; tries++) {
    const parsed = svgpath(data.slice(0, end)) as Parsed;
    if (!parsed.err) return parsed;
    while (end > 0 && /[\s,]/.test(data[end - 1])) end--;
    while (end > 0 && /[\d.]/.test(data[end - 1])) end--;
    if (!/[\s,]/.test(data[end - 1])) end--;
  }
  return svgpath('') as Parsed;
}

/** Reads path data. After a fault, `error` names it and `path` holds what came before, which SVG says to draw. */
export function parsePathData(data: string): { path: Path; error?: string } {
  const whole = svgpath(data) as Parsed;
  const builder = new PathBuilder();
  const commands = (whole.err ? parseUpTo(data, whole.err) : whole).abs().unshort();
  commands.iterate((segment, _index, x, y) => {
    if (segment[0] === 'M') builder.moveTo(segment[1], segment[2]);
    else if (segment[0] === 'L') builder.lineTo(segment[1], segment[2]);
    else if (segment[0] === 'H') builder.lineTo(segment[1], y);
    else if (segment[0] === 'V') builder.lineTo(x, segment[1]);
    else if (segment[0] === 'Q') builder.quadraticTo(segment[1], segment[2], segment[3], segment[4]);
    else if (segment[0] === 'C')
      builder.cubicTo(segment[1], segment[2], segment[3], segment[4], segment[5], segment[6]);
    else if (segment[0] === 'A') {
      const [, radiusX, radiusY, rotationDegrees, large, sweep, endX, endY] = segment;
      builder.arcTo({ radiusX, radiusY, rotationDegrees, large: large !== 0, sweep: sweep !== 0 }, endX, endY);
    } else if (segment[0] === 'Z' || segment[0] === 'z') builder.close();
  });
  return { path: builder.path, error: whole.err ? whole.err.replace(/^SvgPath: /, '') : undefined };
}
