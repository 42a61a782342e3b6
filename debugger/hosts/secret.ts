import { randomBytes, timingSafeEqual } from 'node:crypto';

export function newSecret(): string {
  return randomBytes(24).toString('hex');
}

/** Takes as long for a near miss as for a wild one. */
export function isSameSecret(given: string, secret: string): boolean {
  return (
    Buffer.byteLength(given) === Buffer.byteLength(secret) && timingSafeEqual(Buffer.from(given), Buffer.from(secret))
  );
}
