/** Taken before the application can replace it. A service worker has none. */
const RealRequest = globalThis.XMLHttpRequest as typeof XMLHttpRequest | undefined;

/**
 * The one way in which a page can wait without running anything else. In a DevTools pause the browser goes on
 * compositing, which takes a half-drawn picture away from its canvas. Undefined if the request fails.
 */
export function blockingRequest(url: string, body?: Uint8Array<ArrayBuffer>): Uint8Array | undefined {
  try {
    const request = new RealRequest!();
    request.open('POST', url, false);
    // A page may not ask for bytes in a synchronous request. In this encoding each is a character's low byte.
    request.overrideMimeType('text/plain; charset=x-user-defined');
    request.send(body);
    const text = request.responseText;
    return request.status === 200 ? new Uint8Array(text.length).map((_, at) => text.charCodeAt(at)) : undefined;
  } catch {
    return undefined;
  }
}
