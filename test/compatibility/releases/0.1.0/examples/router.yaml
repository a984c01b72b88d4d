# Routes between a LAN and an uplink, and lets only the office reach SSH in the LAN.
# The node has addresses on both devices and does not forward. So its kernel answers ARP and neighbour discovery, and
# evpipe does the forwarding. Each next hop's MAC address is given here, since evpipe asks for none.
# It takes only frames that are sent to its own two MAC addresses, so change those to try it on a capture.
apiVersion: evpipe.dev/v1alpha1
kind: EventDevice
metadata:
  name: router
spec:
  nodeSelector:
    role: router
  podTemplate:
    spec:
      hostNetwork: true
  interfaces:
    - name: wan
      afPacket: { device: wan0 }
    - name: lan
      afPacket: { device: lan0 }
---
apiVersion: evpipe.dev/v1alpha1
kind: Pipeline
metadata:
  name: router
spec:
  device: router
  # Only frames that were sent to the devices' own MAC addresses.
  ingress:
    - { interface: wan, match: 'ether dst 02:00:00:00:00:01' }
    - { interface: lan, match: 'ether dst 02:00:00:00:01:01' }
  stages:
    - name: guard
      acl:
        default: allow
        rules:
          - { name: office, action: allow, source: 198.51.100.0/24, destination: 192.0.2.0/24 }
          - { name: no-ssh, action: deny, destination: 192.0.2.0/24, protocol: tcp, destinationPorts: [22] }
          - { name: no-ssh, action: deny, destination: '2001:db8:1::/48', protocol: tcp, destinationPorts: [22] }
    - name: forward
      route:
        nextHops:
          - { name: uplink, interface: wan, mac: '02:00:00:00:00:fe', sourceMac: '02:00:00:00:00:01' }
          - { name: core, interface: lan, mac: '02:00:00:00:01:fe', sourceMac: '02:00:00:00:01:01' }
        routes:
          - { prefix: 0.0.0.0/0, via: uplink }
          - { prefix: '::/0', via: uplink }
          - { prefix: 192.0.2.0/24, via: core }
          - { prefix: '2001:db8:1::/48', via: core }
          # The node's own addresses. Its kernel gets these packets too, and deals with them.
          - { prefix: 192.0.2.1, via: blackhole }
          - { prefix: 203.0.113.2, via: blackhole }
          - { prefix: '2001:db8:1::1', via: blackhole }
          - { prefix: '2001:db8::2', via: blackhole }
