# shellcheck shell=bash
# What the scripts in tools/ share. Sourcing this file moves to the project's root.

cd "$(dirname "${BASH_SOURCE[0]}")/.." || exit

fail() {
  echo "$0: $*" >&2
  exit 1
}

# install_packages LIST...: installs those Debian packages in the lists that are missing.
install_packages() {
  local package missing=() as_root=()
  if ! command -v dpkg-query >/dev/null; then
    echo "This is not Debian. Install the equivalents of the packages in $*." >&2
    return
  fi
  while read -r package; do
    [[ $(dpkg-query -W -f '${db:Status-Status}' "$package" 2>/dev/null) == installed* ]] || missing+=("$package")
  done < <(grep -hv -e '^#' -e '^$' "$@")
  ((${#missing[@]})) || return 0

  echo "Installing ${missing[*]}" >&2
  ((EUID == 0)) || as_root=(sudo)
  "${as_root[@]}" apt-get update -qq >&2
  "${as_root[@]}" env DEBIAN_FRONTEND=noninteractive apt-get install -qq --no-install-recommends "${missing[@]}" >&2
}

# install_python_packages REQUIREMENTS: installs them into .venv, unless that was done already.
install_python_packages() {
  local installed=.venv/${1##*/}
  cmp -s "$1" "$installed" && return
  [[ -x .venv/bin/pip ]] || python3 -m venv .venv
  .venv/bin/pip install --quiet --disable-pip-version-check -r "$1" >&2 && cp "$1" "$installed"
}

# configure DIRECTORY [CMAKE OPTION...]: prepares an optimised build.
configure() {
  cmake -S . -B "$1" -G Ninja -DCMAKE_BUILD_TYPE=Release --log-level=WARNING "${@:2}" >/dev/null
}

# build DIRECTORY [TARGET...]
build() {
  cmake --build "$1" --parallel "$(nproc)" --target all "${@:2}" >&2
}
