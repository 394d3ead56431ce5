// Routes for load balancers and monitoring.
import { LinecastError } from '../../../protocol/errors.js';
import { shuttingDown } from '../../session/sessions.js';
import type { App, RouteContext } from '../context.js';
import type { Metrics } from '../metrics.js';

export function registerHealthRoutes(app: App, context: RouteContext, metrics: Metrics): void {
  const config = { role: 'anyone' } as const;

  app.get('/healthz', { config, schema: { summary: 'Answers while the process lives' } }, () => ({ status: 'ok' }));

  app.get('/readyz', { config, schema: { summary: 'Fails while draining, or cut off from the store' } }, () => {
    if (context.draining) throw shuttingDown();
    if (context.store.trouble) throw new LinecastError('unavailable', context.store.trouble);
    return { status: 'ok' };
  });

  app.get(
    '/metrics',
    { config: { role: 'admin' }, schema: { summary: 'Prometheus metrics' } },
    async (_request, reply) => {
      const { contentType, text } = await metrics.report();
      return reply.type(contentType).send(text);
    },
  );
}
