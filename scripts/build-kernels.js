// Compiles each src/kernels/NAME/index.ts to dist/kernels/NAME.wasm, and writes its constants and the
// offsets in its @unmanaged records to src/wasm/NAME.generated.ts, so that host and kernel share one definition.
import { createHash } from 'node:crypto';
import { existsSync, readdirSync, readFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { root, writeIfChanged } from './files.js';

// Every kernel imports a shared memory, and has no heap and no static data.
const FLAGS =
  `-O3 --noAssert --runtime stub --use abort= --enable simd,threads --debug --disableWarning 112 --disableWarning 201
  --importMemory --noExportMemory --sharedMemory --initialMemory 1 --maximumMemory 65536`.split(/\s+/);

/** A file and all that it imports, by path. */
function withImports(path, texts = new Map()) {
  if (texts.has(path) || !existsSync(path)) return texts;
  texts.set(path, readFileSync(path, 'utf8'));
  for (const [, target] of texts.get(path).matchAll(/from '(\.[^']*)'/g)) {
    withImports(join(dirname(path), `${target}.ts`), texts);
  }
  return texts;
}

/** Turns an `@inline` tag in a function's doc comment into the decorator, which other parsers reject there. */
function inlineTagged(source, { Node, NodeKind }) {
  for (const statement of source.statements) {
    if (statement.kind !== NodeKind.FunctionDeclaration) continue;
    if (!/@inline\s*\*\/\s*(export\s+)?$/.test(source.text.slice(0, statement.range.start).slice(-40))) continue;
    const name = Node.createIdentifierExpression('inline', statement.range);
    statement.decorators = [Node.createDecorator(name, null, statement.range)];
  }
}

/** An exported constant that is a plain number, as TypeScript. */
function describeConstant({ name, declaration }, { CommonFlags }) {
  const value = declaration.initializer?.range.toString() ?? '';
  const exported = declaration.is(CommonFlags.Export) && declaration.is(CommonFlags.Const);
  return exported && /^(0x[\da-f]+|\d+)$/.test(value) ? `export const ${name} = ${value};` : undefined;
}

function describeRecord(record) {
  const fields = [...(record.members?.values() ?? [])].map((member) => member.instance).filter((it) => it?.isField);
  const offsets = fields.map((field) => `${field.name}: ${field.memoryOffset}`);
  return `export const ${record.name} = { BYTES: ${record.nextMemoryOffset}, ${offsets.join(', ')} } as const;`;
}

function describeKernel(program, api) {
  const lines = new Map();
  for (const element of program.elementsByName.values()) {
    const isRecord =
      element.kind === api.ElementKind.ClassPrototype && element.hasDecorator(api.DecoratorFlags.Unmanaged);
    if ((!isRecord && element.kind !== api.ElementKind.Global) || element.declaration.range.source.isLibrary) continue;
    const line = isRecord
      ? describeRecord(program.resolver.resolveClass(element, null))
      : describeConstant(element, api);
    // A name that two files give different meanings is left out.
    if (line) lines.set(element.name, (lines.get(element.name) ?? line) === line ? line : '');
  }
  return `// Written by the build: the kernel's constants, and its records' sizes and offsets in bytes.\n${[...lines.values()].join('\n')}\n`;
}

async function compile(name, entry) {
  const [{ default: asc }, api] = await Promise.all([import('assemblyscript/asc'), import('assemblyscript')]);
  const transform = {
    afterParse(parser) {
      for (const source of parser.sources) if (!source.isLibrary) inlineTagged(source, api);
    },
    afterInitialize(program) {
      writeIfChanged(join(root, `src/wasm/${name}.generated.ts`), describeKernel(program, api));
    },
  };
  const { error, stderr } = await asc.main([entry, '--baseDir', root, '-o', 'kernel.wasm', ...FLAGS], {
    transforms: [transform],
    writeFile: (_, bytes) => writeIfChanged(join(root, `dist/kernels/${name}.wasm`), bytes),
  });
  if (error) throw new Error(`Kernel "${name}" does not compile:\n${stderr}\n${error.message}`);
}

/** Builds the kernels whose sources have changed: all of them, or those named. */
export async function buildKernels(only) {
  for (const name of only ?? readdirSync(join(root, 'src/kernels'))) {
    const entry = `src/kernels/${name}/index.ts`;
    if (!existsSync(join(root, entry))) continue;
    const texts = [readFileSync(fileURLToPath(import.meta.url)), ...withImports(join(root, entry)).values()];
    const digest = createHash('sha256').update(texts.join()).digest('hex');
    const stamp = join(root, `node_modules/.cache/linecast/${name}`);
    const outputs = [stamp, join(root, `dist/kernels/${name}.wasm`), join(root, `src/wasm/${name}.generated.ts`)];
    if (outputs.every(existsSync) && readFileSync(stamp, 'utf8') === digest) continue;
    await compile(name, entry);
    writeIfChanged(stamp, digest);
  }
}
