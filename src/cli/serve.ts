// `linecast serve`: the server, until a signal ends it.
import { basename } from 'node:path';
import { setFlagsFromString } from 'node:v8';
import { type Command, Option } from 'commander';
import { DEFAULT_LIMITS, type Limits } from '../../protocol/limits.js';
import { DEFAULT_OPTIONS, LOG_LEVELS, type ServerOptions } from '../server/options.js';
import { wholeNumber } from './number-flags.js';
import { ProgressBar } from './progress.js';
import { addStoreFlags } from './store-flags.js';

const LIMIT_NAMES = Object.keys(DEFAULT_LIMITS) as (keyof Limits)[];
const WEEK_SECONDS = 7 * 86_400;

const EXAMPLES = `
Examples:
  linecast serve                                  the built-in museum
  linecast serve house.glb map.svg                the sessions "house" and "map"
  linecast serve --data ./sessions                keep uploads and edits
  linecast serve house.glb --host 0.0.0.0         for the network, with a generated token
  linecast serve --cert cert.pem --key key.pem    HTTPS, which a VR headset needs`;

function flags(): Option[] {
  const { port, host, idleSeconds, timeoutSeconds, drainSeconds, logLevel } = DEFAULT_OPTIONS;
  const seconds = (flag: string, help: string, value: number, least = 1) =>
    new Option(`${flag} <n>`, help).default(value).argParser(wholeNumber(least, WEEK_SECONDS));
  const limits = LIMIT_NAMES.map((name) =>
    new Option(`--${name.replace(/[A-Z]/g, (letter) => `-${letter.toLowerCase()}`)} <n>`)
      .default(DEFAULT_LIMITS[name])
      .argParser(wholeNumber(1))
      .helpGroup('Limits:'),
  );
  return [
    new Option('--port <n>', '0 picks a free one').default(port).argParser(wholeNumber(0, 65_535)),
    new Option('--host <address>', 'any but loopback needs a token').default(host),
    new Option('--token <token>', 'the admin token (default: generated, where one is needed)'),
    new Option('--workers <n>', 'render threads (default: one for each core, up to 32)').argParser(wholeNumber(1, 256)),
    new Option('--cert <file>', 'a PEM certificate, for HTTPS'),
    new Option('--key <file>', "the certificate's key"),
    new Option('--base-path <path>', 'the sub-path that a proxy passes on'),
    new Option('--trust-proxy', "take clients' addresses from X-Forwarded-For"),
    new Option('--allow-origin <origins>', 'pages that may use a server without a token; commas between').argParser(
      (text, earlier: string[] = []) => [...earlier, ...text.split(/[\s,]+/).filter(Boolean)],
    ),
    seconds('--idle-seconds', 'unload a session that nobody has used for this long', idleSeconds),
    seconds('--timeout-seconds', 'drop a client that is silent or stuck for this long', timeoutSeconds),
    seconds('--drain-seconds', 'after a signal, go on serving for this long while /readyz fails', drainSeconds, 0),
    new Option('--log-level <level>', 'what goes to standard error').choices(LOG_LEVELS).default(logLevel),
    ...limits,
  ];
}

export function register(program: Command): void {
  const command = program
    .command('serve')
    .description('share scenes with browsers and other clients')
    .argument('[files...]', 'models, drawings or scene documents; each becomes a session')
    .addHelpText('after', EXAMPLES)
    .action(serve);
  for (const option of flags()) command.addOption(option.env(variableOf(option)));
  addStoreFlags(command);
  // A Compose file passes an unset variable on as an empty one, and a switch would count even "false" as on.
  for (const option of command.options) {
    const value = process.env[variableOf(option)] ?? '';
    if (value === '' || (option.isBoolean() && /^(0|false|no|off)$/i.test(value)))
      delete process.env[variableOf(option)];
  }
}

const variableOf = (option: Option) => `LINECAST_${option.name().toUpperCase().replaceAll('-', '_')}`;

async function serve(files: string[], options: ServerOptions & Limits): Promise<void> {
  // Left to grow, V8's young generation holds on to some 50 MB of dead bands. Kept small, it is collected as cheaply.
  setFlagsFromString('--semi-space-growth-factor=1');
  // Bands that wait for another node's outlive it. V8 would go through the whole heap for every 8 MB of them.
  if (options.nats) setFlagsFromString('--heap-growing-percent=300');
  const { createServer } = await import('../server/server.js');
  const progress = new ProgressBar();
  const server = await createServer({
    ...options,
    files,
    museum: files.length === 0,
    limits: Object.fromEntries(LIMIT_NAMES.map((name) => [name, options[name]])),
    onProgress: (file, stage, fraction) => progress.update(`${basename(file)}: ${stage}`, fraction),
  }).finally(() => progress.clear());

  let closing = false;
  for (const signal of ['SIGINT', 'SIGTERM']) {
    process.on(signal, () => {
      if (closing) process.exit(1);
      closing = true;
      void server.close().then(() => process.exit(0));
    });
  }
  console.log(`Linecast is at ${server.url}`);
  if (server.token !== options.token)
    console.log(`Admin token: ${server.token}\nAdmin link: ${server.url}/#token=${server.token}`);
}
