#!/usr/bin/env bash
# Builds static binaries into dist/, with their checksums.
# Usage: scripts/release.sh VERSION [OS/ARCH ...]
set -euo pipefail
cd "$(dirname "$0")/.."
version=${1:?usage: scripts/release.sh VERSION [OS/ARCH ...]}
shift
(($#)) || set -- linux/amd64 linux/arm64 darwin/amd64 darwin/arm64 windows/amd64

mkdir -p dist
for target in "$@"; do
  os=${target%/*} arch=${target#*/}
  file=dist/tenantry-$version-$os-$arch$([ "$os" != windows ] || echo .exe)
  CGO_ENABLED=0 GOOS=$os GOARCH=$arch go build -trimpath -o "$file" \
    -ldflags "-s -w -X github.com/tenantry/tenantry/internal/app.version=$version" ./cmd/tenantry
  echo "$file"
done
cd dist
if command -v sha256sum >/dev/null; then sum=(sha256sum); else sum=(shasum -a 256); fi
"${sum[@]}" "tenantry-$version"-* >"SHA256SUMS-$version"
