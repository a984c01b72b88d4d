# shellcheck shell=bash
# Every script sources this file. It sets strict mode, the working folder and the cache, and defines common functions.
set -euo pipefail
shopt -s inherit_errexit

cd "$(dirname "${BASH_SOURCE[0]}")/../.."
export EVPIPE_CACHE=${EVPIPE_CACHE:-$HOME/.cache/evpipe}
# The chart installs this image by default.
export EVPIPE_IMAGE=localhost/evpipe:dev
# An ordinary Debian user has no sbin folders on PATH, and dockerd, ethtool and capsh live there.
export PATH=$PWD/node_modules/.bin:$EVPIPE_CACHE/bin:$PATH:/usr/sbin:/sbin

# The exit status that means "not on this machine", as opposed to "broken".
readonly UNAVAILABLE=77

say() { printf '==> %s\n' "$*" >&2; }

fail() {
  printf 'error: %s\n' "$*" >&2
  exit 1
}

unavailable() {
  printf 'cannot run here: %s\n' "$*" >&2
  exit "$UNAVAILABLE"
}

# usage STATUS: prints the comment at the top of the calling script.
usage() {
  sed -n '2,/^[^#]/s/^# \{0,1\}//p' "${BASH_SOURCE[1]/#*hack\//hack/}" >&$(($1 ? 2 : 1))
  exit "$1"
}

has() { type -P "$1" >/dev/null; }

# npm runs on the machine's Node: Debian's npm warns on a newer one, and `npm ci` deletes the one in node_modules.
npm() { PATH=${PATH//"$PWD/node_modules/.bin:"/} command npm "$@"; }

# need_root PURPOSE: makes sure that as_root will work.
need_root() {
  ((EUID == 0)) || sudo -n true 2>/dev/null || { has sudo && say "sudo is needed to $1" && sudo -v; } ||
    unavailable "it takes root or sudo to $1"
}

as_root() {
  if ((EUID == 0)); then "$@"; else sudo env "PATH=$PATH" "EVPIPE_CACHE=$EVPIPE_CACHE" "$@"; fi
}

# quietly COMMAND...: shows the command's output only if it fails.
quietly() {
  local output status=0
  output=$("$@" 2>&1) || status=$?
  ((status == 0)) || printf '%s\n' "$output" >&2
  return "$status"
}

# retry TRIES COMMAND...: repeats a command that can fail transiently, such as a download.
retry() {
  local left=$1
  shift
  until "$@"; do
    ((--left > 0)) || return 1
    say "Trying again"
    sleep 5
  done
}

# locked NAME COMMAND...: runs the command while holding the named lock. Its child processes do not inherit the lock.
locked() {
  mkdir -p "$EVPIPE_CACHE"
  {
    flock 9
    "${@:2}" 9>&-
  } 9>"$EVPIPE_CACHE/$1.lock"
}

# wait_for SECONDS COMMAND...: returns when the command succeeds. After the timeout, a last attempt shows its output.
wait_for() {
  local limit=$((SECONDS + $1))
  shift
  until "$@" &>/dev/null; do
    ((SECONDS < limit)) || { "$@"; return; }
    sleep 0.25
  done
}

# fingerprint FILE...: prints a short hash of the files' content, for use as a cache key.
fingerprint() { cat "$@" | sha256sum | cut -c 1-12; }
