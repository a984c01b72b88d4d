import { GROUP } from '../crds/fields.ts';
import { digest } from './digest.ts';

export const DEVICE_LABEL = `${GROUP}/device`;
/** Holds the EventDevice's full name, which may be too long for the label. */
export const DEVICE_ANNOTATION = `${GROUP}/device-name`;
/** Holds a hash of the pod template, on each pod. It changes with every setting that requires a new pod. */
export const REVISION_ANNOTATION = `${GROUP}/revision`;
/** Holds the last good EventDevice spec and its generation, on the DaemonSet. */
export const ACCEPTED_ANNOTATION = `${GROUP}/accepted`;

/** With `spareCpu`, this environment variable holds the dataplane container's CPU request, as a number of CPUs. */
export const CPU_REQUEST_VARIABLE = 'EVPIPE_CPU_REQUEST';
export const DATAPLANE_CONTAINER = 'dataplane';
export const AGENT_PORT_NAME = 'metrics';

const MAX_LABEL_LENGTH = 63;

/** Returns the name if it fits in a label value, and otherwise a prefix of the name followed by a hash. */
export function shortName(name: string): string {
  if (name.length <= MAX_LABEL_LENGTH) return name;
  const suffix = `-${digest(name)}`;
  return name.slice(0, MAX_LABEL_LENGTH - suffix.length).replace(/[-.]+$/, '') + suffix;
}

/** The name of every object that the operator creates for an EventDevice. */
export function workloadName(deviceName: string): string {
  return `${shortName(deviceName)}-dataplane`;
}

export function labelsFor(deviceName: string): Record<string, string> {
  return {
    [DEVICE_LABEL]: shortName(deviceName),
    'app.kubernetes.io/name': 'evpipe',
    'app.kubernetes.io/component': 'dataplane',
    'app.kubernetes.io/managed-by': 'evpipe-operator',
  };
}
