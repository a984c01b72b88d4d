import * as api from '../../../crds/stages/decap.ts';
import { array, enumeration, struct } from '../../abi/declare.ts';

/** The ports for VXLAN, and one each for Geneve and GTP-U. */
export const MAX_UDP_PORTS = api.MAX_VXLAN_PORTS + 2;

/** What the stage found in a packet. Each result is also a counter. The stage strips the results before `other`. */
export const result = enumeration('decap_result', [
  ...api.tunnel.options,
  'other',
  'fragment',
  'unsupported',
  'damaged',
]);

export const port = struct('decap_port', {
  number: 'uint32_t',
  /** An enum decap_result. */
  tunnel: 'uint32_t',
});

export const settings = struct('decap_settings', {
  strips_gre: 'bool',
  port_count: 'uint32_t',
  /** The UDP destination ports of the tunnels to strip. */
  ports: array(port, MAX_UDP_PORTS),
});
