# A one-armed IPsec gateway between this site, 10.1.0.0/16, and a branch, 10.2.0.0/16. The site's router routes the
# branch's addresses to 203.0.113.1, and gets back ESP for the branch's gateway, 198.51.100.1. ESP from there takes the
# reverse path. evpipe does not answer ARP, so give the router a static entry for 203.0.113.1 with any unused MAC.
#
# Make a key for each direction, and give the branch the same two keys:
#   umask 077; mkdir -p secrets/branch-tunnel
#   for key in to-branch from-branch; do openssl rand -hex 36 >secrets/branch-tunnel/$key; done
#   kubectl create secret generic branch-tunnel --from-file secrets/branch-tunnel
# Or run it without a cluster, on a capture of packets that the Pipelines' `match` expressions select:
#   evpipe run -f examples/ipsec-gateway.yaml --secrets secrets --read arm=in.pcap --write arm=out.pcap
apiVersion: evpipe.dev/v1alpha1
kind: EventDevice
metadata:
  name: gateway
spec:
  # Label only one node. Each node has its own sequence numbers, so the branch would drop a second node's packets as
  # replays.
  nodeSelector:
    role: ipsec-gateway
  podTemplate:
    spec:
      hostNetwork: true
  workers: 2
  secrets:
    - name: branch-tunnel
  interfaces:
    # Turn receive offloads off first: ethtool -K vpn0 gro off lro off
    - name: arm
      afPacket: { device: vpn0 }
---
apiVersion: evpipe.dev/v1alpha1
kind: Pipeline
metadata:
  name: to-branch
spec:
  device: gateway
  ingress:
    - interface: arm
      match: ip and src net 10.1.0.0/16 and dst net 10.2.0.0/16
  stages:
    - name: encrypt
      esp:
        encrypt:
          spi: 0x1001
          secretKeyRef: { name: branch-tunnel, key: to-branch }
          source: 203.0.113.1
          destination: 198.51.100.1
    - name: back-to-router
      rewrite: { swapMacs: true }
  egress:
    interface: arm
---
apiVersion: evpipe.dev/v1alpha1
kind: Pipeline
metadata:
  name: from-branch
spec:
  device: gateway
  ingress:
    - interface: arm
      match: esp and dst host 203.0.113.1
  stages:
    - name: decrypt
      esp:
        decrypt:
          associations:
            - spi: 0x2001
              secretKeyRef: { name: branch-tunnel, key: from-branch }
    # The key proves that the branch sent a packet, but not that the inner addresses belong to the branch.
    - name: only-branch
      filter: { expression: ip and src net 10.2.0.0/16 and dst net 10.1.0.0/16 }
    - name: back-to-router
      rewrite: { swapMacs: true }
  egress:
    interface: arm
