# shellcheck shell=bash
# Installs the Debian packages that are missing, after printing their names.

# need_packages PACKAGE...
need_packages() {
  local package missing=()
  has apt-get || unavailable "these scripts install with apt, as on Debian 12 and 13; they need: $*"
  for package; do
    [[ $(dpkg-query --show --showformat '${db:Status-Status}' "$package" 2>/dev/null) == installed* ]] ||
      missing+=("$package")
  done
  ((${#missing[@]})) || return 0

  need_root "install ${missing[*]}"
  say "Installing Debian packages: ${missing[*]}"
  local apt=(as_root env DEBIAN_FRONTEND=noninteractive apt-get -o Acquire::Retries=3 -o DPkg::Lock::Timeout=300)
  # One unreachable third-party source fails the update, yet need not stop the installation.
  locked apt quietly "${apt[@]}" update || true
  locked apt retry 2 quietly "${apt[@]}" install --yes --no-install-recommends "${missing[@]}"
}

# need_command COMMAND PACKAGE...: for programs that often come from a package that conflicts with Debian's.
need_command() { has "$1" || need_packages "${@:2}"; }
