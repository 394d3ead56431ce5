// Load on a real server, on loopback. Each section has a fresh server, and the exit code is 1 if a target is missed.
//
//   npm run loadtest -- [SECTION…] [--file FILE] [--workers N] [--users N] [--seconds N]
//
// Without a file the scene is the museum. The clients run in this process, and so share the machine with the server.
import { parseArgs } from 'node:util';
import { cleanUp } from '../test/support/processes.js';
import { followers } from './load/followers.js';
import { http } from './load/http.js';
import { Target } from './load/target.js';
import { thin } from './load/thin.js';
import { crowd, stalled, swarm } from './load/users.js';

const SECTIONS = { http, swarm, crowd, stalled, followers, thin };

const { values, positionals } = parseArgs({
  allowPositionals: true,
  options: {
    file: { type: 'string' },
    workers: { type: 'string' },
    users: { type: 'string', default: '16' },
    seconds: { type: 'string', default: '4' },
  },
});
const [users, seconds] = [Number(values.users), Number(values.seconds)];
if (
  positionals.some((name) => !(name in SECTIONS)) ||
  !(users >= 1 && users <= 2000 && seconds >= 1 && seconds <= 60)
) {
  console.error(`Sections: ${Object.keys(SECTIONS).join(', ')}. --users is 1 to 2000, and --seconds 1 to 60.`);
  process.exit(2);
}

try {
  for (const [name, run] of Object.entries(SECTIONS)) {
    if (positionals.length > 0 && !positionals.includes(name)) continue;
    console.log(name);
    const flags = [values.file, values.workers && `--workers=${values.workers}`];
    const target = await Target.start(flags.filter((flag) => flag !== undefined));
    await target.warmUp();
    await run(target, seconds, users);
    await target.dropClients();
    await target.program.kill('SIGTERM');
  }
} finally {
  await cleanUp();
}
