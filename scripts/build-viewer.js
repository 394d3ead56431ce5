// Bundles the viewer page into dist/viewer/, with linecast.js beside it: the client and its element, for other pages.
import { join } from 'node:path';
import { build } from 'esbuild';
import { root, writeIfChanged } from './files.js';

export async function buildViewer() {
  const { outputFiles } = await build({
    absWorkingDir: root,
    entryPoints: {
      index: 'src/viewer/index.html',
      icon: 'src/viewer/icon.svg',
      viewer: 'src/viewer/main.ts',
      style: 'src/viewer/styles/index.css',
      linecast: 'src/client/index.ts',
    },
    outdir: join(root, 'dist/viewer'),
    loader: { '.html': 'copy', '.svg': 'copy', '.woff2': 'file' },
    assetNames: '[name]',
    // Only Node, which has no WebSocket of its own, ever reaches the import of `ws`.
    external: ['ws'],
    target: ['es2022', 'chrome111', 'firefox115', 'safari16.4'],
    format: 'esm',
    bundle: true,
    minify: true,
    write: false,
    logLevel: 'silent',
  });
  for (const file of outputFiles) writeIfChanged(file.path, file.contents);
}
