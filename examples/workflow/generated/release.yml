"on":
  push:
    tags:
      - v*
permissions:
  contents: read
jobs:
  deploy-staging:
    environment: staging
    steps:
      - uses: actions/checkout@v5
      - uses: actions/setup-node@v5
        with:
          node-version: "22"
          cache: npm
      - run: npm ci
      - name: Deploy to staging
        env:
          DEPLOY_TOKEN: "${{ secrets.DEPLOY_TOKEN }}"
        run: |
          npm run build
          npm run deploy -- --to staging --version "$GITHUB_REF_NAME"
    runs-on: ubuntu-24.04
    timeout-minutes: 15
  deploy-production:
    needs: deploy-staging
    environment: production
    steps:
      - uses: actions/checkout@v5
      - uses: actions/setup-node@v5
        with:
          node-version: "22"
          cache: npm
      - run: npm ci
      - name: Deploy to production
        env:
          DEPLOY_TOKEN: "${{ secrets.DEPLOY_TOKEN }}"
        run: |
          npm run build
          npm run deploy -- --to production --version "$GITHUB_REF_NAME"
    runs-on: ubuntu-24.04
    timeout-minutes: 15
