// The admin token and invites. An invite is a signed JWT, so every node can check it and nothing is stored.
import { createHash, createHmac, timingSafeEqual } from 'node:crypto';
import type { Role } from '../../protocol/api.js';
import { LinecastError } from '../../protocol/errors.js';

/** What a request may do. */
export interface Grant {
  role: Role;
  /** An invite holds for one session, and not for a later one of the same id. */
  session?: { id: string; origin: string };
  /** In milliseconds since 1970. */
  expiresAt?: number;
}

const digest = (text: string) => createHash('sha256').update(text).digest();

/** An admin token that is the same on every node of a store, and after a restart. */
export function generateToken(secret: Uint8Array): string {
  return createHmac('sha256', secret).update('admin').digest('base64url').slice(0, 32);
}

export class Tokens {
  private readonly adminDigest?: Buffer;
  private readonly key: Uint8Array;

  /** Changing the admin token revokes every invite. */
  constructor(secret: Uint8Array, adminToken?: string) {
    this.adminDigest = adminToken === undefined ? undefined : digest(adminToken);
    this.key = createHmac('sha256', secret)
      .update(`invites ${adminToken ?? ''}`)
      .digest();
  }

  get required(): boolean {
    return this.adminDigest !== undefined;
  }

  async sign({ role, session, expiresAt }: Required<Grant>): Promise<string> {
    const { SignJWT } = await import('jose/jwt/sign');
    return new SignJWT({ role, origin: session.origin })
      .setProtectedHeader({ alg: 'HS256' })
      .setSubject(session.id)
      .setExpirationTime(Math.ceil(expiresAt / 1000))
      .sign(this.key);
  }

  async verify(token: string): Promise<Grant> {
    if (this.adminDigest && timingSafeEqual(digest(token), this.adminDigest)) return { role: 'admin' };
    const { jwtVerify } = await import('jose/jwt/verify');
    try {
      const { payload } = await jwtVerify<{ role: Role; origin: string; sub: string; exp: number }>(token, this.key, {
        algorithms: ['HS256'],
      });
      return {
        role: payload.role,
        session: { id: payload.sub, origin: payload.origin },
        expiresAt: payload.exp * 1000,
      };
    } catch (error) {
      if ((error as { code?: string }).code === 'ERR_JWT_EXPIRED') throw expiredInvite();
      throw new LinecastError('unauthorized', 'This token is not valid here');
    }
  }
}

export function expiredInvite(): LinecastError {
  return new LinecastError('unauthorized', 'This invite has expired; ask for a new one');
}
