// A TCP proxy on loopback whose link can be cut and mended.
import { once } from 'node:events';
import { type AddressInfo, connect, createServer, type Socket } from 'node:net';

export async function startProxy(targetPort: number) {
  const sockets = new Set<Socket>();
  let trap: { pattern: RegExp; sprung: () => void } | undefined;
  let up = true;

  const server = createServer({ noDelay: true }, (client) => {
    if (!up) return void client.destroy();
    const target = connect({ port: targetPort, host: '127.0.0.1', noDelay: true });
    for (const socket of [client, target]) {
      sockets.add(socket);
      socket.on('error', () => {});
      socket.on('close', () => {
        sockets.delete(socket);
        client.destroy();
        target.destroy();
      });
    }
    client.pipe(target);
    target.on('data', (data) => {
      if (!trap?.pattern.test(data.toString())) return void client.write(data);
      trap.sprung();
      trap = undefined;
      client.destroy();
    });
  });
  await once(server.listen(0, '127.0.0.1').unref(), 'listening');

  return {
    port: (server.address() as AddressInfo).port,
    cut() {
      up = false;
      for (const socket of sockets) socket.destroy();
    },
    mend() {
      up = true;
    },
    /** Drops the connection once, in place of delivering the first answer that matches. */
    severAt(pattern: RegExp): Promise<void> {
      return new Promise((sprung) => {
        trap = { pattern, sprung };
      });
    },
  };
}
