# shellcheck shell=bash
# Sourced by the scripts beside it: installs what is missing, and builds.

root=$(cd "$(dirname "${BASH_SOURCE[0]}")/.." && pwd)

build_packages=(
    gcc libc6-dev meson ninja-build pkg-config libglib2.0-dev libgstreamer1.0-dev
    libgstreamer-plugins-base1.0-dev liborc-0.4-dev libjson-glib-dev libsqlite3-dev libflac-dev
    libogg-dev libsndfile1-dev zlib1g-dev libx11-dev
    libcairo2-dev gstreamer1.0-tools gstreamer1.0-plugins-base gstreamer1.0-plugins-good
    gstreamer1.0-plugins-bad gstreamer1.0-libav gstreamer1.0-alsa gstreamer1.0-x
)

install_missing() {
    if ! command -v dpkg-query >/dev/null; then
        echo "This is not Debian, so nothing is installed. These are needed: $*" >&2
        return
    fi
    local package missing=() as_root=()
    for package in "$@"; do
        dpkg-query -W -f '${db:Status-Status}\n' "$package" 2>/dev/null | grep -qx installed ||
            missing+=("$package")
    done
    [ ${#missing[@]} -gt 0 ] || return 0
    [ "$(id -u)" = 0 ] || as_root=(sudo)
    echo "Installing ${missing[*]}"
    "${as_root[@]}" apt-get update -qq
    "${as_root[@]}" env DEBIAN_FRONTEND=noninteractive \
        apt-get install -qq -y --no-install-recommends "${missing[@]}" >/dev/null
}

# configure FOLDER [MESON OPTION...]
configure() {
    local folder=$1
    shift
    if [ ! -f "$folder/build.ninja" ]; then
        meson setup "$folder" "$root" "$@"
    elif [ $# -gt 0 ]; then
        meson configure "$folder" "$@"
    fi
}

install_for_building() {
    install_missing "${build_packages[@]}" "$@"
}

install_for_testing() {
    local listed
    mapfile -t listed < <(grep -hv '^#' "$root"/tests/packages "$root"/tests/*/packages | grep .)
    install_for_building "${listed[@]}"
}

# configure_sanitized FOLDER SANITIZERS [MESON OPTION...]
configure_sanitized() {
    install_for_building clang libclang-rt-dev
    CC=clang configure "$1" -Db_sanitize="$2" -Db_lundef=false -Doptimization=1 -Dorc=disabled "${@:3}"
}

sanitizer_environment() {
    # The registry's scanner has no sanitizer in it, and could not load the plugin.
    export GST_REGISTRY_FORK=no G_SLICE=always-malloc SDTV_SANITIZED=1
    export UBSAN_OPTIONS=halt_on_error=1:print_stacktrace=1:suppressions=$root/tests/support/undefined.supp
    export LSAN_OPTIONS=suppressions=$root/tests/support/leaks.supp:print_suppressions=0
    export TSAN_OPTIONS=ignore_noninstrumented_modules=1
}
