// Real NATS servers on loopback, alone or as a cluster.
import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { jetstreamManager } from '@nats-io/jetstream';
import { connect } from '@nats-io/transport-node';
import { programPath } from './needs.js';
import { eventually, freePort, Program, tempFolder } from './processes.js';

class NatsServer {
  readonly name: string;
  readonly port: number;
  private readonly configPath = join(tempFolder(), 'nats.conf');
  private program?: Program;

  constructor(name: string, port: number, config: string) {
    this.name = name;
    this.port = port;
    writeFileSync(this.configPath, config);
  }

  get url(): string {
    return `nats://127.0.0.1:${this.port}`;
  }

  async start(): Promise<this> {
    this.program = new Program(programPath('nats-server') ?? 'nats-server', [
      '--config',
      this.configPath,
      '--name',
      this.name,
    ]);
    await this.program.printed(/Server is ready/);
    return this;
  }

  async kill(): Promise<void> {
    await this.program?.kill();
  }
}

export async function startNats(config = '', jetStreamConfig = ''): Promise<NatsServer> {
  const port = await freePort();
  const jetStream = `jetstream { store_dir: "${tempFolder()}"\n${jetStreamConfig} }`;
  return new NatsServer('alone', port, `listen: "127.0.0.1:${port}"\n${jetStream}\n${config}\n`).start();
}

/** Three servers with the configuration in docker/, moved to loopback. */
export async function startNatsCluster() {
  const routes = [await freePort(), await freePort(), await freePort()].map((port) => `127.0.0.1:${port}`);
  const servers: NatsServer[] = [];
  for (const route of routes) {
    const port = await freePort();
    const config = readFileSync(new URL('../../docker/nats.conf', import.meta.url), 'utf8')
      .replace('0.0.0.0:4222', `127.0.0.1:${port}`)
      .replace('0.0.0.0:6222', route)
      .replace(/nats(\d):6222/g, (_, number) => routes[number - 1])
      .replace('/data', tempFolder());
    servers.push(await new NatsServer(`nats${servers.length + 1}`, port, config).start());
  }

  /** The server that leads a stream, once all three hold the same. */
  async function leaderOf(stream: string): Promise<NatsServer> {
    const connection = await connect({ servers: servers.map((server) => server.url) });
    const manager = await jetstreamManager(connection, { checkAPI: false, timeout: 1000 });
    return eventually(async () => {
      const { cluster } = await manager.streams.info(stream);
      const leader = servers.find((server) => server.name === cluster?.leader);
      if (!leader || cluster?.replicas?.filter((replica) => replica.current).length !== 2) throw new Error('Unsettled');
      return leader;
    }).finally(() => connection.close());
  }
  return { servers, url: servers.map((server) => server.url).join(), leaderOf };
}
