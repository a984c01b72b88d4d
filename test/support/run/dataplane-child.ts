/** A dataplane that its parent process controls by IPC. The EAL initialises only once, so each test needs a process. */
import { Dataplane } from '../../../dataplane/agent/runtime/dataplane.ts';
import { native } from '../../../dataplane/agent/ffi/native.ts';
import { createLogger } from '../../../service/logger.ts';

let dataplane: Dataplane;

const commands = {
  start: async (specs) => void (dataplane = await Dataplane.start(specs, { log: createLogger('test', 'error') })),
  apply: (specs) => dataplane.apply(specs),
  stop: () => dataplane.stop(),
  status: () => ({ ...dataplane.status(), changes: dataplane.changes }),
  memory() {
    globalThis.gc?.();
    const { rss, heapTotal } = process.memoryUsage();
    return { outsideJavaScript: rss - heapTotal, dpdkHeap: native().heapInUse(), buffers: native().buffersInUse() };
  },
};

process.on('message', async ({ command, specs }) => {
  try {
    process.send?.({ value: await commands[command](specs) });
  } catch (error) {
    process.send?.({ error: (error as Error).message });
  }
});
