# shellcheck shell=bash
# Shared by ci/site and its part.
. ci/javascript.sh

MDBOOK=mdbook-0.5.2
# The theme is written for this version, so it comes before any other.
PATH=$TOOLS/$MDBOOK/bin:$PATH

setup_mdbook() {
  [[ $(mdbook --version 2>/dev/null) == "mdbook v${MDBOOK#*-}" ]] || conda_install $MDBOOK "${MDBOOK/-/=}"
}

# Builds tools/site/dist/site around the playground that was last built: build_site ADDRESS, which may be empty
build_site() {
  need mdbook git
  npm run --silent build --workspace tools/site -- ${1:+"$1"}
}
