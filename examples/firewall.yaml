# A firewall between an uplink and a network of servers, with rate limits. It is transparent, a bump in the wire.
# The rules are stateless, so replies to the servers' own requests need rules too.
apiVersion: evpipe.dev/v1alpha1
kind: EventDevice
metadata:
  name: firewall
spec:
  nodeSelector:
    role: firewall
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
  name: inward
spec:
  device: firewall
  ingress:
    - interface: wan
  stages:
    # An acl stage applies its default action to non-IP frames, so ARP must bypass that stage.
    - name: sort
      classify:
        rules:
          - { name: arp, match: arp or (vlan and arp), next: each-client }
    - name: guard
      acl:
        default: deny
        rules:
          - { name: spoofed, action: deny, source: 192.0.2.0/24 }
          - { name: web, action: allow, destination: 192.0.2.0/24, protocol: tcp, destinationPorts: [80, 443] }
          - { name: web, action: allow, destination: '2001:db8:1::/48', protocol: tcp, destinationPorts: [80, 443] }
          - { name: office-ssh, action: allow, source: 198.51.100.0/24, protocol: tcp, destinationPorts: [22] }
          - { name: dns-answers, action: allow, source: 203.0.113.53, protocol: udp, sourcePorts: [53] }
          - { name: dns-answers, action: allow, source: 203.0.113.53, protocol: udp, laterFragments: true }
          # Neighbour discovery and path MTU discovery need ICMP.
          - { name: icmp, action: allow, protocol: icmp }
          - { name: icmp, action: allow, protocol: icmp6 }
    # The per-client meter comes first, so that one client's flood does not use up the shared rate.
    - name: each-client
      flowKey: source
      meter: { rate: 10kpps, burst: 500, per: flow }
    - name: all-clients
      meter: { rate: 100Mbps }
  egress:
    interface: lan
---
apiVersion: evpipe.dev/v1alpha1
kind: Pipeline
metadata:
  name: outward
spec:
  device: firewall
  ingress:
    - interface: lan
  egress:
    interface: wan
