// A TCP proxy on loopback that behaves like a thin link with a deep buffer: it takes whatever it is given at once,
// so only the sender's own restraint keeps the delay short.
import { once } from 'node:events';
import { type AddressInfo, connect, createServer, type Socket } from 'node:net';

const PACKET_BYTES = 1460;

export interface LinkSpeed {
  bitsPerSecond: number;
  roundTripMs: number;
}

function relay(from: Socket, to: Socket, speed: LinkSpeed): void {
  const packets: { data: Buffer; arrivesAt: number }[] = [];
  let busyUntil = 0;
  let timer: NodeJS.Timeout | undefined;
  const deliver = () => {
    while (packets.length > 0 && packets[0].arrivesAt <= performance.now()) to.write(packets.shift()?.data ?? '');
    timer = packets.length > 0 ? setTimeout(deliver, packets[0].arrivesAt - performance.now()) : undefined;
  };
  from.on('data', (chunk: Buffer) => {
    for (let offset = 0; offset < chunk.length; offset += PACKET_BYTES) {
      const data = chunk.subarray(offset, offset + PACKET_BYTES);
      busyUntil = Math.max(busyUntil, performance.now()) + (data.length * 8000) / speed.bitsPerSecond;
      packets.push({ data, arrivesAt: busyUntil + speed.roundTripMs / 2 });
    }
    if (!timer) deliver();
  });
  from.on('error', () => {});
  from.on('close', () => {
    clearTimeout(timer);
    to.destroy();
  });
}

/** Returns the address of `url` through the link. `speed` may be changed while it runs. */
export async function throughSlowLink(url: string, speed: LinkSpeed): Promise<{ url: string; close(): void }> {
  const target = new URL(url);
  const proxy = createServer({ noDelay: true }, (client) => {
    const server = connect({ host: '127.0.0.1', port: Number(target.port), noDelay: true });
    relay(client, server, speed);
    relay(server, client, speed);
  });
  await once(proxy.listen(0, '127.0.0.1'), 'listening');
  const through = new URL(url);
  through.port = String((proxy.address() as AddressInfo).port);
  return { url: through.href, close: () => void proxy.close() };
}
