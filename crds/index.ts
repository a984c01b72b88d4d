/** The package's exports: the API's zod schemas, and their types with defaults applied. */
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

/** The resources as they are written in a manifest, where a field with a default is optional. */
export type EventDeviceManifest = z.input<typeof eventDevice>;
export type PipelineManifest = z.input<typeof pipeline>;
