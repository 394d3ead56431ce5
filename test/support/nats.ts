// Real NATS servers on loopback, alone or as a cluster.
import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { jetstreamManager } from '@nats-io/jetstream';
import { connect } from '@nats-io/transport-node';
import { programPath } from './needs.js';
import { eventually, freePort, Program, tempFolder } from './processes.js';

export class NatsServer {
  readonly name: string;
  readonly port: number;
  private readonly configPath: string;
  private program?: Program;

  constructor(name: string, port: number, config: string, jetStreamConfig = '') {
    const folder = tempFolder();
    this.name = name;
    this.port = port;
    this.configPath = join(folder, 'nats.conf');
    const jetStream = `jetstream { store_dir: "${folder}"\n${jetStreamConfig} }`;
    writeFileSync(this.configPath, `server_name: ${name}\nlisten: "127.0.0.1:${port}"\n${jetStream}\n${config}\n`);
  }

  get url(): string {
    return `nats://127.0.0.1:${this.port}`;
  }

  async start(): Promise<this> {
    this.program = new Program(programPath('nats-server') ?? 'nats-server', ['-c', this.configPath]);
    await this.program.printed(/Server is ready/);
    return this;
  }

  async kill(): Promise<void> {
    await this.program?.kill();
  }
}

export async function startNats(config = '', jetStreamConfig = ''): Promise<NatsServer> {
  return new NatsServer('alone', await freePort(), config, jetStreamConfig).start();
}

export async function startNatsCluster() {
  const routes = [await freePort(), await freePort(), await freePort()].map((port) => `127.0.0.1:${port}`);
  const servers: NatsServer[] = [];
  for (const route of routes) {
    const cluster = `cluster { name: test, listen: "${route}", routes: [${routes.map((to) => `"nats://${to}"`)}] }`;
    servers.push(await new NatsServer(`nats${servers.length}`, await freePort(), cluster).start());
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
