// The OpenAPI document, made from the routes' zod schemas when it is first asked for.
import swagger from '@fastify/swagger';
import { jsonSchemaTransform } from 'fastify-type-provider-zod';
import { z } from 'zod';
import { errorSchema } from '../../../protocol/api.js';
import { PROTOCOL_VERSION } from '../../../protocol/messages.js';
import type { App } from '../context.js';

/** Call this before any route is added. */
export async function registerOpenApi(app: App): Promise<void> {
  await app.register(swagger, {
    openapi: {
      openapi: '3.1.0',
      info: { title: 'Linecast', version: String(PROTOCOL_VERSION) },
      components: { securitySchemes: { token: { type: 'http', scheme: 'bearer' } } },
      security: [{ token: [] }, {}],
    },
    transform: (document) => {
      const { schema, route } = document;
      const response = {
        ...((schema?.response as object) ?? { 200: answerOf(schema?.produces) }),
        default: errorSchema,
      };
      const description = `Least role: ${route.config?.role ?? 'admin'}. ${schema?.description ?? ''}`.trim();
      return jsonSchemaTransform({ ...document, schema: { ...schema, description, response, produces: undefined } });
    },
  });
  app.get('/v1/openapi.json', { config: { role: 'anyone' }, schema: { summary: 'This document' } }, () => ({
    ...app.swagger(),
    // Relative to this document, and so right behind any proxy. The plugin takes only absolute ones.
    servers: [{ url: '..' }],
  }));
}

/** For a route whose answer has no schema: a picture, or some text. */
function answerOf(types: readonly string[] = ['*/*']) {
  return { description: 'Done', content: Object.fromEntries(types.map((type) => [type, { schema: z.unknown() }])) };
}
