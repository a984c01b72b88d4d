/** What `import … from 'evpipe'` gives: the API's zod schemas, and their types with defaults filled in. */
import type { z } from 'zod';
import type { eventDevice } from './event-device.ts';
import type { pipeline } from './pipeline.ts';

export { report, type Report } from './report.ts';
export { eventDevice, eventDeviceSpec, type EventDevice, type EventDeviceSpec } from './event-device.ts';
export { API_VERSION, GROUP, VERSION } from './fields.ts';
export { interfaceSpec, type InterfaceSpec } from './interfaces.ts';
export { pipeline, pipelineSpec, type IngressSpec, type Pipeline, type PipelineSpec } from './pipeline.ts';
export { stageSpec, type StageSpec } from './stages.ts';
export { eventDeviceStatus, pipelineStatus, type EventDeviceStatus, type PipelineStatus } from './status.ts';

/** As one writes them, where a field with a default may be left out. */
export type EventDeviceManifest = z.input<typeof eventDevice>;
export type PipelineManifest = z.input<typeof pipeline>;
