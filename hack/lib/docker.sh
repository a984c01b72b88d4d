# shellcheck shell=bash
# Chooses between the machine's Docker engine with public images, and a private engine with locally built images.

readonly PUBLIC_BASE=node:24-trixie-slim

public_images_work() {
  [[ -n ${DOCKER_HOST:-} || -S /var/run/docker.sock || -d $HOME/.docker/contexts ]] && docker info &>/dev/null &&
    { docker image inspect "$PUBLIC_BASE" || timeout 300 docker pull "$PUBLIC_BASE"; } &>/dev/null
}

# Afterwards `docker` reaches a running engine, and EVPIPE_IMAGES is `public` or `local`.
use_docker() {
  need_command docker docker.io
  # Debian 13 packages the client apart from the engine.
  need_command docker docker-cli
  if [[ -z ${EVPIPE_IMAGES:-} ]]; then
    if [[ -e $EVPIPE_CACHE/run/engine.pid ]]; then
      EVPIPE_IMAGES=local
    elif public_images_work; then
      EVPIPE_IMAGES=public
    else
      say "This user cannot 'docker pull $PUBLIC_BASE', so the images are built locally, which is slower the first time"
      EVPIPE_IMAGES=local
    fi
  fi
  export EVPIPE_IMAGES

  case $EVPIPE_IMAGES in
    public) docker info &>/dev/null || unavailable "no Docker engine answers; start one, or set EVPIPE_IMAGES=local" ;;
    local)
      point_at_private_engine
      hack/offline/engine up
      ;;
    *) fail "EVPIPE_IMAGES is '$EVPIPE_IMAGES'; it must be public or local" ;;
  esac
}

point_at_private_engine() {
  # An empty client configuration keeps the user's contexts and registry logins out of it.
  export DOCKER_HOST=unix://$EVPIPE_CACHE/run/docker.sock DOCKER_CONFIG=$EVPIPE_CACHE/run/client DOCKER_BUILDKIT=0
  unset DOCKER_CONTEXT DOCKER_TLS_VERIFY
  # Ryuk, the reaper of testcontainers, would have to be pulled.
  export TESTCONTAINERS_RYUK_DISABLED=true TESTCONTAINERS_HOST_OVERRIDE=127.0.0.1
}

# Stops the private engine, unless a cluster still runs in it.
release_docker() {
  [[ $EVPIPE_IMAGES == public || -n $(docker ps --quiet --filter label=io.x-k8s.kind.cluster) ]] ||
    hack/offline/engine down
}

has_image() { docker image inspect "$1" &>/dev/null; }

# build_image ARGUMENT...: the private engine forwards nothing, so builds use the host's network.
build_image() { retry 2 quietly docker build --network host --force-rm "$@"; }

# forget_other_tags IMAGE:TAG: deletes the image's other tags, to free disk space.
forget_other_tags() {
  docker image ls --format '{{.Repository}}:{{.Tag}}' "${1%:*}" | { grep -vxF "$1" || true; } |
    xargs --no-run-if-empty docker image rm &>/dev/null || true
}
