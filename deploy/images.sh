#!/bin/sh
# Builds a base image and a Prometheus image from Debian's packages, for hosts that cannot download images.
# A Docker lab uses them when the official ones cannot be had. MIRROR names a Debian mirror of your own.
set -eu

BASE=agentd-base:bookworm
PROMETHEUS=agentd-prometheus:bookworm

fail() { echo "$1" >&2; exit 1; }
have() { docker image inspect "$1" >/dev/null 2>&1; }

command -v docker >/dev/null || fail "Docker is not installed; install it (https://docs.docker.com/get-docker/)"
docker version >/dev/null 2>&1 || fail "the Docker engine does not answer; start it (sudo systemctl start docker)"

if ! have $BASE; then
    if ! command -v mmdebstrap >/dev/null; then
        [ "$(id -u)" = 0 ] && command -v apt-get >/dev/null ||
            fail "mmdebstrap is not installed; install it (sudo apt-get install mmdebstrap debian-archive-keyring)"
        echo "Installing mmdebstrap ..." >&2
        apt-get update -qq
        DEBIAN_FRONTEND=noninteractive apt-get install -y -qq --no-install-recommends \
            mmdebstrap debian-archive-keyring >/dev/null
    fi
    echo "Building $BASE, which takes about a minute ..." >&2
    folder=$(mktemp -d)
    trap 'rm -rf "$folder"' EXIT
    mmdebstrap --quiet --variant=apt --include=python3,python3-venv,iproute2,iperf3,iputils-ping,ca-certificates \
        --dpkgopt='path-exclude=/usr/share/doc/*' --dpkgopt='path-include=/usr/share/doc/*/copyright' \
        --dpkgopt='path-exclude=/usr/share/man/*' --dpkgopt='path-exclude=/usr/share/locale/*' \
        bookworm "$folder/base.tar" ${MIRROR:+"$MIRROR"}
    docker import --change 'ENV PATH=/usr/local/bin:/usr/bin:/bin:/usr/sbin:/sbin' "$folder/base.tar" $BASE >/dev/null
fi

if ! have $PROMETHEUS; then
    echo "Building $PROMETHEUS ..." >&2
    # The program alone: Debian's web pages need 200 MB of other packages, and Grafana asks only the API.
    docker build --quiet --force-rm --network host --tag $PROMETHEUS \
        --build-arg http_proxy --build-arg https_proxy --build-arg no_proxy - >/dev/null <<DOCKERFILE
FROM $BASE
RUN cd /tmp && apt-get update && apt-get download prometheus && dpkg-deb --extract prometheus_*.deb package \
    && cp package/usr/bin/prometheus /usr/bin/ && rm -rf /tmp/* /var/lib/apt/lists/* \
    && install --directory --owner nobody /prometheus
USER nobody
ENTRYPOINT ["/usr/bin/prometheus"]
DOCKERFILE
fi

echo "$BASE and $PROMETHEUS are ready" >&2
