#!/usr/bin/env node
// The `linecast` command. Each subcommand has a file of its own, which loads its heavy parts only when it runs.
import { readFileSync } from 'node:fs';
import { Command } from 'commander';
import { LinecastError } from '../../protocol/errors.js';
import { builtFile } from '../wasm/kernel.js';

const COMMANDS = {
  serve: () => import('./serve.js'),
  render: () => import('./render.js'),
  magnify: () => import('./magnify.js'),
  volumes: () => import('./volumes.js'),
  mask: () => import('./mask.js'),
  distance: () => import('./distance.js'),
  export: () => import('./export.js'),
  import: () => import('./import.js'),
};

const { version, description } = JSON.parse(readFileSync(builtFile('../package.json'), 'utf8'));
const program = new Command('linecast')
  .description(description)
  .version(version)
  .configureOutput({ outputError: (text, write) => write(text.replace(/^error:/, 'linecast:')) })
  .addHelpText(
    'after',
    `
Examples:
  linecast serve                        fly through the built-in museum
  linecast serve house.glb              share a model
  linecast render house.glb -o a.png    draw one picture
  linecast help serve                   a command's flags and examples`,
  );

// Other commands' schemas would only slow this one's start.
const commands = Object.entries(COMMANDS);
const named = commands.filter(([name]) => name === process.argv[2]);
for (const [, load] of named.length > 0 ? named : commands) (await load()).register(program);

try {
  await program.parseAsync();
} catch (error) {
  const expected = error instanceof LinecastError || (error instanceof Error && 'syscall' in error);
  console.error('linecast:', expected ? error.message : error);
  process.exit(1);
}
