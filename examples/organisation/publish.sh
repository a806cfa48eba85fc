#!/bin/sh
# Stands in for a Git server: publishes the libraries as tagged repositories, in the folder `repositories`.
set -eu
cd "$(dirname "$0")"
rm -rf repositories

# Commits the files of the folder $1 to the repository $2, under the tag $3.
release() {
  git init --quiet "repositories/$2"
  cp "$1"/* "repositories/$2"
  git -C "repositories/$2" add --all
  git -C "repositories/$2" -c user.name=example -c user.email=example@example.com commit --quiet --message "Release $3"
  git -C "repositories/$2" tag "$3"
}

release platform-v1 platform v1.0.0
release platform platform v2.0.0
release security security v1.0.0
