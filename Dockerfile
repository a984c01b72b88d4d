# One image with three commands: evpipe, evpipe-operator and evpipe-agent.
# BASE must be Debian 13, for DPDK 24.11, with Node 24. Docker's classic builder can build this file.
ARG BASE=node:24-trixie-slim

FROM $BASE AS toolchain
RUN apt-get update \
 && apt-get install -y --no-install-recommends \
      gcc libbpf-dev libc6-dev libdpdk-dev libpcap-dev libxdp-dev make pkgconf zlib1g-dev

# Leaves only the C, so that an edit of the TypeScript beside it does not compile the C again.
FROM toolchain AS c-sources
COPY dataplane /dataplane
RUN find /dataplane -type f ! -name '*.[ch]' -delete

FROM toolchain AS native
WORKDIR /src
COPY Makefile ./
COPY --from=c-sources /dataplane dataplane
COPY include include
RUN make -j"$(nproc)"
# Lists the packages of the libraries that libevpipe links to, so that the final image installs only those.
RUN ldd build/libevpipe.so | awk '$2 == "=>" { print $3 }' | xargs realpath | xargs dpkg-query --search \
  | cut -d: -f1 | sort -u >linked-packages && grep -q librte-eal linked-packages

FROM $BASE AS dependencies
WORKDIR /src
COPY package.json package-lock.json .npmrc ./
RUN npm ci --omit=dev --ignore-scripts --no-audit --no-fund \
 && find node_modules \( -name '*.d.ts' -o -name '*.map' \) -type f -delete

FROM dependencies AS javascript
RUN npm ci --ignore-scripts --no-audit --no-fund
COPY . .
# hack/test checks the types; here that would only cost time.
RUN npm run build -- --noCheck

FROM $BASE
COPY --from=native /src/linked-packages /tmp/
# DPDK loads its drivers at run time, so they are named here. netbase lets filters say `port domain`.
RUN apt-get update \
 && xargs -a /tmp/linked-packages apt-get install -y --no-install-recommends netbase \
      librte-bus-vdev25 librte-event-dsw25 librte-event-sw25 librte-mempool-ring25 librte-net-af-packet25 \
      librte-net-memif25 librte-net-null25 librte-net-pcap25 librte-net-ring25 librte-net-tap25 \
      librte-crypto-openssl25 $([ "$(dpkg --print-architecture)" != amd64 ] || echo librte-crypto-ipsec-mb25) \
      librte-bus-pci25 librte-net-bnxt25 librte-net-e1000-25 librte-net-ena25 librte-net-i40e25 librte-net-iavf25 \
      librte-net-ixgbe25 librte-net-virtio25 librte-net-vmxnet3-25 \
 && rm -rf /tmp/linked-packages /var/lib/apt/lists/* /var/cache/apt/*
# `exec` leaves Node as the container's first process, where signals reach it.
# The launchers use bash, because sh drops environment variables with a hyphen in their name, which device plugins set.
# The operator's V8 young generation is capped, because it would otherwise grow with the node's memory.
RUN launcher() { printf '#!/bin/bash\nexec node %s /opt/evpipe/dist/%s/main.js "$@"\n' "${3-}" "$2" >"/usr/local/bin/$1"; } \
 && launcher evpipe cli && launcher evpipe-agent dataplane/agent \
 && launcher evpipe-operator operator --max-semi-space-size=8 \
 && chmod 755 /usr/local/bin/evpipe*
COPY --from=dependencies /src/node_modules /opt/evpipe/node_modules
COPY --from=javascript /src/package.json /src/LICENSE /opt/evpipe/
COPY --from=native /src/build/libevpipe.so /opt/evpipe/build/
COPY --from=javascript /src/dist /opt/evpipe/dist
COPY include /opt/evpipe/include
COPY cli/new/templates /opt/evpipe/cli/new/templates
USER 65532:65532
ENTRYPOINT []
CMD ["evpipe", "--help"]
LABEL org.opencontainers.image.title=evpipe org.opencontainers.image.licenses=Apache-2.0
