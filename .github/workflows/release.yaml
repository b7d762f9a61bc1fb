name: release
on:
  push:
    tags: ["v[0-9]+.[0-9]+.[0-9]+*"]
permissions:
  contents: read
jobs:
  release:
    runs-on: ubuntu-24.04
    timeout-minutes: 30
    permissions:
      contents: write
      packages: write
      # cosign signs with this workflow's identity, so there is no key to keep.
      id-token: write
    env:
      GH_TOKEN: ${{ github.token }}
      REGISTRY: ${{ vars.REGISTRY }}
    steps:
      - uses: actions/checkout@11bd71901bbe5b1630ceea73d27597364c9af683 # v4.2.2
        with:
          persist-credentials: false
      # No cache is restored, so that no other run can influence a release.
      - uses: actions/setup-java@c5195efecf7bdfc987ee8bae7a71cb8b11521c00 # v4.7.1
        with:
          distribution: temurin
          java-version: 17
      - name: Build
        run: |
          image=${REGISTRY:?Set the repository variable REGISTRY to the host of its container registry}/${GITHUB_REPOSITORY,,}
          printf 'IMAGE=%s\nVERSION=%s\n' "$image" "${GITHUB_REF_NAME#v}" >>"$GITHUB_ENV"
          tools=$(hack/tools helm crane cosign)
          echo "$tools" >>"$GITHUB_PATH"
          # The base has no version tags, so record its digest for anybody who repeats the build.
          base=chainguard/glibc-dynamic@$("$tools/crane" digest chainguard/glibc-dynamic)
          echo "BASE=$base" >>"$GITHUB_ENV"
          hack/release "$GITHUB_REF_NAME" --image "$image" --base "$base" --out dist \
            --url "$GITHUB_SERVER_URL/$GITHUB_REPOSITORY/releases/download/$GITHUB_REF_NAME"
      - name: Push and sign
        run: |
          crane auth login "$REGISTRY" --username "$GITHUB_ACTOR" --password-stdin <<<"$GH_TOKEN"
          helm registry login "$REGISTRY" --username "$GITHUB_ACTOR" --password-stdin <<<"$GH_TOKEN"
          crane push dist/image "$IMAGE:$VERSION"
          helm push "dist/halflife-$VERSION.tgz" "oci://$IMAGE/charts"
          for repository in "$IMAGE" "$IMAGE/charts/halflife"; do
            cosign sign --yes "$repository@$(crane digest "$repository:$VERSION")"
          done
          cosign sign-blob --yes --bundle dist/SHA256SUMS.sigstore.json dist/SHA256SUMS
      - name: Publish the files
        run: |
          rm -r dist/image
          [[ $VERSION == *-* ]] && prerelease=true || prerelease=false
          gh release create "$GITHUB_REF_NAME" dist/* --verify-tag --generate-notes --notes "Base image: $BASE" --prerelease="$prerelease"
