import { GROUP } from '../crds/fields.ts';
import { digest } from './digest.ts';

export const DEVICE_LABEL = `${GROUP}/device`;
/** The EventDevice's whole name, which the label may be too short for. */
export const DEVICE_ANNOTATION = `${GROUP}/device-name`;
/** On pods. It changes with everything that only a new pod can take up. */
export const REVISION_ANNOTATION = `${GROUP}/revision`;
/** On the DaemonSet: the last good EventDevice. */
export const ACCEPTED_ANNOTATION = `${GROUP}/accepted`;

export const DATAPLANE_CONTAINER = 'dataplane';
export const AGENT_PORT_NAME = 'metrics';

const MAX_LABEL_LENGTH = 63;

/** The name itself where it fits in a label, else its start and a digest. */
export function shortName(name: string): string {
  if (name.length <= MAX_LABEL_LENGTH) return name;
  const suffix = `-${digest(name)}`;
  return name.slice(0, MAX_LABEL_LENGTH - suffix.length).replace(/[-.]+$/, '') + suffix;
}

/** The name of every object that is made for an EventDevice. */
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
