name: Release

on:
  push:
    tags: ["v*"]

permissions:
  contents: read

jobs:
  test:
    uses: ./.github/workflows/test.yml
    with:
      second-tier: true

  build:
    runs-on: ubuntu-latest
    container: rust:1.95-bookworm
    timeout-minutes: 300
    steps:
      - uses: actions/checkout@v5
      - name: The tag must be the version in Cargo.toml
        run: grep -qxF "version = \"${GITHUB_REF_NAME#v}\"" Cargo.toml
      - uses: ./.github/actions/toolchains
      - run: ci/release --setup
      - run: ci/release "$GITHUB_SERVER_URL/$GITHUB_REPOSITORY"
      - uses: actions/upload-artifact@v7
        with:
          name: dist
          path: dist

  publish:
    needs: [test, build]
    runs-on: ubuntu-latest
    permissions:
      contents: write
    steps:
      - uses: actions/download-artifact@v8
        with:
          name: dist
          path: dist
      - name: Upload the files
        env:
          GH_TOKEN: ${{ github.token }}
        run: |
          find dist -maxdepth 1 -type f -print0 |
            xargs -0 gh release create "$GITHUB_REF_NAME" --repo "$GITHUB_REPOSITORY" --verify-tag --generate-notes
      - name: Push the Go module to its own repository
        env:
          GH_TOKEN: ${{ secrets.GO_MODULE_TOKEN }}
        run: |
          find dist/go -name '*.zip' -exec unzip -q {} -d module ';'
          cd "$(dirname "$(find module -name go.mod)")"
          gh auth setup-git
          git init --quiet
          git add --all
          git -c user.name="$GITHUB_ACTOR" -c user.email="$GITHUB_ACTOR@users.noreply.github.com" commit -qm "$GITHUB_REF_NAME"
          git push "$GITHUB_SERVER_URL/$GITHUB_REPOSITORY-go" "HEAD:refs/tags/$GITHUB_REF_NAME"
