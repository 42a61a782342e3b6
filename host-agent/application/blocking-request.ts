/** Taken before the application can wrap them, as libraries that log or mock requests do. */
const RealRequest = XMLHttpRequest;
const { open, overrideMimeType, send } = RealRequest.prototype;
const [statusOf, textOf] = ['status', 'responseText'].map(
  (name) => Object.getOwnPropertyDescriptor(RealRequest.prototype, name)!.get!,
);

/**
 * The one way in which a page can wait without running anything else. In a DevTools pause the browser goes on
 * compositing, which takes a half-drawn picture away from its canvas. Undefined if the request fails.
 */
export function blockingRequest(url: string, body?: Uint8Array<ArrayBuffer>): Uint8Array | undefined {
  try {
    const request = new RealRequest();
    open.call(request, 'POST', url, false);
    // A page may not ask for bytes in a synchronous request. In this encoding each is a character's low byte.
    overrideMimeType.call(request, 'text/plain; charset=x-user-defined');
    send.call(request, body);
    const text = textOf.call(request) as string;
    return statusOf.call(request) === 200 ? new Uint8Array(text.length).map((_, at) => text.charCodeAt(at)) : undefined;
  } catch {
    return undefined;
  }
}
