// The view options as flags, made from their schema.
import { type Command, Option } from 'commander';
import { parseOrRefuse } from '../../protocol/parse.js';
import { type ViewOptions, viewQuerySchema } from '../../protocol/view.js';

const VALUES: Record<keyof ViewOptions, string> = {
  size: 'WxH',
  eye: 'x,y,z',
  target: 'x,y,z',
  up: 'x,y,z',
  fov: 'degrees',
  projection: 'kind',
  camera: 'name',
  viewMatrix: 'numbers',
  projectionMatrix: 'numbers',
  eyes: 'numbers',
  shading: 'kind',
  background: 'color',
  visibility: 'method',
  antialias: 'method',
  shadows: 'method',
  magnification: 'method',
  codec: 'codec',
  quality: 'n',
  chroma: 'kind',
  bandRows: 'n',
};

const NAMES = Object.keys(VALUES) as (keyof ViewOptions)[];

/** `--viewMatrix` is the option's own name; `--view-matrix` is taken too. */
export function addViewFlags(command: Command): void {
  for (const name of NAMES) {
    const field = viewQuerySchema.shape[name];
    const inner = field.unwrap();
    const choices = inner.type === 'enum' ? `${inner.options.join('|')}. ` : '';
    command.option(`--${name} <${VALUES[name]}>`, `${choices}${field.description}`);
    const dashed = name.replace(/[A-Z]/g, (letter) => `-${letter.toLowerCase()}`);
    if (dashed !== name) command.addOption(new Option(`--${dashed} <${VALUES[name]}>`).hideHelp());
  }
}

export function viewOfFlags(flags: Record<string, unknown>): ViewOptions {
  const given = NAMES.filter((name) => flags[name] !== undefined);
  const parse = (name: keyof ViewOptions) =>
    parseOrRefuse<unknown>(viewQuerySchema.shape[name], flags[name], `--${name} ${flags[name]}`);
  return Object.fromEntries(given.map((name) => [name, parse(name)]));
}
