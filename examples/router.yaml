# Routes between a LAN and an uplink, and lets only the office reach SSH in the LAN.
# The node has addresses on both devices and does not forward. So its kernel answers ARP and neighbour discovery, and
# evpipe does the forwarding. Each next hop's MAC address is static, because evpipe sends no ARP requests.
# The Pipeline takes only frames sent to the two MAC addresses under `ingress`. Change those to suit your devices.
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
  # These are the MAC addresses of wan0 and lan0.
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
          # These are the node's own addresses. The kernel also receives these packets, and handles them.
          - { prefix: 192.0.2.1, via: blackhole }
          - { prefix: 203.0.113.2, via: blackhole }
          - { prefix: '2001:db8:1::1', via: blackhole }
          - { prefix: '2001:db8::2', via: blackhole }
