import type { Recording } from '../../host-agent/application-protocol.js';
import type { TraceWriter } from './trace-writer.js';

/** What one agent delivers, on its way into a trace. */
export class RecordingStream {
  /** By the agent's id for it, where each blob is. */
  private readonly blobs = new Map<number, { offset: number; length: number }>();

  constructor(
    private readonly writer: TraceWriter,
    private readonly number: number,
    private readonly siteText: (stack: string) => Promise<string>,
  ) {}

  /** @param mostFrames Of the whole trace. */
  async write({ batches, forgotten }: Recording, mostFrames = Infinity): Promise<void> {
    const { writer, blobs: known } = this;
    for (const batch of batches) {
      if (writer.frames >= mostFrames) return;
      const sites = await Promise.all(batch.sites.map(this.siteText));
      const blobs = batch.blobs.map(({ id, bytes }) => {
        if (bytes) known.set(id, { offset: writer.addBlob(bytes), length: bytes.length });
        writer.rawBytes += known.get(id)!.length;
        return known.get(id)!.offset;
      });
      writer.addBatch(this.number, { ...batch, sites, blobs });
      if (batch.endsFrame || writer.header.isSync) writer.publish();
    }
    for (const id of forgotten) known.delete(id);
  }
}
