// autocannon on the HTTP routes.
import autocannon from 'autocannon';
import { row } from './report.js';
import type { Target } from './target.js';

export async function http(target: Target, seconds: number): Promise<void> {
  const scratch = `${target.url}/v1/sessions/load-test`;
  const headers = { 'content-type': 'application/json' };
  const triangle = {
    id: 'a',
    type: 'polygon',
    rings: [
      [
        [0, 0, 0],
        [1, 0, 0],
        [0, 1, 0],
      ],
    ],
  };
  await fetch(scratch, { method: 'PUT', headers, body: JSON.stringify({ format: 1, objects: [triangle] }) });
  const edit = JSON.stringify({ ops: [{ op: 'update', id: 'a', set: { name: 'Edited' } }] });
  const requests: Record<string, autocannon.Options> = {
    'GET /healthz': { url: `${target.url}/healthz` },
    'GET a session': { url: scratch },
    'PATCH a session': { url: scratch, method: 'PATCH', headers, body: edit },
    'GET image.jpg, 640x360': { url: `${target.session}/image.jpg?size=640x360` },
  };
  for (const [label, options] of Object.entries(requests)) {
    const { requests, latency, duration, non2xx, errors } = await autocannon({
      ...options,
      connections: 10,
      duration: seconds / 2,
    });
    const result = `${Math.round(requests.total / duration)}/s, ${latency.p50} / ${latency.p99} ms`;
    row(`${label}: rate, p50 / p99`, result, 'no errors', requests.total > 0 && non2xx + errors === 0);
  }
  await fetch(scratch, { method: 'DELETE' });
}
