/** What the adapter and the extension add to the Debug Adapter Protocol. */

/** A launch field by which an editor offers to run the agent itself. */
export const EDITOR_HOST_FIELD = '__editorHost';

/** Takes up that offer. Its body is `{ url }`: the editor connects its agent to that address by WebSocket. */
export const OPEN_HOST_EVENT = 'shadertap/openHost';
