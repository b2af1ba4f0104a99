# Copy to .github/workflows/tokentrail.yml in a project that has tokentrail as a devDependency.
name: TokenTrail

on:
  pull_request:
  push:
    branches: [main]

permissions:
  actions: read
  contents: read
  security-events: write

jobs:
  audit:
    # This runner comes with Google Chrome, and names it in CHROME_BIN. The ARM runners need a browser installed.
    runs-on: ubuntu-latest
    steps:
      - uses: actions/checkout@v4
      - uses: actions/setup-node@v4
        with:
          node-version: 22
          cache: npm
      - run: npm ci

      - name: Start the app
        run: |
          npm start > app.log 2>&1 &
          curl --fail --silent --output /dev/null --retry 60 --retry-delay 1 --retry-all-errors http://localhost:3000

      - name: Audit
        id: audit
        env:
          TOKENTRAIL_USERNAME: qa@example.test
          TOKENTRAIL_PASSWORD: ${{ secrets.TEST_PASSWORD }}
        # With --script instead of --login, keep --require-login: it fails a run that saw no login.
        run: |
          code=0
          npx --no tokentrail audit http://localhost:3000 --login --logout --require-login \
            --output reports/audit.sarif --output reports/audit.html --output reports/audit.md \
            --format text || code=$?
          echo "code=$code" >> "$GITHUB_OUTPUT"
          cat reports/audit.md >> "$GITHUB_STEP_SUMMARY" || true
          exit $code

      # Not after exit 2: a run that broke off lacks findings, and would close their alerts.
      - if: ${{ !cancelled() && (steps.audit.outputs.code == '0' || steps.audit.outputs.code == '1') }}
        uses: github/codeql-action/upload-sarif@v4
        with:
          sarif_file: reports/audit.sarif
          category: tokentrail
          # The action hashes the source lines it finds here, and warns when a tool has its own fingerprints.
          # This folder holds no sources. Alerts still link to the repository's files.
          checkout_path: ${{ github.workspace }}/reports

      - if: ${{ !cancelled() }}
        uses: actions/upload-artifact@v4
        with:
          name: tokentrail
          path: reports
