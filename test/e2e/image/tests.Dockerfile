# The image's compiler and DPDK, with the programs that the dataplane tests call.
FROM localhost/evpipe-stage:toolchain
RUN apt-get update \
 && DEBIAN_FRONTEND=noninteractive apt-get install -y --no-install-recommends \
      curl dpdk-dev ethtool iproute2 netbase tcpdump tmux tshark
# hack/in-image tests the library that the image ships, and so need not compile it again.
COPY --from=localhost/evpipe:dev /opt/evpipe/build/libevpipe.so /src/build/
