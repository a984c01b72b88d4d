import { MAX_DEVICE_NAME_LENGTH } from '../../../crds/interfaces.ts';
import { struct, text } from '../../abi/declare.ts';

export const settings = struct('af_packet_settings', { device: text(MAX_DEVICE_NAME_LENGTH + 1) });
